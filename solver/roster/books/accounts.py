"""The ledger's arithmetic: what doing duties earns, and what then falls due."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from fractions import Fraction
from typing import NamedTuple

from evenhand.solver.problem import Amount, Kind, Problem
from evenhand.solver.roster.duties import Duty


class Entry(NamedTuple):
    """Above zero is work done, and below it work due. `duty` is one of those that it sums."""

    person: str
    duty: Duty
    copies: Amount
    effort: Amount


def in_balance(problem: Problem, duty: Duty) -> bool:
    """Goods that are given by `to` are gifts, which nobody owes anything for."""
    return problem.kind is Kind.CHORES or not problem.item(duty.item).to


def movements(
    credits: Iterable[tuple[Duty, Amount]],
    dues: Callable[[Duty], Mapping[str, Fraction]],
    key: Callable[[Duty], Hashable],
) -> Iterator[Entry]:
    """Entries that sum to zero, for duties and the part of each that its person has done.

    Duties with one `key` and the very same `dues` are entered together. Only what is done falls
    due, and with nobody there to owe it a duty earns nothing.
    """
    alike: dict[Hashable, tuple[Mapping[str, Fraction], Duty, dict[str, Amount]]] = {}
    for duty, part in credits:
        if duty.person and part and (owed := dues(duty)):
            group = id(owed), duty.effort, key(duty)
            alike.setdefault(group, (owed, duty, defaultdict(int)))[2][duty.person] += part
    for owed, duty, doers in alike.values():
        done = sum(doers.values())
        for person, copies in doers.items():
            yield Entry(person, duty, copies, copies * duty.effort)
        for person, part in owed.items():
            yield Entry(person, duty, due := part * -done, due * duty.effort)
