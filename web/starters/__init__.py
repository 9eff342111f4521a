"""The templates that a rota can start from. Each is a document that lacks people and a schedule."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from importlib import resources
from typing import Any

from dateutil.relativedelta import relativedelta

from evenhand.formats.json_text import parse_json
from evenhand.solver.problem import Problem
from evenhand.solver.recurrence import spans
from evenhand.store.rotas.rotas import Settings


@dataclass(frozen=True)
class Starter:
    key: str
    name: str
    about: str
    fewest: int = 1
    """The people that it takes to leave no duty open."""
    repeat: str = "weekly"
    """Its period, as the schedule's form names it."""
    handover: time = time.min
    """The time of day at which one period gives way to the next."""

    def document(self) -> dict[str, Any]:
        return _load(self.key)

    def first_day(self, today: date) -> date:
        """The next Monday, or first of a month, which may be today."""
        if self.repeat == "monthly":
            return today + relativedelta(months=int(today.day > 1), day=1)
        return today + timedelta(-today.weekday() % 7)

    def schedule(self, first_day: date, timezone: str) -> dict[str, str]:
        start = datetime.combine(first_day, self.handover).isoformat(timespec="minutes")
        return {"start": start, "timezone": timezone, "repeat": self.repeat}


STARTERS = {
    starter.key: starter
    for starter in (
        Starter(
            "shared-house", "Shared house", "Cleaning, bins and shopping, weighed by the minute."
        ),
        Starter("housing-co-op", "Housing co-op", "Shared meals, the garden and the books.", 2),
        Starter(
            "on-call",
            "On-call",
            "A primary and a backup around the clock, with rest between turns.",
            2,
            handover=time(10),
        ),
        Starter(
            "volunteers", "Volunteers", "A weekly session, planned a month at a time.", 2, "monthly"
        ),
        Starter(
            "day-and-night",
            "Day and night shifts",
            "Twelve-hour shifts in blocks, with whole weekends and rest after nights.",
            4,
            handover=time(8),
        ),
        Starter(
            "ward",
            "A ward",
            "Earlies, lates and nights in blocks, with days off in pairs and whole weekends.",
            9,
            "fortnightly",
        ),
        Starter(
            "doctors",
            "Doctors on call",
            "A day's call at a time, with rest after it. Weekends and holidays go round.",
            3,
            "four-weekly",
            time(8),
        ),
        Starter("blank", "Something else", "Begin with your own list of chores or shifts."),
    )
}


def settings(problem: Problem) -> Settings:
    """For a new rota: enough notice to publish its first period at once, and some drafts."""
    first = next(spans(problem.schedule), None) if problem.schedule else None
    if first and first.days > 14:
        return Settings(lead_hours=24 * 31, draft_periods=2 if first.days <= 31 else 0)
    return Settings(lead_hours=24 * 7, draft_periods=4)


def example() -> dict[str, Any]:
    """The housing co-op, with people in it."""
    return _load("housing-co-op") | _load("example")


def _load(name: str) -> dict[str, Any]:
    document = parse_json(resources.files(__name__).joinpath(f"{name}.json").read_text("utf-8"))
    return dict(document)
