"""The fields that choose a schedule, for rotas and batches."""

from __future__ import annotations

from collections.abc import Mapping
from datetime import datetime, timedelta

from evenhand.formats.faults import Faults
from evenhand.formats.schedule import read_schedule
from evenhand.solver.errors import BadInput, Fault
from evenhand.solver.problem import Schedule

REPEATS = {
    "daily": "Every day",
    "weekly": "Every week",
    "fortnightly": "Every two weeks",
    "monthly": "Every month, on the same date",
    "month-end": "Every month, on its last day",
    "custom": "By a rule of my own",
}
_RULES = {
    "daily": "FREQ=DAILY",
    "weekly": "FREQ=WEEKLY",
    "fortnightly": "FREQ=WEEKLY;INTERVAL=2",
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


def read(fields: Mapping[str, str]) -> Schedule:
    start, faults = fields.get("start", ""), Faults()
    rule = _rule(fields.get("repeat", ""), start) or fields.get("rrule", "")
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
