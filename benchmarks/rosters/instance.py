"""The benchmark's own files, and its own score. Nothing here uses Evenhand."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise
from pathlib import Path
from typing import NamedTuple, TypeAlias

Line: TypeAlias = Sequence[str | None]
"""One person's shift on each day."""
Roster: TypeAlias = dict[str, Line]


class Shift(NamedTuple):
    minutes: int
    not_before: frozenset[str]
    """The shifts that may not be on the next day."""


class Contract(NamedTuple):
    most_shifts: dict[str, int]
    days_off: frozenset[int]
    most_minutes: int
    least_minutes: int
    longest_run: int
    shortest_run: int
    shortest_rest: int
    most_weekends: int


class Request(NamedTuple):
    person: str
    day: int
    shift: str
    weight: int
    want: bool


class Cover(NamedTuple):
    day: int
    shift: str
    people: int
    under: int
    over: int


@dataclass(frozen=True)
class Instance:
    """Day 0 is a Monday."""

    days: int
    shifts: dict[str, Shift]
    staff: dict[str, Contract]
    requests: list[Request]
    cover: list[Cover]

    def lost(self, roster: Roster) -> list[Request]:
        return [r for r in self.requests if (roster[r.person][r.day] == r.shift) != r.want]

    def score(self, roster: Roster) -> int:
        staffed = Counter(place for line in roster.values() for place in enumerate(line))
        beyond = ((cover, staffed[cover.day, cover.shift] - cover.people) for cover in self.cover)
        cover = sum(max(-people * own.under, people * own.over) for own, people in beyond)
        return cover + sum(request.weight for request in self.lost(roster))

    def faults(self, roster: Roster) -> list[str]:
        """The hard rules that are broken."""
        return [
            f"{name}: {fault}"
            for name, contract in self.staff.items()
            for fault in (
                *self._totals(contract, roster[name]),
                *self._order(contract, roster[name]),
            )
        ]

    def _totals(self, contract: Contract, line: Line) -> Iterator[str]:
        worked = {day: shift for day, shift in enumerate(line) if shift}
        minutes = sum(self.shifts[shift].minutes for shift in worked.values())
        if not contract.least_minutes <= minutes <= contract.most_minutes:
            yield f"{minutes} minutes"
        if len({day // 7 for day in worked if day % 7 >= 5}) > contract.most_weekends:
            yield "too many weekends"
        for shift, count in Counter(worked.values()).items():
            if count > contract.most_shifts[shift]:
                yield f"too many of {shift}"
        for day in contract.days_off & worked.keys():
            yield f"work on day {day}"

    def _order(self, contract: Contract, line: Line) -> Iterator[str]:
        for first, second in pairwise(line):
            if first and second in self.shifts[first].not_before:
                yield f"{second} after {first}"
        runs = [(working, len(list(days))) for working, days in groupby(line, bool)]
        for working, length in runs:
            if working and length > contract.longest_run:
                yield f"a run of {length}"
        for working, length in runs[1:-1]:
            if length < (contract.shortest_run if working else contract.shortest_rest):
                yield f"only {length} {'on' if working else 'off'}"


def read(path: Path) -> Instance:
    sections: dict[str, list[list[str]]] = {}
    for text in filter(None, map(str.strip, path.read_text().splitlines())):
        if text.startswith("SECTION_"):
            rows = sections[text.removeprefix("SECTION_")] = []
        elif not text.startswith("#"):
            rows.append(text.split(","))
    days_off = {name: frozenset(map(int, days)) for name, *days in sections["DAYS_OFF"]}
    return Instance(
        days=int(sections["HORIZON"][0][0]),
        shifts={
            name: Shift(int(minutes), frozenset(filter(None, barred.split("|"))))
            for name, minutes, barred in sections["SHIFTS"]
        },
        staff={
            name: Contract(
                {shift: int(n) for shift, n in (pair.split("=") for pair in most.split("|"))},
                days_off.get(name, frozenset()),
                *map(int, limits),
            )
            for name, most, *limits in sections["STAFF"]
        },
        requests=[
            Request(person, int(day), shift, int(weight), want)
            for section, want in (("SHIFT_ON_REQUESTS", True), ("SHIFT_OFF_REQUESTS", False))
            for person, day, shift, weight in sections[section]
        ],
        cover=[Cover(int(day), shift, *map(int, rest)) for day, shift, *rest in sections["COVER"]],
    )
