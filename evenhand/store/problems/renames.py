"""Following a person or an item through changes of name, so that its history stays its own."""

from __future__ import annotations

from dataclasses import dataclass

from evenhand.store.database import Scope
from evenhand.store.problems.identities import Identities
from evenhand.store.problems.tables import Sort


@dataclass(frozen=True)
class Renames:
    known: Identities

    @classmethod
    def of(cls, scope: Scope, problem_id: str, sort: str = "people") -> Renames:
        return cls(Identities.of(scope.session, problem_id, Sort(sort)))

    def today(self, name: str, version: int) -> str:
        """The latest name of whoever had this one in that version."""
        return self.known.latest.get(self.known.ids(version).get(name, ""), name)

    def then(self, name: str, version: int) -> str | None:
        """What the person now so named was called in that version, unless it was someone else."""
        newcomer = None if name in self.known.ids(version) else name
        return self.known.name_in(self.known.ids().get(name, ""), version) or newcomer
