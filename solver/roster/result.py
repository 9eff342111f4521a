"""One period as the result of a job, or of `solve` and `check`."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import Any

from evenhand.solver.certificate import Prefix
from evenhand.solver.estate.division import Division, without
from evenhand.solver.plan import Task
from evenhand.solver.problem import Problem, Sense
from evenhand.solver.result import Optimality, Result
from evenhand.solver.roster.attendance import Attendance
from evenhand.solver.roster.books.opening import write_busy
from evenhand.solver.roster.books.seams import Seam, duties_after
from evenhand.solver.roster.certificate import Load, RosterCertificate
from evenhand.solver.roster.duties import Duty, write_duties
from evenhand.solver.roster.explanations import causes
from evenhand.solver.roster.request import NO_TIME, PeriodRequest
from evenhand.solver.roster.roster import Roster


@dataclass(frozen=True)
class RosterResult(Result):
    """Its `shared` problem has a copy for each duty that is held and is not given by `to`."""

    period: Roster = field(kw_only=True)

    @classmethod
    def of(
        cls,
        period: Roster,
        method: str,
        problem: Problem | None = None,
        notes: tuple[str, ...] | None = None,
    ) -> RosterResult:
        """`problem` is the one that was asked about, where the period's was made from it."""
        positions = period.problem.person_positions
        owners = tuple(positions[duty.person or ""] for duty in _shared_duties(period))
        told = causes.flags(period) if notes is None else notes
        return cls(
            problem or period.problem,
            method,
            period.guarantee,
            owners,
            optimality=_optimality(period) if method == Task.OPTIMISE else None,
            notes=told,
            period=period,
        )

    @property
    def duties(self) -> tuple[Duty, ...]:
        return self.period.duties

    @cached_property
    def division(self) -> Division:
        counts = Counter(duty.item for duty in _shared_duties(self.period))
        left = without(self.problem, self.problem.item_positions.keys() - counts.keys())
        items = tuple(replace(item, count=counts[item.name]) for item in left.items)
        return Division(self.problem, replace(left, items=items))

    @cached_property
    def certificate(self) -> RosterCertificate:
        return self.period.certificate

    @property
    def allocation(self) -> dict[str, list[str]]:
        return self.period.allocation

    @property
    def total_rank(self) -> int:
        return int(self.problem.ranks[list(self.owners), self._items].sum(dtype=int))

    @property
    def objective_value(self) -> Decimal | None:
        """Under `optimise` it is the period's whole cost, in the sense of the objective."""
        if self.method == Task.OPTIMISE:
            return _in_sense(self.problem, self.period.cost)
        values = self.problem.values
        return values.total(list(self.owners), self._items) if values else None

    def as_scheduled(self, seam: Seam | None = None) -> bool:
        """Whether the duties are those that the problem has in the period, or extra places."""
        problem, span = self.period.problem, self.period.span
        request = PeriodRequest(
            problem, span, stated=duties_after(problem, span, seam) if seam else None, may_add=True
        )

        def counted(duties: Iterable[Duty]) -> Counter[object]:
            return Counter((duty.occurrence, duty.day, duty.effort, duty.timing) for duty in duties)

        extras = counted(duty for duty in self.duties if duty.extra)
        allowed = counted(duty for duty in request.fixed if duty.extra)
        for duty, places in request.places.values() if extras else ():
            key = duty.occurrence, duty.day, duty.effort, duty.timing
            allowed[key] = max(allowed[key], places.most - places.count)
        return extras <= allowed and counted(self.duties) - extras == counted(request.duties)

    def prefixes(self, person: int) -> list[Prefix]:
        """All of a person's prefixes, shortest first."""
        return self._load.prefixes(person, self.guarantee)

    def to_dict(self) -> dict[str, Any]:
        period, duties = self.period, [duty.to_dict() for duty in self.duties]
        if period.span == NO_TIME:
            return super().to_dict() | {
                "duties": [d | {"start": None, "end": None} for d in duties]
            }
        setting = {
            "start": period.span.start.isoformat(),
            "end": period.span.end.isoformat(),
            "timings": [duty.timing.value for duty in self.duties],
            "nearby": write_duties(period.opening.nearby),
            **({"busy": busy} if (busy := write_busy(period.opening.busy)) else {}),
        }
        return super().to_dict() | {"duties": duties, "period": setting}

    @cached_property
    def _items(self) -> list[int]:
        return [self.problem.item_positions[duty.item] for duty in _shared_duties(self.period)]

    @cached_property
    def _load(self) -> Load:
        return Load(Attendance(self.period.problem), self.duties, self.certificate.blocks)


def _optimality(period: Roster) -> Optimality:
    if (bound := period.bound) is None:
        return Optimality("feasible", None)
    gap = (period.cost - bound) / max(abs(period.cost), abs(bound), Fraction(1))
    return Optimality(
        "feasible" if gap else "optimal", float(gap), float(_in_sense(period.problem, bound))
    )


def _in_sense(problem: Problem, cost: Fraction) -> Decimal:
    value = -cost if problem.objective and problem.objective.sense is Sense.MAX else cost
    return Decimal(value.numerator) / value.denominator


def _shared_duties(period: Roster) -> list[Duty]:
    """In the order of the items, as `Owners` are."""
    problem = period.problem
    known = (
        duty
        for duty in period.duties
        if duty.person in problem.person_positions and duty.item in problem.item_positions
    )
    shared = (duty for duty in known if not problem.item(duty.item).to)
    return sorted(shared, key=lambda duty: problem.item_positions[duty.item])
