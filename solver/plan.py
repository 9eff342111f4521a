"""What to do with a problem: the methods, their defaults, and what each of them refuses."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from enum import StrEnum
from itertools import compress

from evenhand.solver import limits
from evenhand.solver.errors import BadInput, Fault
from evenhand.solver.estate.division import Division, divide
from evenhand.solver.phrases import counted, listed, rule
from evenhand.solver.places import capacity
from evenhand.solver.problem import Guarantee, Problem

DEFAULT_TIME_LIMIT = 60.0
MAX_PEOPLE_TIMES_ITEMS_WITH_MONEY = 50_000
_MOST_PEOPLE_TIMES_PLACES_TO_EAT = 1_000_000
"""By default. Eating gives several outcomes for each person, so its table grows with this."""


class Task(StrEnum):
    SOLVE = "solve"
    OPTIMISE = "optimise"
    LOTTERY = "lottery"
    CHECK = "check"


METHODS = {
    Task.SOLVE: ("preferred", "even", "rank-maximal", "picking", "matching"),
    Task.OPTIMISE: ("optimise",),
    Task.LOTTERY: ("eating", "proportional", "uniform"),
    Task.CHECK: ("submitted",),
}
"""The first of each is its default."""

CARRY_OVER = "carry-over"
"""The method of a rota's period, which needs a ledger and so cannot be asked for by name."""

AMENDED = "amended"
"""The method of a published division after changes by hand. It is a check, like `submitted`."""

MINDING_MONEY = ("preferred", "even", "optimise", "submitted")
"""The methods that keep a `max_payment` or, for the last, check it."""

_UNGUARANTEED = ("optimise", "submitted")


@dataclass(frozen=True)
class Plan:
    task: Task
    method: str
    guarantee: Guarantee = Guarantee.BALANCED
    best_effort: bool = False
    time_limit: float = DEFAULT_TIME_LIMIT
    """Seconds for a search with quotas or money in it, which can stop early with an answer."""


def make_plan(
    problem: Problem,
    task: Task,
    method: str | None = None,
    guarantee: str | None = None,
    *,
    best_effort: bool = False,
    time_limit: float = DEFAULT_TIME_LIMIT,
) -> Plan:
    """Fill in the defaults. Raises `BadInput` if the method cannot serve the problem."""
    if method is None:
        beyond_eating = task is Task.LOTTERY and _beyond_eating(problem)
        method = "proportional" if beyond_eating else METHODS[task][0]
    if method not in METHODS[task]:
        choices = listed(METHODS[task])
        raise BadInput.at("method", f'"{method}" is unknown. The methods of {task} are {choices}.')
    if guarantee is None:
        guarantee = Guarantee.PROP1 if method == "matching" else Guarantee.BALANCED
    if guarantee not in tuple(Guarantee):
        raise BadInput.at("guarantee", f'"{guarantee}" is unknown. Use balanced or prop1.')
    plan = Plan(task, method, Guarantee(guarantee), best_effort, time_limit)
    division = divide(problem)
    faults = [*_estate_refusals(division, plan), *_refusals(division.shared, plan)]
    if not problem.is_roster:
        faults += [*_place_refusals(division, plan), *_distinct_refusals(division.shared, plan)]
    if task is Task.LOTTERY:
        faults += _lottery_refusals(division)
    elif problem.is_roster:
        faults += _roster_refusals(problem, plan)
    if faults:
        raise BadInput(faults)
    return plan


def _beyond_eating(problem: Problem) -> bool:
    size = len(problem.sharers) * len(problem.copies)
    return bool(
        any(person.cannot for person in problem.people)
        or capacity.distinct_items(problem).any()
        or any(pool.least for pool in capacity.pools(problem))
        or (problem.each and size > _MOST_PEOPLE_TIMES_PLACES_TO_EAT)
    )


def _refusals(problem: Problem, plan: Plan) -> Iterator[Fault]:
    method, copies = plan.method, len(problem.copies)
    if not 0 < plan.time_limit < float("inf"):
        yield Fault("time_limit", "The time limit must be a number of seconds above 0.")
    if plan.guarantee is Guarantee.NONE and not (problem.is_roster and method in _UNGUARANTEED):
        yield Fault("guarantee", "none is only for optimising or checking a roster.")
    if plan.task is Task.OPTIMISE and problem.objective is None and not problem.is_roster:
        yield Fault("objective", "There is nothing to optimise. Add an objective, or use solve.")
    if plan.best_effort and (plan.task is Task.LOTTERY or method == "matching"):
        yield Fault("best_effort", f"{method} has no best effort. Use solve with preferred.")

    barred = [person.name for person in problem.people if person.cannot]
    if barred and method in ("picking", "eating", "uniform"):
        instead = "preferred" if method == "picking" else "the proportional lottery"
        cause = f"{method} has no way to respect what {listed(barred, 3)} cannot take"
        yield Fault("method", f"{cause}. Use {instead} instead.")
    yield from _quota_refusals(problem, plan)

    if method == "matching" and plan.guarantee is not Guarantee.PROP1:
        yield Fault("guarantee", "matching gives prop1 only. Use preferred for balanced.")
    if method == "matching" and copies > limits.MAX_COPIES_FOR_MATCHING:
        most = limits.MAX_COPIES_FOR_MATCHING
        yield Fault("method", f"matching is limited to {most:,} items. Use preferred instead.")


