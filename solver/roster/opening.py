"""All that a period needs to know of the rest of its rota."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from fractions import Fraction
from typing import Any

from evenhand.solver.problem import Amount, Item, Kind, Problem
from evenhand.solver.roster.attendance import Attendance
from evenhand.solver.roster.duties import Duty, Timing
from evenhand.solver.roster.rules import Cap, Rest

_ZERO = Fraction(0)


@dataclass(frozen=True)
class Opening:
    """By the names of people, and then of items. A name that is missing stands for zero."""

    balances: Mapping[str, Fraction] = field(default_factory=dict)
    """`carried`, plus effort done, minus effort due."""
    accounts: Mapping[str, Mapping[str, Fraction]] = field(default_factory=dict)
    """Copies done minus copies due, of each item."""
    weekends: Mapping[str, Fraction] = field(default_factory=dict)
    """Effort done minus effort due, of duties that start on a Saturday or Sunday."""
    latest: Mapping[str, Mapping[str, datetime]] = field(default_factory=dict)
    """The start of their latest duty of each item."""
    turns: Mapping[str, int] = field(default_factory=dict)
    """For an item with `to`, the position in that list of whoever is next."""
    nearby: tuple[Duty, ...] = ()
    """Dated duties that people hold in other periods, earlier or later, within `reach`."""

    @classmethod
    def first(cls, problem: Problem) -> Opening:
        return cls({person.name: person.carried for person in problem.people if person.carried})

    def balance(self, person: str) -> Fraction:
        return self.balances.get(person, _ZERO)

    def after(self, problem: Problem, duties: Sequence[Duty]) -> Opening:
        """The next period's opening, if everyone does what they hold."""
        held = sorted((duty for duty in duties if duty.person), key=lambda d: (d.start, d.copy))
        attendance = Attendance(problem)
        accounts = {name: dict(row) for name, row in self.accounts.items()}
        for person, duty, copies in movements(attendance, held):
            row = accounts.setdefault(person, {})
            row[duty.item] = row.get(duty.item, _ZERO) + copies
        balances = _with_effort(self.balances, attendance, held)
        weekends = _with_effort(self.weekends, attendance, [d for d in held if d.at_weekend])

        latest, turns = {name: dict(row) for name, row in self.latest.items()}, dict(self.turns)
        for duty in held:
            latest.setdefault(duty.person or "", {})[duty.item] = duty.start
            if (item := problem.item(duty.item)).to:
                turns[item.name] = turn_after(item, turns.get(item.name, 0), duty.person)
        nearby = [*self.nearby, *(duty for duty in held if duty.dated)]
        if duties:
            horizon = max(duty.start for duty in duties) - reach(problem) - timedelta(1)
            nearby = [duty for duty in nearby if duty.end >= horizon]
        return Opening(balances, accounts, weekends, latest, turns, tuple(nearby))

    def to_dict(self) -> dict[str, Any]:
        """Plain JSON data that loses nothing."""
        return {
            "balances": _texts(self.balances),
            "accounts": {name: _texts(row) for name, row in self.accounts.items()},
            "weekends": _texts(self.weekends),
            "latest": {name: _texts(row) for name, row in self.latest.items()},
            "turns": dict(self.turns),
            "nearby": write_duties(self.nearby),
        }

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> Opening:
        return cls(
            _fractions(data["balances"]),
            {name: _fractions(row) for name, row in data["accounts"].items()},
            _fractions(data["weekends"]),
            {
                name: {item: datetime.fromisoformat(text) for item, text in row.items()}
                for name, row in data["latest"].items()
            },
            dict(data["turns"]),
            read_duties(data["nearby"]),
        )


def in_balance(problem: Problem, duty: Duty) -> bool:
    """Goods that are given by `to` are gifts, which nobody owes anything for."""
    return problem.kind is Kind.CHORES or not problem.item(duty.item).to


def movements(attendance: Attendance, duties: Iterable[Duty]) -> Iterator[tuple[str, Duty, Amount]]:
    """What doing these duties adds to each person's account, in copies of a duty. They sum to 0."""
    alike: dict[tuple[object, ...], list[Duty]] = {}
    for duty in _credited(attendance, duties):
        alike.setdefault((duty.occurrence, duty.effort), []).append(duty)
    owed: dict[tuple[int, int], list[tuple[str, Fraction]]] = {}
    for copies in alike.values():
        for person, done in Counter(duty.person or "" for duty in copies).items():
            yield person, copies[0], done
        dues = attendance.dues(copies[0])
        if (key := (id(dues), len(copies))) not in owed:
            owed[key] = [(person, part * -len(copies)) for person, part in dues.items()]
        yield from ((person, copies[0], part) for person, part in owed[key])


def _credited(attendance: Attendance, duties: Iterable[Duty]) -> Iterator[Duty]:
    """With nobody there to owe it, a duty earns no credit."""
    held = (duty for duty in duties if duty.person and in_balance(attendance.problem, duty))
    return (duty for duty in held if attendance.dues(duty))


def _with_effort(
    before: Mapping[str, Fraction], attendance: Attendance, duties: Iterable[Duty]
) -> dict[str, Fraction]:
    """Balances, plus the effort done of these duties, minus the effort due."""
    after = defaultdict(Fraction, before)
    alike: dict[int, list[Duty]] = {}
    for duty in _credited(attendance, duties):
        after[duty.person or ""] += duty.effort
        alike.setdefault(id(attendance.dues(duty)), []).append(duty)
    for same_days in alike.values():
        effort = sum(duty.effort for duty in same_days)
        for person, part in attendance.dues(same_days[0]).items():
            after[person] -= part * effort
    return dict(after)


def turn_after(item: Item, turn: int, person: str | None) -> int:
    """Who is next in the item's `to`, once `person` has taken the turn at position `turn`."""
    size = len(item.to)
    taken = (n for n in range(turn, turn + size) if item.to[n % size] == person)
    return (next(taken, turn) + 1) % size


def reach(problem: Problem) -> timedelta:
    """How far before a duty's start, or after its end, another can lie and still bear on it."""
    days = [rule.days for rule in problem.rules if isinstance(rule, Cap)]
    days += [int(rule.hours // 24) + 1 for rule in problem.rules if isinstance(rule, Rest)]
    return timedelta(max(days, default=1) + 1)


def write_duties(duties: Iterable[Duty]) -> list[dict[str, Any]]:
    """Duties as JSON data that `read_duties` reads back exactly."""
    return [
        duty.to_dict()
        | {"effort": str(duty.effort), "timing": duty.timing.value, "copy": duty.copy}
        for duty in duties
    ]


def read_duties(data: Iterable[Mapping[str, Any]]) -> tuple[Duty, ...]:
    return tuple(
        Duty(
            row["item"],
            datetime.fromisoformat(row["start"]),
            datetime.fromisoformat(row["end"]),
            Fraction(row["effort"]),
            Timing(row["timing"]),
            row["copy"],
            row["person"],
        )
        for row in data
    )


def _texts(values: Mapping[str, object]) -> dict[str, str]:
    return {name: str(value) for name, value in values.items()}


def _fractions(texts: Mapping[str, str]) -> dict[str, Fraction]:
    return {name: Fraction(text) for name, text in texts.items()}
