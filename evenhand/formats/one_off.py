"""Fields of an estate, or of places to fill, that are each sound but cannot all hold."""

from __future__ import annotations

from collections.abc import Iterator

from evenhand.formats.faults import quoted
from evenhand.solver.errors import Fault
from evenhand.solver.phrases import counted, listed
from evenhand.solver.problem import Kind, Problem


def contradictions(problem: Problem) -> Iterator[Fault]:
    yield from _money(problem)
    yield from _places(problem)


def _money(problem: Problem) -> Iterator[Fault]:
    chores = problem.kind is Kind.CHORES
    if chores and problem.cash is not None:
        yield Fault("cash", "Cash is divided along with goods, and these are chores.")
    if chores and problem.debts:
        yield Fault("debts", "Debts are taken from an estate's goods, and these are chores.")
    names = [debt.name for debt in problem.debts]
    for position, name in enumerate(names):
        if names.index(name) < position:
            yield Fault(f"debts[{position}].name", f"The debt {quoted(name)} is listed twice.")
    only_goods = "Only goods can be sold or donated, and these are chores."
    if chores and problem.unwanted:
        yield Fault("unwanted", only_goods)
    for position, item in enumerate(problem.items):
        if item.sell or item.sold_for is not None:
            place = f"items[{position}].{'sell' if item.sell else 'sold_for'}"
            if chores:
                yield Fault(place, only_goods)
            elif item.to:
                heirs = listed(item.to)
                yield Fault(place, f"{quoted(item.name)} is left to {heirs}, so it cannot be sold.")


def _places(problem: Problem) -> Iterator[Fault]:
    for position, item in enumerate(problem.items):
        if item.to and problem.each:
            yield Fault(
                f"items[{position}].to",
                f"With each, everyone gets the same number, so {quoted(item.name)} cannot be set "
                f"aside for {listed(item.to)}. Take both off the list, or use cannot.",
            )
        elif item.to and item.distinct and not item.when:
            first = item.to[: item.count]
            if len(set(first)) < item.count:
                people = counted(item.count, "different person", "different people")
                yield Fault(f"items[{position}].to", f"This takes {people}. Name that many.")
    sharers = [(n, person) for n, person in enumerate(problem.people) if person.share]
    for position, person in sharers if problem.each else ():
        if person.share != (other := sharers[0][1]).share:
            yield Fault(
                f"people[{position}].share",
                f"With each, everyone gets the same number, so shares must be equal. {person.name} "
                f"has {person.share} and {other.name} has {other.share}.",
            )
            return
