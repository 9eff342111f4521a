"""Following a person or an item through changes of name, so that its history stays its own."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from sqlalchemy import select

from evenhand.store.database import Scope
from evenhand.store.problems.tables import ProblemVersion


@dataclass(frozen=True)
class Renames:
    steps: Sequence[tuple[int, Mapping[str, str]]]
    """Each version that renamed anyone, in order, with its old and new names."""

    @classmethod
    def of(cls, scope: Scope, problem_id: str, sort: str = "people") -> Renames:
        query = select(ProblemVersion.number, ProblemVersion.renamed).order_by(
            ProblemVersion.number
        )
        own = query.where(
            ProblemVersion.problem_id == problem_id, ProblemVersion.renamed.is_not(None)
        )
        return cls(
            [
                (number, (renamed or {}).get(sort, {}))
                for number, renamed in scope.session.execute(own)
            ]
        )

    def today(self, name: str, version: int) -> str:
        """The latest name of whoever had this one in that version."""
        for number, renamed in self.steps:
            if number > version:
                taken_over = name in renamed.values()
                name = renamed.get(
                    name, f"{name} (before version {number})" if taken_over else name
                )
        return name

    def then(self, name: str, version: int) -> str | None:
        """What the person now so named was called in that version, unless it was someone else."""
        for number, renamed in reversed(self.steps):
            if number > version:
                old = {new: old for old, new in renamed.items()}
                if name in renamed and name not in old:
                    return None
                name = old.get(name, name)
        return name
