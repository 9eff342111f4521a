"""A rota's turns as a problem: the past becomes balances, and the future becomes pins."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date, time, timedelta
from statistics import median_high
from typing import Any

from evenhand.formats.faults import quoted
from evenhand.formats.history import balances, pattern
from evenhand.formats.history.occasions import Occasion, add_days
from evenhand.formats.history.turns import History, Turn
from evenhand.formats.mapping.table import MappedTable
from evenhand.formats.names import fold
from evenhand.formats.options import Options, Tally
from evenhand.formats.sheets.answers import Answers, Named
from evenhand.formats.vocabulary.dates import MINUTES_A_DAY, Hours
from evenhand.formats.vocabulary.shifts import Mark
from evenhand.solver.dates import Days
from evenhand.solver.phrases import counted, listed
from evenhand.solver.recurrence import days_of

_YEARS = range(2000, 2200)
"""In which a schedule may start."""


@dataclass(frozen=True)
class Takeover:
    tallies: tuple[Tally, ...]
    fields: dict[str, Any]
    """For the document, where no sheet gives them: `schedule`, `pins` and `rules`."""


def take_over(table: MappedTable, answers: Answers, options: Options) -> Takeover:
    """Adds the table's people with their balances, and its items with their days."""
    history = History(table, answers, options.today)
    turns, place = history.turns, table.place
    if not table.having("date", "duties"):
        return Takeover((), {})
    by_item: defaultdict[Named, list[Turn]] = defaultdict(list)
    for turn in turns:
        by_item[turn.item].append(turn)
    for item, own in by_item.items():
        places = Counter(turn.when.key for turn in own if turn.person)
        if places and (usual := median_high(places.values())) > 1:
            item.details.setdefault("count", usual)
    start = options.takeover or _start(turns, options.today)
    hours = pattern.usual_hours(by_item)
    _keep_days_off(history, start, hours)
    _weigh_by_hours(table, answers)
    balances.separate_pools(turns, answers, table.mapping.pools)
    past = [turn for turn in turns if not _is_coming(turn.when, start)]
    tallies = balances.carry_balances(past, answers, place)
    if all(turn.when.weekday is None for turn in turns):
        return Takeover(tallies, {})

    occasions = {turn.when for turn in turns if turn.person}
    for item, own in by_item.items():
        if whens := _whens(item, own, pattern.repeats(own, occasions), start, hours.get(item)):
            item.details["when"] = whens
    if undated := [quoted(item.name) for item in by_item if "when" not in item.details]:
        told = f"No pattern was found in the days of {listed(undated)}, so each comes once a week."
        answers.faults.warn(place, f"{told} Give it its days, or remove it.")
    coming = ((w.day, item, p) for w, item, p in turns if p and _is_coming(w, start))
    pins = [{"person": p.name, "item": i.name, "date": str(d)} for d, i, p in dict.fromkeys(coming)]
    told = f"The rota carries on from {start}, with each duty on its usual days."
    if pins:
        told += f" What the sheet has from then on stays: {counted(len(pins), 'duty', 'duties')}."
    answers.faults.warn(place, f"{told} Pass --takeover to choose another day.")
    zone = options.zone or "UTC"
    schedule = {"start": f"{start}T00:00", "timezone": zone, "rrule": "FREQ=WEEKLY"}
    rules = list(pattern.kept_rules(turns))
    return Takeover(tallies, {"schedule": schedule, "pins": pins, "rules": rules})


def _is_coming(when: Occasion, start: date) -> bool:
    return when.day is not None and when.day >= start


def _keep_days_off(history: History, start: date, hours: Mapping[Named, Hours]) -> None:
    """Nobody is to fill a gap on a day that the sheet has already given them off.

    A night that runs into such a day would be barred too, so that day is not kept.
    """
    working = set()
    for when, item, person in history.turns:
        at, minutes = hours.get(item, (time(), 1))
        midnights = (at.hour * 60 + at.minute + minutes - 1) // MINUTES_A_DAY
        if when.day:
            working |= {(person, when.day + timedelta(n)) for n in range(midnights + 1)}
    for (person, mark), own in history.off.items():
        own = [when for when in own if when.day and (person, when.day) not in working]
        days = own if mark is None else [when for when in own if _is_coming(when, start)]
        add_days(person, "away" if mark in (None, Mark.LEAVE) else "unavailable", days)


def _weigh_by_hours(table: MappedTable, answers: Answers) -> None:
    """Once the user has given every code its hours, a long shift counts for more."""
    stated = {fold(d.name or code) for code, d in table.mapping.duties.items() if d.hours}
    items = answers.items.entries.values()
    if all(fold(item.name) in stated for item in items):
        for item in items:
            item.details.setdefault("effort", item.hours and item.hours.minutes)


def _start(turns: Sequence[Turn], today: date) -> date:
    """Today if the rota is under way, and else the day after it ends, or the coming Monday."""
    days = [day for turn in turns for day in turn.when.days if turn.person]
    if not days or max(days) < today or max(days).year not in _YEARS:
        return today + timedelta(-today.weekday() % 7)
    if min(days) < today:
        return today
    handover = any(turn.when.last == max(days) and turn.when.hours for turn in turns)
    return max(days) + timedelta(not handover)


def _whens(
    item: Named,
    own: Sequence[Turn],
    repeats: Sequence[pattern.Repeat],
    start: date,
    hours: Hours | None,
) -> list[dict[str, Any]]:
    """The pattern, and beside it whatever the sheet's future has that the pattern lacks."""
    coming = {(t.when.day, t.person) for t in own if t.when.day and t.when.day >= start}
    wanted = Counter(day for day, person in coming if person)
    called_off = {day for day, _ in coming} - wanted.keys()
    last = max((day for day, _ in coming), default=start)
    whens: list[tuple[dict[str, Any], int]] = []
    for rrule, places, first in repeats:
        days = set(days_of(Days(first, rrule=rrule), start, start, last))
        wanted.subtract(dict.fromkeys(days, places))
        stated = {"from": first and str(first), "except": sorted(map(str, called_off & days))}
        whens.append(
            ({"rrule": rrule, **{key: value for key, value in stated.items() if value}}, places)
        )
    for places in sorted({places for places in wanted.values() if places > 0}):
        whens.append(
            ({"dates": sorted(str(day) for day in wanted if wanted[day] == places)}, places)
        )
    clock = {"at": f"{hours.at:%H:%M}", "minutes": hours.minutes} if hours else {}
    usual = item.details.get("count", 1)
    return [days | clock | ({} if places == usual else {"count": places}) for days, places in whens]
