"""An instance as a problem document, with nothing left out, and the result as a roster."""

from __future__ import annotations

import json
from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import date, timedelta
from typing import Any

from benchmarks.rosters.instance import Contract, Instance, Roster

_MONDAY = date(2027, 1, 4)


def document(instance: Instance) -> dict[str, Any]:
    [(unfilled, extra)] = {(cover.under, cover.over) for cover in instance.cover}
    who = defaultdict(list)
    for name, contract in instance.staff.items():
        for rule in _rules(contract, instance.days):
            who[json.dumps(rule)].append(f"Nurse {name}")
    successions = [
        {"after": f"Shift {name}", "not": [f"Shift {other}" for other in sorted(shift.not_before)]}
        for name, shift in instance.shifts.items()
        if shift.not_before
    ]
    period = f"FREQ=DAILY;INTERVAL={instance.days}"
    return {
        "kind": "chores",
        "schedule": {"start": f"{_MONDAY}T00:00", "timezone": "UTC", "rrule": period},
        "items": [_item(instance, shift) for shift in instance.shifts],
        "people": [_person(instance, name) for name in instance.staff],
        "rules": successions + [json.loads(rule) | {"who": names} for rule, names in who.items()],
        "weights": {"open": unfilled, "extra": extra},
    }


def roster(instance: Instance, duties: Iterable[dict[str, Any]]) -> Roster:
    lines: dict[str, list[str | None]] = {name: [None] * instance.days for name in instance.staff}
    for duty in duties:
        if duty["person"]:
            line = lines[duty["person"].removeprefix("Nurse ")]
            day = (date.fromisoformat(duty["start"][:10]) - _MONDAY).days
            if line[day]:
                raise AssertionError(f"{duty['person']} has two shifts on day {day}")
            line[day] = duty["item"].removeprefix("Shift ")
    return dict(lines)


def _dates(days: Iterable[int]) -> list[str]:
    return [str(_MONDAY + timedelta(day)) for day in sorted(days)]


def _item(instance: Instance, shift: str) -> dict[str, Any]:
    """All shifts start together, so that nobody can have two in a day."""
    days, minutes = defaultdict(list), instance.shifts[shift].minutes
    for cover in instance.cover:
        if cover.shift == shift:
            days[cover.people].append(cover.day)
    times = {"max": len(instance.staff), "at": "08:00", "minutes": minutes}
    when = [{"dates": _dates(days[count]), "count": count} | times for count in sorted(days)]
    return {"name": f"Shift {shift}", "effort": minutes, "when": when}


def _person(instance: Instance, name: str) -> dict[str, Any]:
    contract, wishes = instance.staff[name], defaultdict(list)
    for request in instance.requests:
        if request.person == name:
            wishes[request.shift, request.want, request.weight].append(request.day)
    return {
        "name": f"Nurse {name}",
        "share": contract.least_minutes + contract.most_minutes,
        "until": _dates([instance.days - 1])[0],
        "cannot": [f"Shift {shift}" for shift, most in contract.most_shifts.items() if not most],
        "unavailable": [{"dates": _dates(contract.days_off)}] if contract.days_off else [],
        "wishes": [
            {"dates": _dates(days), "what": f"Shift {shift}", "want": want, "weight": weight}
            for (shift, want, weight), days in wishes.items()
        ],
    }


def _rules(contract: Contract, days: int) -> Iterator[dict[str, Any]]:
    least, most = contract.least_minutes / 60, contract.most_minutes / 60
    yield {"min": least, "max": most, "of": "hours", "per": "period"}
    yield {"run": {"min": contract.shortest_run, "max": contract.longest_run}}
    if contract.shortest_rest > 1:
        yield {"days_off": {"min": contract.shortest_rest}}
    yield {"max": contract.most_weekends, "of": "weekends", "per": "period"}
    for shift, count in contract.most_shifts.items():
        if 0 < count < days:
            yield {"what": f"Shift {shift}", "max": count, "per": "period"}
