"""An iCalendar file as a table with a row for each event, which is then read like any other."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from itertools import islice
from typing import Any, NamedTuple

from evenhand.formats.faults import Invalid, quoted
from evenhand.formats.names import fold, tidy
from evenhand.formats.rrule import read_day_rule
from evenhand.formats.sheets.cells import Sheet, SheetBuilder
from evenhand.formats.tables.timetable import UNNAMED_DUTY
from evenhand.formats.vocabulary.words import mentions
from evenhand.solver.errors import BadInput
from evenhand.solver.rrule import Recurrence
from evenhand.solver.zones import time_zones, zone

MAX_EVENTS = 50_000
_AHEAD = timedelta(366)
"""How far an event that repeats for ever is followed, beyond today or its own start."""
_SEPARATOR = re.compile(r" ?: | [-–—|] | ?[(\[]")
_WORK_BESIDE_A_NAME = re.compile(
    r"(?:(.+?) (?:is )?)?(on[ -]?call|on duty|(?:on )?(?:annual |sick )?leave|"
    r"vacation|holiday|pto|ooo)(?: (.+))?",
    re.I,
)


class _Event(NamedTuple):
    start: date
    end: date
    """A day is the last one, and a moment is when it ends."""
    summary: str
    attendees: str


def is_calendar(text: str) -> bool:
    return text.lstrip()[:15].upper() == "BEGIN:VCALENDAR"


def events_sheet(text: str, today: date, timezone: str | None) -> tuple[Sheet, str]:
    """The table, and the time zone of its times: the one given, or else the calendar's own."""
    from icalendar import Calendar  # Only calendars pay for it.

    try:
        calendar = Calendar.from_ical(text.strip().encode())
        parts = [part for part in calendar.walk("VEVENT") if "DTSTART" in part]
        stated = [
            calendar.get("X-WR-TIMEZONE"),
            *(part["DTSTART"].params.get("TZID") for part in parts[:1]),
        ]
        timezone = timezone or next((str(name) for name in stated if name in time_zones()), "UTC")
        events = list(islice(_events(parts, today, zone(timezone)), MAX_EVENTS + 1))
    except Invalid as invalid:
        raise BadInput.at("file", str(invalid)) from None
    except (ValueError, TypeError, AttributeError, LookupError, ArithmeticError, OSError):
        raise BadInput.at("file", "This calendar is damaged. Export it again.") from None
    if not 0 < len(events) <= MAX_EVENTS:
        message = f"This calendar has {'more than the limit of 50,000' if events else 'no'} events."
        raise BadInput.at("file", message)
    events.sort(key=lambda event: str(event.start))
    name = tidy(str(calendar.get("X-WR-CALNAME", ""))) or UNNAMED_DUTY
    named = _people_and_duties(events)
    builder = SheetBuilder()
    builder.add_row([builder.code(word) for word in ("Start", "End", "Person", "Duty")])
    for event, (person, duty) in zip(events, named, strict=True):
        builder.add_row(
            [builder.code(str(text)) for text in (event.start, event.end, person, duty or name)]
        )
    return builder.sheet(name, "calendar"), timezone


def _events(parts: Sequence[Any], today: date, local: tzinfo) -> Iterator[_Event]:
    def here(moment: date) -> date:
        if isinstance(moment, datetime) and moment.tzinfo:
            return moment.astimezone(local).replace(tzinfo=None)
        return moment

    moved = {
        (str(p.get("UID")), here(p["RECURRENCE-ID"].dt)) for p in parts if "RECURRENCE-ID" in p
    }
    for part in parts:
        if str(part.get("STATUS", "")).upper() == "CANCELLED":
            continue
        start = part["DTSTART"].dt
        length = (
            part["DTEND"].dt - start
            if "DTEND" in part
            else part["DURATION"].dt
            if "DURATION" in part
            else timedelta()
        )
        if not isinstance(start, datetime):
            length = max(length - timedelta(1), timedelta())
        skipped = {here(day.dt) for days in _each(part, "EXDATE") for day in days.dts}
        added = [day.dt for days in _each(part, "RDATE") for day in days.dts]
        names = (tidy(str(who.params.get("CN", ""))) for who in _each(part, "ATTENDEE"))
        summary, attendees = tidy(str(part.get("SUMMARY", ""))), " & ".join(filter(None, names))
        for moment in dict.fromkeys([*_starts(part, start, today), *added]):
            replaced = "RECURRENCE-ID" not in part and (str(part.get("UID")), here(moment)) in moved
            if not replaced and here(moment) not in skipped:
                yield _Event(here(moment), here(moment + length), summary, attendees)


def _each(part: Any, name: str) -> list[Any]:
    found = part.get(name, [])
    return found if isinstance(found, list) else [found]


def _starts(part: Any, start: date, today: date) -> Iterator[date]:
    if "RRULE" not in part:
        yield start
        return
    stated = dict(part["RRULE"])
    until = next(iter(stated.pop("UNTIL", ())), None)
    try:
        rule = read_day_rule(type(part["RRULE"])(stated).to_ical().decode())
    except Invalid as invalid:
        raise Invalid(
            f"The repeats of {quoted(str(part.get('SUMMARY', '')))} cannot be read. {invalid}"
        ) from None
    timed = isinstance(start, datetime)
    first = start if isinstance(start, datetime) else datetime.combine(start, time())
    end = (
        until
        if isinstance(until, datetime)
        else datetime.combine(until or max(today, first.date()) + _AHEAD, time.max)
    )
    end = end.astimezone(first.tzinfo or UTC) if end.tzinfo else end
    times = Recurrence.parse(rule).times(first.replace(tzinfo=None), last=end.date())
    for moment in islice(times, MAX_EVENTS + 1):
        if moment <= end.replace(tzinfo=None):
            yield moment.replace(tzinfo=first.tzinfo) if timed else moment.date()


def _people_and_duties(events: Sequence[_Event]) -> list[tuple[str, str]]:
    """A title is `Marit`, `On call: Marit` or `Marit (bins)`. The name is the part that varies."""
    if len({event.attendees for event in events} - {""}) > len({event.summary for event in events}):
        return [(event.attendees, event.summary) for event in events]
    titles = [_parts(event.summary) for event in events]
    width = Counter(map(len, titles)).most_common(1)[0][0]
    columns = [
        {fold(text) for text in c}
        for c in zip(*(t for t in titles if len(t) == width), strict=True)
    ]

    def is_work(text: str) -> bool:
        return mentions(text, "work", "leave")

    at = max(range(width), key=lambda n: (not any(map(is_work, columns[n])), len(columns[n]), n))
    found = []
    for title in titles:
        n = (
            at
            if len(title) == width
            else next((n for n, t in enumerate(title) if fold(t) in columns[at]), 0)
        )
        found.append((title[n], " ".join(title[:n] + title[n + 1 :])))
    return found


def _parts(summary: str) -> list[str]:
    parts = [part for text in _SEPARATOR.split(summary) if (part := text.strip(" )]"))]
    if (
        len(parts) == 1
        and (match := _WORK_BESIDE_A_NAME.fullmatch(summary))
        and bool(match[1]) != bool(match[3])
    ):
        return [part for part in match.groups() if part]
    return parts or [""]
