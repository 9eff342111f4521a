"""When each duty comes round, and what the rota has always kept to, from its turns."""

from __future__ import annotations

import math
import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from datetime import date, datetime, time, timedelta
from itertools import pairwise
from statistics import median_high
from typing import Any, NamedTuple

from evenhand.formats.history.occasions import WEEKDAYS, Occasion, weekly
from evenhand.formats.history.turns import Turn
from evenhand.formats.sheets.answers import Named
from evenhand.formats.vocabulary.dates import MINUTES_A_DAY, Hours
from evenhand.formats.vocabulary.words import plain

_FEWEST_DATES = 3
"""Two dates are always some way apart. A third shows whether that repeats."""
_REGULAR = 0.6
"""The part of the gaps that must be the usual one, so that a holiday does not spoil a pattern."""
_FEWEST_TURNS_FOR_A_RULE = 10
"""With fewer, never having happened says little."""
_NIGHT = re.compile(r"l?n|nights?( shift| duty)?|nuit|nacht(dienst)?|noche|notte|noite")


class Repeat(NamedTuple):
    rrule: str
    places: int
    first: date | None = None
    """The day from which a rule with an interval counts."""


def repeats(own: Sequence[Turn], everything: Collection[Occasion]) -> list[Repeat]:
    """Those of one duty, or none if it is irregular. `everything` is each occasion with a turn."""
    places = Counter(turn.when.key for turn in own if turn.person)
    days = sorted({turn.when.day for turn in own if turn.when.day})
    if places and (rule := _sparse_rule(days)):
        return [Repeat(rule, median_high(places.values()), days[0] if "INTERVAL" in rule else None)]
    called_off = {turn.when.key for turn in own} - places.keys()
    by_weekday = defaultdict(list)
    for key, weekday in _calendar(everything).items():
        if key not in called_off:
            by_weekday[weekday].append(places[key])
    by_places = defaultdict(list)
    for weekday, counts in sorted(by_weekday.items()):
        by_places[median_high(counts)].append(weekday)
    return [Repeat(weekly(weekdays), usual) for usual, weekdays in by_places.items() if usual]


def _calendar(occasions: Collection[Occasion]) -> dict[str, int]:
    """The weekday of each day in a week that has any turn. A week with none was a break."""
    days = {when.day for when in occasions if when.day}
    if not days:
        return {when.key: when.weekday for when in occasions if when.weekday is not None}
    mondays, first, last = {day - timedelta(day.weekday()) for day in days}, min(days), max(days)
    weeks = (monday + timedelta(n) for monday in mondays for n in range(len(WEEKDAYS)))
    return {str(day): day.weekday() for day in weeks if first <= day <= last}


def _sparse_rule(days: Sequence[date]) -> str | None:
    """For what comes monthly, or every so many days or weeks."""
    if len(days) < _FEWEST_DATES:
        return None
    if len({(day.year, day.month) for day in days}) == len(days) and (part := _in_a_month(days)):
        steps = ((b.year - a.year) * 12 + b.month - a.month for a, b in pairwise(days))
        interval = f"INTERVAL={step};" if (step := math.gcd(*steps)) > 1 else ""
        return f"FREQ=MONTHLY;{interval}{part}"
    gaps = [(b - a).days for a, b in pairwise(days)]
    [(usual, times)] = Counter(gaps).most_common(1)
    if usual in (1, 7) or times < _REGULAR * len(gaps) or any(gap % usual for gap in gaps):
        return None
    return f"FREQ=DAILY;INTERVAL={usual}" if usual % 7 else f"FREQ=WEEKLY;INTERVAL={usual // 7}"


def _in_a_month(days: Sequence[date]) -> str | None:
    """What the days have in common: their number, or being the second or the last Friday."""
    first, weekday = days[0], WEEKDAYS[days[0].weekday()]
    if all(day.day == first.day for day in days):
        return f"BYMONTHDAY={first.day}"
    if any(day.weekday() != first.weekday() for day in days):
        return None
    if len(weeks := {math.ceil(day.day / len(WEEKDAYS)) for day in days}) == 1:
        return f"BYDAY={weeks.pop()}{weekday}"
    last = all((day + timedelta(weeks=1)).month != day.month for day in days)
    return f"BYDAY=-1{weekday}" if last else None


def usual_hours(by_item: Mapping[Named, Sequence[Turn]]) -> dict[Named, Hours]:
    """Of each duty that has any. Two that one person has held at once are left without."""
    found = {item: hours for item, own in by_item.items() if (hours := item.hours or _hours(own))}
    held = defaultdict(set)
    for item, (at, minutes) in found.items():
        for when, _, person in by_item[item]:
            if person and when.day:
                start = datetime.combine(when.day, at)
                held[person].add((start, start + timedelta(minutes=minutes), item.position))
    clashing = {
        position
        for spans in held.values()
        for first, second in pairwise(sorted(spans))
        if second[0] < first[1]
        for position in (first[2], second[2])
    }
    return {item: hours for item, hours in found.items() if item.position not in clashing}


def _hours(own: Sequence[Turn]) -> Hours | None:
    starts = {turn.when.day for turn in own}
    # One list ends a week on Sunday, and another on the Monday when the next begins.
    handed_over = any(when.last in starts and when.last != when.day for when, *_ in own)
    spans = Counter(
        when.hours
        or (
            Hours(time(), (len(when.days) - handed_over) * MINUTES_A_DAY) if when.days[1:] else None
        )
        for when, *_ in own
    )
    return spans.most_common(1)[0][0]


def kept_rules(turns: Sequence[Turn]) -> Iterator[dict[str, Any]]:
    """Codes do not say their hours, so nothing else would stop a day shift after a night."""
    had: defaultdict[tuple[Named, date | str], list[Named]] = defaultdict(list)
    for when, item, person in turns:
        if person:
            had[person, when.day or when.key].append(item)
    items = list(dict.fromkeys(item for own in had.values() for item in own))
    if len(items) < 2 or len(had) < _FEWEST_TURNS_FOR_A_RULE:
        return
    shared = len({(day, item) for (_, day), own in had.items() for item in own}) > len(
        {day for _, day in had}
    )
    if shared and all(len(own) == 1 for own in had.values()):
        yield {"max": 1, "days": 1}
    dated = {(person, day): own for (person, day), own in had.items() if isinstance(day, date)}
    nights = [item for item in items if dated and _NIGHT.fullmatch(plain(item.name))]
    for night in nights:
        after = (
            dated.get((person, day + timedelta(1)), ())
            for (person, day), own in dated.items()
            if night in own
        )
        seen = {item for own in after for item in own}
        if never := [item.name for item in items if item not in seen and item not in nights]:
            yield {"after": night.name, "not": never}
