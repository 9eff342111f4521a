"""A rota worked out ahead, on the assumption that everyone does what they are given."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from evenhand.solver.algorithms.methods import allocate
from evenhand.solver.errors import BadInput, NoFairAllocation
from evenhand.solver.ledger import Ledger
from evenhand.solver.problem import Problem
from evenhand.solver.recurrence import Span, spans
from evenhand.solver.result import Result
from evenhand.solver.rota import NOBODY_THERE, Policy, chores_of, period_problem


@dataclass(frozen=True)
class Period:
    problem: Problem
    span: Span
    result: Result | None
    """None if there is no allocation at all, for the reason in `flag`."""
    ledger: Ledger
    """As it stands afterwards."""
    flag: str = ""

    @property
    def fair(self) -> bool:
        return self.result.certificate.fair if self.result else self.flag == NOBODY_THERE

    @property
    def allocation(self) -> dict[str, list[str]]:
        return self.result.allocation if self.result else {p.name: [] for p in self.problem.people}

    def to_dict(self) -> dict[str, Any]:
        return {
            "start": self.span.start.isoformat(),
            "end": self.span.end.isoformat(),
            "allocation": self.allocation,
            "certificate": self.result and self.result.certificate.to_dict(),
            "flag": self.flag or None,
            "balances": {p.name: str(self.ledger.total(p.name)) for p in self.problem.people},
        }


def carry_over(problem: Problem) -> Iterator[Period]:
    """The periods in order, each evening out what the earlier ones left uneven."""
    if problem.schedule is None:
        raise BadInput.at("schedule", "A rota needs a schedule, with a start, timezone and rrule.")
    ledger = Ledger()
    for span in spans(problem.schedule):
        if (present := period_problem(problem, span)) is None:
            yield Period(problem, span, None, ledger, NOBODY_THERE)
            continue
        try:
            result = allocate(present, Policy.CARRY_OVER.plan(present), ledger)
        except NoFairAllocation as error:
            yield Period(problem, span, None, ledger, str(error))
            continue
        shares = dict(zip(present.person_positions, present.shares, strict=True))
        ledger = ledger.after(
            shares, ((c.person, c.item) for c in chores_of(present, result.owners))
        )
        yield Period(problem, span, result, ledger, " ".join(result.notes))
