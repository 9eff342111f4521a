"""One period of a rota: who is there, what they divide, and what became of each chore."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from enum import StrEnum
from fractions import Fraction

from evenhand.solver.errors import BadInput, Fault
from evenhand.solver.plan import CARRY_OVER, Plan, Task, make_plan
from evenhand.solver.problem import Kind, Person, Problem, Schedule
from evenhand.solver.recurrence import Span
from evenhand.solver.roster.attendance import Attendance
from evenhand.solver.roster.duties import Duty


class Policy(StrEnum):
    """How each period is allocated."""

    CARRY_OVER = CARRY_OVER
    LOTTERY = "lottery"
    OPTIMISE = "optimise"

    def plan(self, problem: Problem) -> Plan:
        """Chores need doing even when no allocation is fair, so the plan is a best effort."""
        if self is Policy.LOTTERY:
            return make_plan(problem, Task.LOTTERY)
        if self is Policy.OPTIMISE and not problem.is_roster and any(i.to for i in problem.items):
            raise BadInput.at("policy", "Only carry-over keeps turns.")
        if self is Policy.OPTIMISE:
            return make_plan(problem, Task.OPTIMISE, best_effort=True)
        return replace(make_plan(problem, Task.SOLVE, best_effort=True), method=CARRY_OVER)


def rota_refusals(problem: Problem) -> Iterator[Fault]:
    """The fields of estates and of places, which are about one division."""
    limited = [n for n, person in enumerate(problem.people) if person.max_payment is not None]
    stated = [name for name in ("cash", "unwanted") if getattr(problem, name) is not None]
    estate = [*stated, "debts"] if problem.debts else stated
    estate += [f"people[{n}].max_payment" for n in limited[:1]]
    places = ["each"] if problem.each else []
    for position, item in enumerate(problem.items):
        if item.sell or item.sold_for is not None:
            estate.append(f"items[{position}].{'sell' if item.sell else 'sold_for'}")
        if item.distinct and not item.when:
            places.append(f"items[{position}].distinct")
    for purpose, found in ("dividing an estate", estate), ("filling places once", places):
        for place in found:
            yield Fault(place, f"This is for {purpose}. It cannot go with a rota or a roster.")


def presence(person: Person, span: Span, schedule: Schedule | None = None) -> Fraction:
    """The part of the span's days for which the person is there."""
    attendance = Attendance(Problem(Kind.CHORES, (), (person,), schedule=schedule))
    return Fraction(attendance.presence(person, Duty("", span.start, span.end)))


def period_problem(problem: Problem, span: Span) -> Problem | None:
    """The problem with each share scaled by presence, or None if nobody with a share is there.

    A group that is wholly absent is excused its quotas.
    """
    people = tuple(
        replace(
            p,
            share=p.share * presence(p, span, problem.schedule),
            away=(),
            first_day=None,
            last_day=None,
        )
        for p in problem.people
    )
    if not any(person.share for person in people):
        return None
    # A seed for each period, so that no tie goes the same way for ever.
    seed = f"{problem.seed[:250]} {span.start.isoformat()}".strip()
    groups = {None, *(group for person in people if person.share for group in person.groups)}
    quotas = tuple(quota for quota in problem.quotas if quota.group in groups)
    return replace(problem, people=people, quotas=quotas, seed=seed, schedule=None)


class DutyStatus(StrEnum):
    PLANNED = "planned"
    DONE = "done"
    SKIPPED = "skipped"
    UNDONE = "undone"
    """Marked done, and then the mark was taken back."""

    @property
    def open(self) -> bool:
        return self in (DutyStatus.PLANNED, DutyStatus.UNDONE)
