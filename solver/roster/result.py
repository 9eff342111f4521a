"""One period as the result of a job, or of `solve` and `check`."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import Any

from evenhand.solver.certificate import Prefix
from evenhand.solver.errors import BadInput
from evenhand.solver.estate.division import Division, without
from evenhand.solver.plan import Task
from evenhand.solver.problem import NOBODY, Guarantee, Owners, Problem, Sense
from evenhand.solver.recurrence import Span, spans
from evenhand.solver.result import Optimality, Result
from evenhand.solver.roster.attendance import Attendance
from evenhand.solver.roster.certificate import Load, RosterCertificate
from evenhand.solver.roster.duties import Duty
from evenhand.solver.roster.opening import Opening, write_busy, write_duties
from evenhand.solver.roster.period import Period, PeriodRequest
from evenhand.solver.roster.seams import Seam, duties_after
from evenhand.solver.rota import rota_refusals

NO_TIME = Span(datetime(2000, 1, 3, tzinfo=UTC), datetime(2000, 1, 4, tzinfo=UTC))
"""The span of a problem that is divided once, with efforts but no dates."""


@dataclass(frozen=True)
class RosterResult(Result):
    """Its `shared` problem has a copy for each duty that is held and is not given by `to`."""

    period: Period = field(kw_only=True)

    @classmethod
    def of(
        cls,
        period: Period,
        method: str,
        problem: Problem | None = None,
        notes: tuple[str, ...] | None = None,
    ) -> RosterResult:
        """`problem` is the one that was asked about, where the period's was made from it."""
        positions = period.problem.person_positions
        owners = tuple(positions[duty.person or ""] for duty in _shared_duties(period))
        told = period.flags if notes is None else notes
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


def one_off(problem: Problem) -> PeriodRequest:
    """What `solve` and `check` work on: the first period or, with no dated item, all at once.

    Absences belong to days, so without dates they play no part, as in any other `solve`.
    """
    if faults := list(rota_refusals(problem)):
        raise BadInput(faults)
    if problem.has_dates or problem.pins:
        if problem.schedule is None:
            raise BadInput.at("schedule", "Items on set days need a schedule. Add one.")
        return PeriodRequest(problem, next(spans(problem.schedule)), Opening.first(problem))
    people = tuple(
        replace(person, away=(), unavailable=(), first_day=None, last_day=None)
        for person in problem.people
    )
    return PeriodRequest(
        replace(problem, people=people, schedule=None), NO_TIME, Opening.first(problem)
    )


def submitted(problem: Problem, method: str, guarantee: Guarantee, owners: Owners) -> Result:
    """The result of an allocation made elsewhere, as `formats.allocation` reads it.

    For a roster, `owners` has the holder of each duty of `one_off`, or `NOBODY`. Then, for each
    extra place, it has the position of its occurrence and its holder.
    """
    if not problem.is_roster:
        return Result(problem, method, guarantee, owners)
    request = one_off(problem)
    names, size = [person.name for person in problem.people], len(request.duties)
    outsiders = {duty.slot: duty for duty in request.fixed if duty.outsider}
    held = [
        outsiders.get(duty.slot, duty) if owner == NOBODY else duty.given_to(names[owner])
        for duty, owner in zip(request.duties, owners[:size], strict=True)
    ]
    firsts, copies = list(request.places.values()), Counter(duty.occurrence for duty in held)
    for position, owner in zip(owners[size::2], owners[size + 1 :: 2], strict=True):
        first = firsts[position][0]
        held.append(replace(first, copy=copies[first.occurrence], person=names[owner], extra=True))
        copies[first.occurrence] += 1
    duties = tuple(sorted(held, key=lambda duty: duty.start))
    period = Period(request.problem, request.span, request.opening, duties, guarantee)
    return RosterResult.of(period, method, problem)


def _optimality(period: Period) -> Optimality:
    if (bound := period.bound) is None:
        return Optimality("feasible", None)
    gap = (period.cost - bound) / max(abs(period.cost), abs(bound), Fraction(1))
    return Optimality(
        "feasible" if gap else "optimal", float(gap), float(_in_sense(period.problem, bound))
    )


def _in_sense(problem: Problem, cost: Fraction) -> Decimal:
    value = -cost if problem.objective and problem.objective.sense is Sense.MAX else cost
    return Decimal(value.numerator) / value.denominator


def _shared_duties(period: Period) -> list[Duty]:
    """In the order of the items, as `Owners` are."""
    problem = period.problem
    known = (
        duty
        for duty in period.duties
        if duty.person in problem.person_positions and duty.item in problem.item_positions
    )
    shared = (duty for duty in known if not problem.item(duty.item).to)
    return sorted(shared, key=lambda duty: problem.item_positions[duty.item])
