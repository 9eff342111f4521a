"""The kinds of rule that a roster can state. They bind dated duties, across periods too.

A kind is one class here, and its encoding in `solver.algorithms.roster.model.encoding`. Documents,
their schema, workbooks, the editor, look-ahead and receipts all follow from the class. A duty's day
is the local day on which it starts.
"""

from __future__ import annotations

from collections.abc import Iterable
from datetime import timedelta

from evenhand.solver.problem import Amount, Problem
from evenhand.solver.roster.rules.base import Rule
from evenhand.solver.roster.rules.crews import Apart, Needs, Together
from evenhand.solver.roster.rules.runs import DaysOff, Run, Whole
from evenhand.solver.roster.rules.successions import NotNextDay, Rest, Then
from evenhand.solver.roster.rules.totals import Total

KINDS: list[type[Rule]] = [
    Rest,
    Total,
    Run,
    DaysOff,
    NotNextDay,
    Then,
    Whole,
    Together,
    Apart,
    Needs,
]


def reach(problem: Problem) -> timedelta:
    """How far before a duty's start, or after its end, another can lie and still bear on it."""
    return timedelta(max((rule.reach(problem) for rule in problem.rules), default=0) + 2)


def blocks(problem: Problem, there: Iterable[str]) -> dict[str, Amount]:
    """For each item that hard rules tie to other duties, the effort of the largest such block.

    A rule counts if it binds any of those who are `there`.
    """
    hard = [rule for rule in problem.rules if rule.asks_for_duties and not rule.soft]
    people = [problem.people[problem.person_positions[name]] for name in there] if hard else []
    hard = [rule for rule in hard if any(map(rule.binds, people))]
    found = {
        item.name: max((rule.block(problem, item) for rule in hard if rule.covers(item)), default=0)
        for item in problem.items
        if item.when
    }
    return {name: effort for name, effort in found.items() if effort}
