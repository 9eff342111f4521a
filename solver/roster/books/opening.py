"""All that a period needs to know of the rest of its rota."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from fractions import Fraction
from typing import Any

from evenhand.solver.dates import WEEKENDS, Tally
from evenhand.solver.problem import Item, Problem
from evenhand.solver.recurrence import Span
from evenhand.solver.roster import wishes
from evenhand.solver.roster.attendance import Attendance, Busy
from evenhand.solver.roster.books.accounts import in_balance, movements
from evenhand.solver.roster.duties import Duty, read_duties, write_duties
from evenhand.solver.roster.rules import reach

_ZERO = Fraction(0)


@dataclass(frozen=True)
class Opening:
    """By the names of people, and then of items. A name that is missing stands for zero."""

    balances: Mapping[str, Fraction] = field(default_factory=dict)
    """`carried`, plus effort done, minus effort due."""
    accounts: Mapping[str, Mapping[str, Fraction]] = field(default_factory=dict)
    """Copies done minus copies due, of each item."""
    tallies: Mapping[str, Mapping[str, Fraction]] = field(default_factory=dict)
    """By the names of `tallies_of` and then of people, effort done minus effort due."""
    latest: Mapping[str, Mapping[str, datetime]] = field(default_factory=dict)
    """The start of their latest duty of each item."""
    turns: Mapping[str, int] = field(default_factory=dict)
    """For an item with `to`, the position in that list of whoever is next."""
    nearby: tuple[Duty, ...] = ()
    """Dated duties that people hold in other periods, earlier or later, within `reach`."""
    wishes: Mapping[str, Fraction] = field(default_factory=dict)
    """How many more wishes they have lost than the others who wished."""
    busy: Busy = field(default_factory=dict)

    @classmethod
    def first(cls, problem: Problem) -> Opening:
        return cls({person.name: person.carried for person in problem.people if person.carried})

    def balance(self, person: str) -> Fraction:
        return self.balances.get(person, _ZERO)

    @property
    def weekends(self) -> Mapping[str, Fraction]:
        return self.tallies.get(WEEKENDS.name, {})

    def after(self, problem: Problem, duties: Sequence[Duty], span: Span | None = None) -> Opening:
        """The next period's opening, if everyone does what they hold. Wishes need the `span`."""
        held = sorted((duty for duty in duties if duty.person), key=lambda d: (d.start, d.copy))
        attendance = Attendance(problem, self.busy)
        credits = [(duty, 1) for duty in held if in_balance(problem, duty)]
        accounts = {name: dict(row) for name, row in self.accounts.items()}
        for person, duty, copies, _ in movements(credits, attendance.dues, lambda duty: duty.item):
            row = accounts.setdefault(person, {})
            row[duty.item] = row.get(duty.item, _ZERO) + copies

        def with_effort(before: Mapping[str, Fraction], tally: Tally | None) -> dict[str, Fraction]:
            own = (c for c in credits if not tally or attendance.calendar.counts(tally, c[0]))
            entries = movements(own, attendance.dues, lambda _: None)
            return _added(before, ((entry.person, entry.effort) for entry in entries))

        tallies = {
            t.name: with_effort(self.tallies.get(t.name, {}), t) for t in tallies_of(problem)
        }
        lost = wishes.balance_changes(attendance, span, [*held, *self.nearby]) if span else {}

        latest, turns = {name: dict(row) for name, row in self.latest.items()}, dict(self.turns)
        for duty in held:
            latest.setdefault(duty.person or "", {})[duty.item] = duty.start
            if (item := problem.item(duty.item)).to:
                turns[item.name] = turn_after(item, turns.get(item.name, 0), duty.person)
        nearby = [*self.nearby, *(duty for duty in held if duty.dated)]
        if duties:
            horizon = max(duty.start for duty in duties) - reach(problem) - timedelta(1)
            nearby = [duty for duty in nearby if duty.end >= horizon]
        return Opening(
            with_effort(self.balances, None),
            accounts,
            tallies,
            latest,
            turns,
            tuple(nearby),
            _added(self.wishes, lost.items()),
            self.busy,
        )

    def to_dict(self) -> dict[str, Any]:
        """Plain JSON data that loses nothing."""
        return {
            "balances": _texts(self.balances),
            "accounts": {name: _texts(row) for name, row in self.accounts.items()},
            "tallies": {name: _texts(row) for name, row in self.tallies.items()},
            "latest": {name: _texts(row) for name, row in self.latest.items()},
            "turns": dict(self.turns),
            "nearby": write_duties(self.nearby),
            "wishes": _texts(self.wishes),
            "busy": write_busy(self.busy),
        }

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> Opening:
        """A job that 0.2.0 queued has only the one tally, and no wishes or busy times."""
        tallies = data["tallies"] if "tallies" in data else {WEEKENDS.name: data["weekends"]}
        return cls(
            _fractions(data["balances"]),
            {name: _fractions(row) for name, row in data["accounts"].items()},
            {name: _fractions(row) for name, row in tallies.items()},
            {
                name: {item: datetime.fromisoformat(text) for item, text in row.items()}
                for name, row in data["latest"].items()
            },
            dict(data["turns"]),
            read_duties(data["nearby"]),
            _fractions(data.get("wishes", {})),
            read_busy(data.get("busy", {})),
        )


def tallies_of(problem: Problem) -> list[Tally]:
    """Weekends are counted in every rota, and break ties where `even` does not name them."""
    return list(dict.fromkeys([WEEKENDS, *problem.even]))


def turn_after(item: Item, turn: int, person: str | None) -> int:
    """Who is next in the item's `to`, once `person` has taken the turn at position `turn`."""
    size = len(item.to)
    taken = (n for n in range(turn, turn + size) if item.to[n % size] == person)
    return (next(taken, turn) + 1) % size


def write_busy(busy: Busy) -> dict[str, list[list[str]]]:
    return {
        name: [[time.start.isoformat(), time.end.isoformat()] for time in times]
        for name, times in busy.items()
        if times
    }


def read_busy(data: Mapping[str, Iterable[Sequence[str]]]) -> Busy:
    return {
        name: tuple(Span(*map(datetime.fromisoformat, ends)) for ends in times)
        for name, times in data.items()
    }


def _added(
    before: Mapping[str, Fraction], changes: Iterable[tuple[str, Fraction | int]]
) -> dict[str, Fraction]:
    after = defaultdict(Fraction, before)
    for name, change in changes:
        after[name] += change
    return dict(after)


def _texts(values: Mapping[str, object]) -> dict[str, str]:
    return {name: str(value) for name, value in values.items()}


def _fractions(texts: Mapping[str, str]) -> dict[str, Fraction]:
    return {name: Fraction(text) for name, text in texts.items()}
