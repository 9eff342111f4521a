"""The priorities that compare what someone holds with what is due to them."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import groupby
from typing import TypeAlias

from evenhand.solver.algorithms.instance import Integers
from evenhand.solver.algorithms.roster.milp.curve import Band, possible_sums, squared_miss
from evenhand.solver.algorithms.roster.milp.program import Priority
from evenhand.solver.algorithms.roster.milp.rows import Rows
from evenhand.solver.algorithms.roster.model.grid import Grid, Option, Phase, Slot
from evenhand.solver.problem import Guarantee, Kind
from evenhand.solver.roster.books.accounts import in_balance
from evenhand.solver.roster.books.opening import tallies_of

_Done: TypeAlias = tuple[Slot, int]
"""A slot, and how many of its places will be filled."""

_MOST_PREFIXES = 64
_WEEKENDS_APART = Fraction(3, 2)


@dataclass(frozen=True)
class _Prefix:
    options: int
    due: Fraction
    largest: int


class Shares:
    """A duty that nobody does is due to nobody, so `filled` says how much of each slot is done."""

    def __init__(self, grid: Grid, rows: Rows, filled: Integers) -> None:
        self._grid, self._rows, self._opening = grid, rows, grid.request.opening
        self._done = [pair for pair in zip(grid.slots, filled.tolist(), strict=True) if pair[1]]
        self._upper = rows.upper.tolist()
        self._counted = [s for s in grid.slots if s.dues and in_balance(grid.problem, s.duty)]
        self._now = [slot for slot in self._counted if slot.phase is Phase.NOW]
        self._largest = max(map(self._block, self._now), default=1)
        self._half = Fraction(self._largest, 2)
        self._by_item: dict[str, list[_Done]] = defaultdict(list)
        for slot, places in self._done:
            if slot.shared:
                self._by_item[slot.item.name].append((slot, places))

    def guarantee(self, priority: Priority, guarantee: Guarantee) -> None:
        grid, problem = self._grid, self._grid.problem
        chores, strict = problem.kind is Kind.CHORES, guarantee is Guarantee.BALANCED
        dues = {item: _dues(done) for item, done in self._by_item.items()}
        efforts = {
            item: max(self._block(s) for s, _ in done) for item, done in self._by_item.items()
        }
        for number, person in enumerate(grid.people):
            ranks, own = grid.ranks[number], grid.by_item[number]
            heaviest_first = sorted(dues, key=ranks.__getitem__, reverse=chores)
            tiers = [list(tier) for _, tier in groupby(heaviest_first, ranks.__getitem__)]
            options: list[Option] = []
            prefixes, due, largest = [], Fraction(0), 0
            for tier in tiers:
                options += [option for item in tier for option in own.get(item, ())]
                due += sum(dues[item].get(person.name, 0) for item in tier)
                largest = max(largest, *(efforts[item] for item in tier))
                prefixes.append(_Prefix(len(options), due, largest))
            for first, last in _runs(prefixes):
                both = strict and last is prefixes[-1]
                low = last.due - first.largest if both or not chores else None
                high = first.due + first.largest if both or chores else None
                summed = options[: (last if chores else first).options]
                self._efforts_within(priority, summed, Band(low, high, strict))

    def balance(self) -> None:
        """Within half a duty or, where rules make blocks, within a block and then nearer."""
        if any(slot.item.name in self._grid.blocks for slot in self._now):
            self.balance_within_a_block()
            self._running(Priority.BALANCE_AHEAD, self._now, self._opening.balances, self._half)
        else:
            self._running(Priority.BALANCE, self._now, self._opening.balances, self._half)

    def balance_within_a_block(self) -> None:
        """What the guarantee asks of one period, asked of them all."""
        whole = Fraction(self._largest)
        self._running(Priority.BALANCE, self._now, self._opening.balances, whole, strict=True)

    def balance_ahead(self) -> None:
        self._running(Priority.BALANCE_AHEAD, self._counted, self._opening.balances, self._half)

    def even(self) -> None:
        self._running(Priority.EVEN, self._now, self._opening.balances, Fraction(0))

    def tallies(self) -> None:
        """Each that `even` names comes within half a block. Then all come nearer, weekends too."""
        grid, calendar = self._grid, self._grid.horizon.calendar
        for tally in tallies_of(grid.problem):
            own = [s for s in self._now if calendar.counts(tally, s.duty)]
            opening = self._opening.tallies.get(tally.name, {})
            aims = {Priority.WEEKENDS: Fraction(0)}
            if own and tally in grid.problem.even:
                aims[Priority.TALLIES] = Fraction(max(map(self._block, own)), 2)
            for priority, leeway in aims.items():
                self._running(priority, own, opening, leeway)

    def weekends_of_the_unranked(self) -> None:
        """Passing each item round can land on the same person's weekends, week after week."""
        own = [slot for slot in self._now if slot.duty.at_weekend]
        on_weekdays = {slot.item.name for slot in self._now if not slot.duty.at_weekend}
        if any(slot.item.name in on_weekdays for slot in own):
            leeway = _WEEKENDS_APART * max(map(self._block, own))
            self._running(Priority.UNRANKED_WEEKENDS, own, self._opening.weekends, leeway)

    def items(self) -> None:
        """Whoever has not ranked stays within half a turn of their due. Then all come nearer."""
        for item, done in self._by_item.items():
            dues = _dues(done, copies=True)
            for person, own in zip(self._grid.people, self._grid.by_item, strict=True):
                if not (columns := [column for column, _ in own.get(item, ())]):
                    continue
                had = self._opening.accounts.get(person.name, {}).get(item, 0)
                owed = Fraction(dues.get(person.name, 0) - had)
                counts = range(sum(self._upper[column] for column in columns) + 1)
                if not person.ranking:
                    band = Band(owed - Fraction(1, 2), owed + Fraction(1, 2))
                    self._rows.price(Priority.UNRANKED, columns, squared_miss(band, counts, 1))
                self._rows.price(Priority.ITEMS, columns, squared_miss(Band(owed, owed), counts, 1))

    def _block(self, slot: Slot) -> int:
        """The effort that is indivisible, where someone takes this slot."""
        return max(slot.effort, self._grid.blocks.get(slot.item.name, 0) // self._grid.step)

    def _running(
        self,
        priority: Priority,
        slots: Iterable[Slot],
        opening: Mapping[str, Fraction],
        leeway: Fraction,
        *,
        strict: bool = False,
    ) -> None:
        """A balance over some slots, to end within `leeway` of zero."""
        grid = self._grid
        counted = {id(slot) for slot in slots}
        dues = _dues(pair for pair in self._done if id(pair[0]) in counted)
        for person, options in zip(grid.people, grid.options, strict=True):
            own = [option for option in options if id(option[1]) in counted]
            if priority is Priority.UNRANKED_WEEKENDS and person.ranking:
                continue
            if own or person.name in dues:
                owed = dues.get(person.name, 0) - opening.get(person.name, 0) / grid.step
                self._efforts_within(priority, own, Band(owed - leeway, owed + leeway, strict))

    def _efforts_within(self, priority: Priority, options: Sequence[Option], band: Band) -> None:
        columns, efforts = [c for c, _ in options], [slot.effort for _, slot in options]
        sums = possible_sums(efforts, (self._upper[column] for column in columns))
        cost = squared_miss(band, sums, self._largest)
        if cost.below or cost.above or cost.base:
            self._rows.price(priority, columns, cost, efforts)


def _runs(prefixes: Sequence[_Prefix]) -> Iterator[tuple[_Prefix, _Prefix]]:
    """The first and last of each run of prefixes that one row bounds.

    Each has its own, unless the ranking is so long that the rows would outgrow memory. Then a run
    gets the strictest of its bounds, which asks at most a third of a duty more than is fair.
    """
    first = 0
    for position, prefix in enumerate(prefixes):
        joins = len(prefixes) > _MOST_PREFIXES and position + 2 < len(prefixes)
        start = prefixes[first]
        if not (joins and 3 * (prefixes[position + 1].due - start.due) <= start.largest):
            yield start, prefix
            first = position + 1


def _dues(done: Iterable[_Done], *, copies: bool = False) -> Mapping[str, Fraction]:
    """What falls due to each person, in effort or in copies."""
    amounts: Counter[int] = Counter()
    parts = {}
    for slot, places in done:
        amounts[id(slot.dues)] += places if copies else places * slot.effort
        parts[id(slot.dues)] = slot.dues
    # Most days have the same people there, and fractions are slow to add.
    alike: list[tuple[Mapping[str, Fraction], int]] = []
    for key, amount in amounts.items():
        if alike and alike[-1][0] == parts[key]:
            amount += alike.pop()[1]
        alike.append((parts[key], amount))
    dues: dict[str, Fraction] = defaultdict(Fraction)
    for shares, amount in alike:
        for name, part in shares.items():
            dues[name] += part * amount
    return dues
