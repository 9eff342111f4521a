"""The participants of several problems who are one human being. `store.people` joins them."""

from __future__ import annotations

import secrets
from collections.abc import Iterable

from evenhand.audit.canonical import digest
from evenhand.formats.document_out import write_days
from evenhand.solver.problem import Days
from evenhand.store.database import Scope
from evenhand.store.problems.tables import Individual, Participant


def grouped(scope: Scope, individual_ids: Iterable[str]) -> dict[str, list[Participant]]:
    """For each individual, a participant for each problem that they are in, the oldest first."""
    groups: dict[str, list[Participant]] = {id_: [] for id_ in individual_ids}
    query = scope.select(Participant).where(Participant.individual_id.in_(groups))
    for one in scope.session.scalars(query.order_by(Participant.id)) if groups else ():
        groups[str(one.individual_id)].append(one)
    return groups


def participants(scope: Scope, individual_id: str) -> list[Participant]:
    return grouped(scope, [individual_id])[individual_id]


def everywhere(scope: Scope, participant: Participant) -> list[Participant]:
    """This participant, and the same person in every other problem."""
    own = scope.get(Participant, participant.id)
    return participants(scope, own.individual_id) if own.individual_id else [own]


def opened(scope: Scope, individual_id: str) -> list[Participant]:
    """Those that the individual's link opens: a revoked link shuts its problem to this one too."""
    return [one for one in participants(scope, individual_id) if one.link_hash]


def absence_key(days: Days) -> str:
    """What a participant's `copied_absences` has for one."""
    return digest(write_days(days))[:16]


def end_link(individual: Individual) -> None:
    """Whoever has their link or feed loses it. The next that is sent is another."""
    individual.nonce = secrets.token_hex(16)
    individual.link_hash = individual.feed_hash = None
