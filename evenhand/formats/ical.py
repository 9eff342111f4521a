"""A person's chores as an iCalendar feed."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import UTC, datetime

from icalendar import Calendar, Event


@dataclass(frozen=True)
class Entry:
    uid: str
    """The same for as long as the chore exists, so that a calendar updates it in place."""
    summary: str
    start: datetime
    end: datetime
    changed: datetime
    revision: int
    cancelled: bool


def write_calendar(name: str, entries: Iterable[Entry]) -> bytes:
    """Times are in UTC: each is a single instant, and every client reads UTC the same way."""
    feed = Calendar()
    feed.add("prodid", "-//Evenhand//Rota//EN")
    feed.add("version", "2.0")
    feed.add("x-wr-calname", name)
    for entry in entries:
        event = Event()
        event.add("uid", entry.uid)
        event.add("summary", entry.summary)
        event.add("dtstart", entry.start.astimezone(UTC))
        event.add("dtend", entry.end.astimezone(UTC))
        event.add("dtstamp", entry.changed.astimezone(UTC))
        event.add("sequence", entry.revision)
        event.add("status", "CANCELLED" if entry.cancelled else "CONFIRMED")
        event.add("transp", "TRANSPARENT")
        feed.add_component(event)
    return bytes(feed.to_ical())
