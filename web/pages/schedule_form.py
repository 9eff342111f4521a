"""The fields that choose a schedule, for rotas and batches."""

from __future__ import annotations

from datetime import datetime, timedelta

from flask import request
from werkzeug.datastructures import MultiDict

from evenhand.formats.faults import Faults
from evenhand.formats.schedule import read_schedule
from evenhand.solver.errors import BadInput, Fault
from evenhand.solver.problem import Schedule
from evenhand.web.pages.editor.days import pattern_row, read_rrule
from evenhand.web.pages.editor.rows import Row

REPEATS = {
    "hourly": "Every hour",
    "daily": "Every day",
    "weekly": "Every week",
    "fortnightly": "Every two weeks",
    "four-weekly": "Every four weeks",
    "monthly": "Every month, on the same date",
    "month-end": "Every month, on its last day",
    "custom": "In some other way",
}
_RULES = {
    "hourly": "FREQ=HOURLY",
    "daily": "FREQ=DAILY",
    "weekly": "FREQ=WEEKLY",
    "fortnightly": "FREQ=WEEKLY;INTERVAL=2",
    "four-weekly": "FREQ=WEEKLY;INTERVAL=4",
    "month-end": "FREQ=MONTHLY;BYMONTHDAY=-1",
}


def fields_of(schedule: Schedule | None, now: datetime) -> dict[str, str]:
    if schedule is None:
        return {
            "start": f"{now + timedelta(days=1):%Y-%m-%d}T09:00",
            "repeat": "weekly",
            "timezone": "",
            "rrule": "",
        }
    start = schedule.start.isoformat(timespec="minutes")
    repeat = next((r for r in REPEATS if _rule(r, start) == schedule.rrule), "custom")
    return {
        "start": start,
        "repeat": repeat,
        "timezone": schedule.timezone,
        "rrule": schedule.rrule,
    }


def custom_row(rrule: str) -> Row:
    """The controls under "In some other way", as they were posted or else as the rule has them."""
    posted = Row.posted(request.form).rows("custom")
    return posted[0] if posted else pattern_row(rrule) if rrule else Row.of(repeat="weekly")


def read(fields: MultiDict[str, str]) -> Schedule:
    start, faults = fields.get("start", ""), Faults()
    custom = next(iter(Row.posted(fields).rows("custom")), Row.of(rrule=fields.get("rrule")))
    rule = _rule(fields.get("repeat", ""), start) or read_rrule(custom, "custom[0]", faults)
    faults.raise_any()
    stated = {"start": start, "timezone": fields.get("timezone") or "UTC", "rrule": rule}
    if (schedule := read_schedule(stated, faults)) is None:
        raise BadInput(Fault(f.place.removeprefix("schedule."), f.message) for f in faults.errors)
    return schedule


def _rule(repeat: str, start: str) -> str | None:
    if repeat == "once":
        return "FREQ=DAILY;COUNT=1"
    if repeat != "monthly":
        return _RULES.get(repeat)
    # A plain monthly rule from the 31st would skip every shorter month.
    day = int(start[8:10]) if start[8:10] in ("29", "30", "31") else None
    days = ",".join(map(str, range(28, day + 1))) if day else ""
    return f"FREQ=MONTHLY;BYMONTHDAY={days};BYSETPOS=-1" if day else "FREQ=MONTHLY"
