"""Finding the results of other problems that have the same items and people."""

from __future__ import annotations

import hashlib
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime

from sqlalchemy import and_, exists, or_

from evenhand.store.database import Scope
from evenhand.store.problems.tables import StoredProblem
from evenhand.store.stories.tables import Likeness

MOST_SHOWN = 50


@dataclass(frozen=True)
class Alike:
    """A job of another problem."""

    id: str
    problem_id: str
    commitment: str | None
    created_at: datetime
    exact: bool
    erased: bool


def note(
    scope: Scope,
    job_id: str,
    problem_id: str,
    items: Iterable[str],
    people: Iterable[str],
    commitment: str | None,
) -> None:
    """`people` are those with a share."""
    owner = scope.actor.organisation_id
    things, folk = _hashes(owner, items), _hashes(owner, people)
    scope.add(
        Likeness(
            id=job_id,
            problem_id=problem_id,
            commitment=commitment,
            items=things,
            people=folk,
            items_hash=_hash(owner, "".join(things)),
            people_hash=_hash(owner, "".join(folk)),
        )
    )


def alike(scope: Scope, job_id: str) -> list[Alike]:
    """Those of other problems, earlier and later, in order.

    One list has to be the same, and the other nearly: one respelt name must not hide a draw.
    """
    if (own := scope.find(Likeness, job_id)) is None:
        return []
    same = Likeness.items_hash == own.items_hash, Likeness.people_hash == own.people_hash
    erased = ~exists().where(StoredProblem.id == Likeness.problem_id)
    query = scope.select(Likeness).where(or_(*same), Likeness.problem_id != own.problem_id)
    nearest = query.order_by(and_(*same).desc(), Likeness.id.desc()).limit(MOST_SHOWN)
    rows = scope.session.execute(nearest.add_columns(and_(*same), erased))
    found = [
        Alike(other.id, other.problem_id, other.commitment, other.created_at, exact, gone)
        for other, exact, gone in rows
        if _nearly(other.items, own.items) and _nearly(other.people, own.people)
    ]
    return sorted(found, key=lambda other: other.id)


def _nearly(some: Sequence[str], others: Sequence[str]) -> bool:
    """Whether they differ in one name, or in a fifth of them, and have any in common."""
    common, longer = len(set(some) & set(others)), max(len(some), len(others))
    return common > 0 and longer - common <= max(1, longer // 5)


def letters(name: str) -> str:
    """A name without its case, accents, spaces and punctuation."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", name.casefold()))) or name


def _hashes(organisation_id: str, names: Iterable[str]) -> list[str]:
    return sorted({_hash(organisation_id, letters(name))[:8] for name in names})


def _hash(organisation_id: str, text: str) -> str:
    return hashlib.sha256((organisation_id + text).encode()).hexdigest()