def _quota_refusals(problem: Problem, plan: Plan) -> Iterator[Fault]:
    method, crossing = plan.method, capacity.crossing_quotas(problem)
    if (crossing and plan.task is Task.LOTTERY) or (
        problem.quotas and method in ("picking", "matching")
    ):
        what = "A lottery" if plan.task is Task.LOTTERY else method
        which = f"the quota that {rule(crossing[0])}" if crossing and problem.each else "quotas"
        instead = "the best fit (solve with preferred) or the cheapest allocation (optimise)"
        yield Fault("method", f"{what} cannot keep {which}. Use {instead}.")
    elif method == "eating" and any(quota.min for quota in problem.quotas):
        yield Fault("method", "eating cannot keep a quota's min. Use proportional instead.")
    elif crossing and plan.task is not Task.CHECK:
        most = limits.MAX_PEOPLE_TIMES_ITEMS_WITH_QUOTAS
        if len(problem.people) * len(problem.items) > most:
            yield Fault("quotas", f"With quotas, the limit is {most:,} people × items.")


def _place_refusals(division: Division, plan: Plan) -> Iterator[Fault]:
    problem = division.shared
    if not problem.each:
        return
    needed, places = capacity.needed(problem), int(capacity.capacities(problem).sum())
    if places < needed:
        people = counted(needed // problem.each, "person", "people")
        usable = " that different people can fill" * (places < len(problem.copies))
        yield Fault(
            "each",
            f"Too few places: {needed - places:,} missing. It takes {needed:,} to give {people} "
            f"{problem.each:,} each, and the items have {places:,}{usable}.",
        )
    if plan.method in ("picking", "matching", "even", "uniform"):
        instead = "eating or proportional" if plan.task is Task.LOTTERY else "preferred"
        cause = f"{plan.method} gives out every copy, and cannot leave places unfilled (each)"
        yield Fault("method", f"{cause}. Use {instead} instead.")
    if division.limited:
        yield Fault("each", "A max_payment cannot go with each. Remove one or the other.")


def _distinct_refusals(problem: Problem, plan: Plan) -> Iterator[Fault]:
    items = list(compress(problem.items, capacity.distinct_items(problem)))
    if plan.method == "uniform":
        items = [item for item in items if item.count * max(problem.shares) > 1]
    if items and plan.method in ("picking", "matching", "eating", "uniform"):
        instead = "the proportional lottery" if plan.task is Task.LOTTERY else "preferred"
        names = listed([item.name for item in items], 3)
        cause = f"{plan.method} could give someone two copies of {names} (distinct)"
        yield Fault("method", f"{cause}. Use {instead} instead.")


def _roster_refusals(problem: Problem, plan: Plan) -> Iterator[Fault]:
    if plan.method not in ("preferred", *_UNGUARANTEED):
        cause = f"{plan.method} counts every item as one, and cannot keep effort, dates or rules"
        yield Fault("method", f"{cause}. Use the best fit (solve with preferred), or a rota.")
    if problem.has_dates and problem.schedule is None:
        yield Fault("schedule", "Items on set days need a schedule. Add one.")


def _lottery_refusals(division: Division) -> Iterator[Fault]:
    if division.problem.is_roster:
        cause = "A lottery counts every item as one, and cannot keep effort, dates or rules"
        yield Fault("method", f"{cause}. Use the best fit (solve), or a rota.")
    if not division.shared.items:
        yield Fault("method", "Nothing is left to draw for. Use the best fit (solve).")


def _estate_refusals(division: Division, plan: Plan) -> Iterator[Fault]:
    problem, limited = division.problem, division.limited
    sharers = problem.sharers
    if problem.unwanted and len(problem.unanswered) == len(sharers):
        yield Fault(
            "unwanted",
            "Nobody has ranked anything, so every item would count as unwanted. Collect the "
            "rankings first, or hand out everything.",
        )
    if limited and plan.method not in MINDING_MONEY:
        what = "A lottery" if plan.task is Task.LOTTERY else plan.method
        cause = f"{what} cannot keep the limit on what {listed(limited, 3)} will pay (max_payment)"
        yield Fault("method", f"{cause}. Use preferred, even or optimise.")
    searched = plan.method == "even" or (limited and plan.task is not Task.CHECK)
    if searched and len(sharers) * len(division.shared.items) > MAX_PEOPLE_TIMES_ITEMS_WITH_MONEY:
        size = f"{MAX_PEOPLE_TIMES_ITEMS_WITH_MONEY:,} people × items"
        yield Fault("method", f"With even or a max_payment, the limit is {size}.")
