"""Mappings, remembered for the next file with the same headings."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cache

from evenhand.formats.options import Recall
from evenhand.store.accounts.tables import Role
from evenhand.store.database import Actor, Scope, Store
from evenhand.store.imports.tables import SavedMapping
from evenhand.store.problems.tables import StoredProblem


def recall(store: Store, actor: Actor) -> Recall:
    """Each look-up is a transaction of its own, since a file may take long to read."""

    @cache
    def recalled(fingerprint: str) -> Mapping[str, object] | None:
        with store.reading(actor) as scope:
            saved = _find(scope, fingerprint)
            return saved.document if saved else None

    return recalled


def remember(
    scope: Scope, row: StoredProblem, fingerprint: str, mapping: Mapping[str, object] | None
) -> None:
    """In place of whatever these headings had. With None, they have none."""
    scope.require(Role.ORGANISER)
    saved = _find(scope, fingerprint)
    if saved and mapping:
        saved.problem_id, saved.document = row.id, dict(mapping)
    elif saved:
        scope.session.delete(saved)
    elif mapping:
        scope.add(SavedMapping(fingerprint=fingerprint, problem_id=row.id, document=dict(mapping)))


def _find(scope: Scope, fingerprint: str) -> SavedMapping | None:
    query = scope.select(SavedMapping).where(SavedMapping.fingerprint == fingerprint)
    return scope.session.scalar(query)
