"""Who is who across a problem's versions. Documents speak in names, and the store in ids."""

from __future__ import annotations

import secrets
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from sqlalchemy import bindparam, insert, select, update
from sqlalchemy.orm import Session

from evenhand.formats.faults import quoted
from evenhand.solver.errors import BadInput
from evenhand.store.problems.tables import Naming, Sort

_namings = Naming.table()
_ALL = (
    select(*_namings.c["id", "name", "since", "until"])
    .where(_namings.c.problem_id == bindparam("problem"), _namings.c.sort == bindparam("sort"))
    .order_by(_namings.c.since)
)
_END = update(_namings).where(_namings.c.id == bindparam("whose"), _namings.c.until.is_(None))


@dataclass(frozen=True)
class Identities:
    """The people, or the items, that a problem has ever had. Without a version, the latest."""

    namings: Sequence[tuple[str, str, int, int | None]]
    """An id, a name, the first version to use that name, and the first that no longer does."""

    @classmethod
    def of(cls, session: Session, problem_id: str, sort: Sort = Sort.PEOPLE) -> Identities:
        return cls(session.execute(_ALL, {"problem": problem_id, "sort": sort}).all())

    def ids(self, version: int | None = None) -> dict[str, str]:
        """The id behind each name."""
        return {
            name: id_
            for id_, name, since, until in self.namings
            if (until is None if version is None else since <= version < (until or version + 1))
        }

    def names(self, version: int | None = None) -> dict[str, str]:
        """The name of each id."""
        return {id_: name for name, id_ in self.ids(version).items()}

    def name_in(self, id_: str, version: int | None = None) -> str | None:
        return self.names(version).get(id_)

    def as_of(self, version: int) -> Identities:
        """As they were when that version was the latest."""
        return Identities(
            [
                (id_, name, since, until if until and until <= version else None)
                for id_, name, since, until in self.namings
                if since <= version
            ]
        )

    @cached_property
    def latest(self) -> dict[str, str]:
        """The last name of every id. One who has gone is told apart from a namesake."""
        last = {id_: (name, until) for id_, name, _, until in self.namings}
        users = Counter(name for name, _ in last.values())
        return {
            id_: f"{name} (before version {until})" if until and users[name] > 1 else name
            for id_, (name, until) in last.items()
        }


def carried_over(
    before: Mapping[str, str], names: Iterable[str], renamed: Mapping[str, str | None]
) -> dict[str, str]:
    """The id for each of the next version's names. `renamed` has None for one who is removed."""
    ids, kept = dict.fromkeys(names, ""), {}
    for old, new in renamed.items():
        if old not in before:
            raise BadInput.at("renamed", f"The version that is changed has no {quoted(old)}.")
        if new is not None and (new not in ids or new in kept):
            raise BadInput.at("renamed", f"{quoted(new)} has to be one name in the new version.")
        if new is not None:
            kept[new] = before[old]
    unchanged = {name: id_ for name, id_ in before.items() if name not in renamed}
    # Ids are random, and not ordered as other rows' are, because ties are broken over them.
    return {name: kept.get(name) or unchanged.get(name) or secrets.token_hex(16) for name in ids}


def record(
    session: Session,
    problem_id: str,
    sort: Sort,
    version: int,
    before: Mapping[str, str],
    after: Mapping[str, str],
) -> None:
    """Write down how a version's names and ids differ from those of the one before."""
    ended = [{"whose": id_} for name, id_ in before.items() if after.get(name) != id_]
    begun = [{"id": id_, "name": name} for name, id_ in after.items() if before.get(name) != id_]
    if ended:
        session.connection().execute(_END.values(until=version), ended)
    if begun:
        shared = {"problem_id": problem_id, "sort": sort, "since": version}
        session.connection().execute(insert(_namings), [shared | row for row in begun])
