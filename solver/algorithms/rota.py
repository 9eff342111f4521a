"""A rota's periods: one at a time, or all ahead on the assumption that everyone does their part."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

from evenhand.solver import limits
from evenhand.solver.algorithms import repayment
from evenhand.solver.algorithms.carry import CarryOver
from evenhand.solver.algorithms.roster.budget import Budget
from evenhand.solver.algorithms.roster.seats import seated
from evenhand.solver.dates import DaysFor
from evenhand.solver.errors import BadInput, NoFairAllocation, OutOfTime
from evenhand.solver.plan import DEFAULT_TIME_LIMIT
from evenhand.solver.problem import REST, Guarantee, Problem
from evenhand.solver.recurrence import spans
from evenhand.solver.roster.attendance import Attendance
from evenhand.solver.roster.books.opening import Opening
from evenhand.solver.roster.duties import Duty
from evenhand.solver.roster.explanations.causes import NOBODY_THERE
from evenhand.solver.roster.period import Period
from evenhand.solver.roster.request import PeriodRequest, Progress
from evenhand.solver.rota import Policy, period_problem


def carry_over(
    problem: Problem, time_limit: float = DEFAULT_TIME_LIMIT, progress: Progress | None = None
) -> Iterator[Period]:
    """The periods in order, each evening out what the earlier ones left uneven.

    `time_limit` and `progress` are for each period.
    """
    if problem.schedule is None:
        raise BadInput.at("schedule", "A rota needs a schedule, with a start, timezone and rrule.")
    opening = Opening.first(problem)
    for span in spans(problem.schedule):
        period = solve_period(
            PeriodRequest(problem, span, opening, time_limit=time_limit), progress
        )
        yield period
        opening = period.closing


def solve_period(request: PeriodRequest, progress: Progress | None = None) -> Period:
    """The best period that the search finds. What nobody can take is left open.

    A rule is broken only where no roster was found that keeps it, and the period then says so.
    """
    if progress:
        progress(0)
    budget = Budget(request.time_limit, progress)
    solve = partial(_on_network, request) if _fits_network(request) else _roster(request, budget)
    period = solve(request.guarantee or Guarantee.BALANCED)
    if request.guarantee is None and not request.optimise and repayment.stuck(period):
        relaxed = solve(Guarantee.PROP1)
        best = relaxed if repayment.repays(relaxed, period) else period
        period = best if best.cut_short or not relaxed.cut_short else replace(best, cut_short=True)
    # Under `optimise`, an open place may just be cheaper than a filled one.
    if request.problem.rules and (
        period.shortfall.breaches or (period.open and not request.optimise)
    ):
        from evenhand.solver.algorithms.roster.clashes import clash  # SciPy is slow to import.

        period = period.with_findings(clash=clash(request, period, budget))
    if progress:
        progress(1)
    return period


def _roster(request: PeriodRequest, budget: Budget | None = None) -> Callable[[Guarantee], Period]:
    from evenhand.solver.algorithms.roster.period import RosterSearch  # SciPy is slow to import.

    return RosterSearch(request, budget or Budget(request.time_limit)).solve


def _fits_network(request: PeriodRequest) -> bool:
    """Whether the period divides undated copies of one effort, all of them free to move."""
    problem, duties = request.problem, request.duties
    named = [item for item in problem.items if item.to]
    return not (
        request.fixed
        or request.optimise
        or problem.even
        or any(item.group or item.least or item.most for item in problem.items)
        or not duties
        or any(isinstance(days, DaysFor) for p in problem.people for days in p.unavailable)
        or request.stated is not None
        or problem.has_dates
        or len({duty.effort for duty in duties if not problem.item(duty.item).to}) > 1
        or (named and problem.quotas)
        or _someone_is_never_free(request)
    )


def _someone_is_never_free(request: PeriodRequest) -> bool:
    """They owe a share and can take none of it, which the network cannot say."""
    attendance, days = (
        Attendance(request.problem),
        Duty("", request.span.start, request.span.end).days,
    )
    return any(
        any(attendance.there(person, day) for day in days)
        and not any(attendance.free(person, day) for day in days)
        for person in request.problem.people
        if person.unavailable
    )


def _on_network(request: PeriodRequest, guarantee: Guarantee) -> Period:
    problem, opening = request.problem, request.opening
    period = partial(Period, problem, request.span, opening, guarantee=guarantee)
    named = tuple(duty for duty in request.duties if problem.item(duty.item).to)
    if named:
        named = _roster(replace(request, stated=named))(guarantee).duties
        opening = opening.after(problem, named)
    holders = defaultdict(list)
    for duty in named:
        if duty.person:
            holders[duty.occurrence].append(duty.person)

    if (present := period_problem(problem, request.span)) is None:
        return period(seated(request, holders), notes=(NOBODY_THERE,))
    cut_short = False
    if (shared := _takeable(present)).items:
        plan = replace(
            Policy.CARRY_OVER.plan(shared), guarantee=guarantee, time_limit=request.time_limit
        )
        try:
            owners, cut_short = CarryOver(shared, opening, request.previous).owners(plan)
        except (NoFairAllocation, OutOfTime) as error:
            # The quotas leave no way to give out everything, so give out what they allow.
            fits = len(request.duties) * len(problem.people) <= limits.MAX_PEOPLE_TIMES_DUTIES
            most = _roster(request)(guarantee) if fits else period(seated(request, {}))
            late = most.cut_short or isinstance(error, OutOfTime)
            return replace(most, notes=(str(error),), cut_short=late)
        occurrences = {duty.item: duty.occurrence for duty in request.duties}
        for item, owner in zip(shared.copies.tolist(), owners, strict=True):
            holders[occurrences[shared.items[item].name]].append(shared.people[owner].name)
    return period(seated(request, holders), cut_short=cut_short)


def _takeable(present: Problem) -> Problem:
    """The problem without what `to` gives, and without what nobody who is there can do."""
    sharers = [bool(person.share) for person in present.people]
    someone = [not all(column) for column in present.barred[sharers].T.tolist()]
    items = tuple(i for i, can in zip(present.items, someone, strict=True) if can and not i.to)
    if len(items) == len(present.items):
        return present
    names = {item.name: item.name for item in items}
    people = tuple(
        replace(left, ranking=left.ranking or (REST,)) if person.ranking else left
        for person in present.people
        for left in [person.with_items(names)]
    )
    return replace(present, items=items, people=people, objective=None)
