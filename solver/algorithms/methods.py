"""Solve and optimise: from a problem and a plan to a certified result."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from evenhand.solver.algorithms.draft import draft
from evenhand.solver.algorithms.fair_set import FairSet
from evenhand.solver.algorithms.instance import Instance, Integers
from evenhand.solver.algorithms.objective import objective_costs
from evenhand.solver.algorithms.rank_maximal import rank_maximal
from evenhand.solver.algorithms.search import Infeasible, Search
from evenhand.solver.algorithms.sequence import picking_sequence
from evenhand.solver.errors import Uncertified
from evenhand.solver.estate.division import Division, divide
from evenhand.solver.ledger import Ledger
from evenhand.solver.plan import Plan, Task
from evenhand.solver.problem import Problem
from evenhand.solver.result import Result

_MOST_REMEMBERED = 5_000


def allocate(problem: Problem, plan: Plan, ledger: Ledger | None = None) -> Result:
    """The result of a plan to solve or optimise. With a ledger, evening it out comes first.

    Raises `NoFairAllocation` with the cause, and `OutOfTime` if quotas leave the answer unknown.
    """
    division = divide(problem)
    instance = Instance.of(division.shared)
    if not instance.items:
        result = Result(problem, plan.method, plan.guarantee, ())
    elif plan.method == "picking":
        result = _picking(problem, instance, plan)
    elif plan.method == "matching":
        result = _matching(problem, instance, plan)
    else:
        result = _searched(division, instance, plan, ledger)
    if not result.certificate.fair and not plan.best_effort:
        raise Uncertified
    return result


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


def _searched(division: Division, instance: Instance, plan: Plan, ledger: Ledger | None) -> Result:
    problem, notes = division.problem, []

    def narrow(search: Search) -> None:
        if plan.task is Task.OPTIMISE:
            costs, step = objective_costs(instance, search.cost_limit)
            search.minimise(costs)
            if step:
                notes.append(
                    f"The objective's values have too many digits, so they were rounded to the "
                    f"nearest {step:f} for the search. The total is exact for this allocation, "
                    f"and within {step * instance.total:f} of the best."
                )
        elif plan.method == "rank-maximal":
            rank_maximal(instance, search)
        else:
            search.minimise(instance.ranks)
            if ledger and ledger.accounts:
                search.minimise(_had_already(instance, ledger))

    search, cause = FairSet(instance, plan, ledger).search(narrow)
    if cause:
        notes.append(f"{cause} This is the nearest allocation, and it is not fair.")
    if search.optimality.status != "optimal":
        notes.append("The time limit passed. This is the best allocation found, not a proven best.")
    owners = instance.owners(search.holdings)
    result = Result(
        problem, plan.method, plan.guarantee, owners, None, search.optimality, notes=tuple(notes)
    )
    if plan.task is Task.OPTIMISE or ledger is not None:
        return result
    turns = picking_sequence(instance, search.holdings)
    return result if turns is None else replace(result, picking_sequence=_names(instance, turns))


def _had_already(instance: Instance, ledger: Ledger) -> Integers:
    """A last tie-break, so that items which people rank alike go round: hundredths of a copy."""
    problem = instance.problem
    accounts = (ledger.account(person.name) for person in problem.people)
    had = [[round(100 * own.get(item.name, 0)) for item in problem.items] for own in accounts]
    return instance.arrange(np.clip(had, -_MOST_REMEMBERED, _MOST_REMEMBERED) + _MOST_REMEMBERED)


def _names(instance: Instance, turns: list[int]) -> tuple[str, ...]:
    return tuple(instance.problem.people[instance.people[person]].name for person in turns)
