"""Solve and optimise: from a problem and a plan to a certified result."""

from __future__ import annotations

import time
from dataclasses import replace

from evenhand.solver.algorithms.draft import draft
from evenhand.solver.algorithms.fair_set import FairSet
from evenhand.solver.algorithms.flow_search import FlowSearch
from evenhand.solver.algorithms.instance import Instance
from evenhand.solver.algorithms.objective import objective_costs
from evenhand.solver.algorithms.rank_maximal import rank_maximal
from evenhand.solver.algorithms.search import Infeasible, Search
from evenhand.solver.algorithms.sequence import picking_sequence
from evenhand.solver.errors import NoFairAllocation, Uncertified
from evenhand.solver.estate.division import Division, divide
from evenhand.solver.estate.settlement import Books
from evenhand.solver.notes import Nearest, Note, Rounded, Unproved
from evenhand.solver.phrases import listed
from evenhand.solver.places.capacity import needed
from evenhand.solver.plan import Plan, Task
from evenhand.solver.problem import Owners, Problem
from evenhand.solver.result import Optimality, Result
from evenhand.solver.roster.request import Progress

_PROVABLE = ("preferred", "optimise")


def allocate(problem: Problem, plan: Plan, progress: Progress | None = None) -> Result:
    """The result of a plan to solve or optimise.

    Raises `NoFairAllocation` with the cause, and `OutOfTime` if the answer is still unknown.
    """
    if problem.is_roster:
        from evenhand.solver.algorithms.one_off import solve_roster  # Slow to import.

        return solve_roster(problem, plan, progress)
    division = divide(problem)
    instance = Instance.of(division.shared)
    if not instance.items:
        result = _nothing_to_share(division, plan)
    elif plan.method == "picking":
        result = _picking(problem, instance, plan)
    elif plan.method == "matching":
        result = _matching(problem, instance, plan)
    else:
        result = _searched(division, instance, plan)
    certificate = result.certificate
    if certificate.overcharged or not (certificate.fair or plan.best_effort):
        raise Uncertified
    return result


def _nothing_to_share(division: Division, plan: Plan) -> Result:
    result = Result(division.problem, plan.method, plan.guarantee, (), (), Optimality())
    if names := result.certificate.overcharged:
        cause = f"The estate is left in debt, by more than {listed(names)} will pay."
        raise NoFairAllocation(cause, names)
    if rules := list(dict.fromkeys(quota.rule for quota in result.certificate.broken_quotas)):
        cause = f"Nothing is left to share, so this cannot be kept: {'; '.join(rules)}."
        raise NoFairAllocation(cause, quotas=rules)
    return replace(result, potentials={}) if plan.method in _PROVABLE else result


def _picking(problem: Problem, instance: Instance, plan: Plan) -> Result:
    picks = draft(instance)
    sequence = _names(instance, picks.person.tolist())
    return Result(problem, plan.method, plan.guarantee, instance.owners(picks), sequence)


def _matching(problem: Problem, instance: Instance, plan: Plan) -> Result:
    from evenhand.solver.algorithms.matching import hopcroft_karp  # NetworkX is slow to import.

    try:
        holdings = hopcroft_karp(instance)
    except Infeasible:
        raise FairSet(instance, plan).cause() from None
    return Result(problem, plan.method, plan.guarantee, instance.owners(holdings))


def _searched(division: Division, instance: Instance, plan: Plan) -> Result:
    """Money is left out at first: the quick answer often keeps every limit, and is then best."""
    started = time.monotonic()
    rounding: list[Note] = []
    minds_money = plan.method == "even" or bool(division.limited)

    def narrow(search: Search) -> None:
        if plan.task is Task.OPTIMISE:
            costs, step = objective_costs(instance, search.cost_limit)
            search.minimise(costs)
            rounding[:] = [Rounded(step, needed(instance.problem))] if step else []
        elif plan.method == "rank-maximal":
            rank_maximal(instance, search)
        else:
            search.minimise(instance.ranks)

    deadline = started + plan.time_limit / (2 if minds_money else 1)
    search, cause = FairSet(instance, plan, deadline).search(narrow)
    doubts = [] if search.optimality.status == "optimal" else [Unproved(timed_out=True)]
    if minds_money and (doubts or _too_dear(division, plan, instance.owners(search.holdings))):
        # CP-SAT is slow to import.
        from evenhand.solver.algorithms.estate.methods import mind_money

        search, unaffordable, doubts = mind_money(division, plan, search.holdings, narrow, started)
        cause = cause or unaffordable

    unfair = [Nearest(cause)] if cause else []
    owners, notes = instance.owners(search.holdings), tuple(map(str, (*rounding, *unfair, *doubts)))
    result = Result(
        division.problem, plan.method, plan.guarantee, owners, None, search.optimality, notes=notes
    )
    if isinstance(search, FlowSearch) and plan.method in _PROVABLE and not notes:
        result = replace(result, potentials=search.potentials())
    if plan.task is Task.OPTIMISE or instance.each or instance.distinct.any():
        return result
    turns = picking_sequence(instance, search.holdings)
    return result if turns is None else replace(result, picking_sequence=_names(instance, turns))


def _too_dear(division: Division, plan: Plan, owners: Owners) -> bool:
    books = Books(division)
    if plan.method == "even":
        return max(books.pays(owners)) > 0
    return bool(books.overcharged(owners))


def _names(instance: Instance, turns: list[int]) -> tuple[str, ...]:
    return tuple(instance.problem.people[instance.people[person]].name for person in turns)
