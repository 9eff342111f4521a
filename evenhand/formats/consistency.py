"""Fields of a problem that are each sound, but cannot all hold."""

from __future__ import annotations

from collections.abc import Iterator

from evenhand.formats.faults import quoted
from evenhand.solver.errors import Fault
from evenhand.solver.problem import Kind, Problem


def inconsistencies(problem: Problem) -> Iterator[Fault]:
    yield from _money(problem)
    yield from _takers(problem)


def _money(problem: Problem) -> Iterator[Fault]:
    if problem.kind is Kind.CHORES:
        if problem.cash is not None:
            yield Fault("cash", "Cash is divided along with goods, and these are chores.")
        if problem.unwanted:
            yield Fault("unwanted", "Only goods can be sold or donated, and these are chores.")


def _takers(problem: Problem) -> Iterator[Fault]:
    for position, item in enumerate(problem.items):
        place = f"items[{position}].to"
        for name in dict.fromkeys(item.to):
            if item.name in problem.people[problem.person_positions[name]].cannot:
                yield Fault(place, f"{quoted(item.name)} goes to {name}, who cannot take it.")
        most = max((when.count or item.count for when in item.when), default=0)
        if 0 < len(set(item.to)) < most:
            yield Fault(place, f"This takes {most} different people at a time. Name that many.")
