"""Duties laid out by day, for a week, a month or a period."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from enum import StrEnum

from dateutil.relativedelta import relativedelta

from evenhand.solver.recurrence import Span
from evenhand.solver.roster.duties import Timing
from evenhand.solver.roster.explanations import words
from evenhand.store.rotas.duties import NamedDuty
from evenhand.store.rotas.views.grid import days_of


class Zoom(StrEnum):
    WEEK = "week"
    MONTH = "month"
    PERIOD = "period"


@dataclass(frozen=True)
class Window:
    """The week, month or period that has `day` in it."""

    zoom: Zoom
    day: date
    first_weekday: int = 0
    period: Span | None = None
    """That day's period, where periods are a view apart from weeks and months."""

    @property
    def zooms(self) -> list[Zoom]:
        return [zoom for zoom in Zoom if self.period or zoom is not Zoom.PERIOD]

    @property
    def first(self) -> date:
        if self.period and self.zoom is Zoom.PERIOD:
            return self.period.first_day
        return self.day.replace(day=1) if self.zoom is Zoom.MONTH else self._week_of(self.day)

    @property
    def last(self) -> date:
        return self.moved(1) - timedelta(1)

    def moved(self, steps: int) -> date:
        """The first day of a window so many later."""
        if self.period and self.zoom is Zoom.PERIOD:
            return self.first + timedelta(self.period.days) * steps
        step = relativedelta(months=1) if self.zoom is Zoom.MONTH else relativedelta(weeks=1)
        return self.first + step * steps

    @property
    def days(self) -> list[date]:
        """Whole weeks, so that a month has some days of its neighbours."""
        start = self._week_of(self.first)
        return [start + timedelta(n) for n in range((self._week_of(self.last) - start).days + 7)]

    @property
    def title(self) -> str:
        if self.zoom is Zoom.MONTH:
            return f"{self.first:%B %Y}"
        month = "–" if self.first.month == self.last.month else f" {self.first:%B} – "
        return f"{self.first.day}{month}{self.last.day} {self.last:%B %Y}"

    def __contains__(self, day: date) -> bool:
        return self.first <= day <= self.last

    def _week_of(self, day: date) -> date:
        return day - timedelta((day.weekday() - self.first_weekday) % 7)


@dataclass(frozen=True)
class Shift:
    """One occurrence of an item, with each of its places."""

    places: Sequence[NamedDuty]

    @classmethod
    def all_of(cls, duties: Iterable[NamedDuty]) -> list[Shift]:
        grouped: defaultdict[tuple[datetime, datetime, str], list[NamedDuty]] = defaultdict(list)
        for duty in duties:
            grouped[duty.start, duty.end, duty.item_id].append(duty)
        return sorted(map(cls, grouped.values()), key=lambda shift: shift.duty.start)

    @property
    def duty(self) -> NamedDuty:
        return self.places[0]

    @property
    def span(self) -> Span:
        return Span(self.duty.start, self.duty.end)

    @property
    def hours(self) -> str:
        if not self.duty.dated and self.span.days == 1:
            return f"from {self.duty.start:%H:%M}" if self.duty.start.hour else ""
        return words.hours_of(self.duty)

    @property
    def days(self) -> list[date]:
        return list(days_of(self.duty))


@dataclass(frozen=True)
class Layout:
    window: Window
    days: dict[date, list[Shift]]
    periods: dict[Span, list[Shift]]
    """The duties that can be done at any time in their period."""

    @classmethod
    def of(cls, window: Window, duties: Iterable[NamedDuty]) -> Layout:
        layout = cls(window, {day: [] for day in window.days}, {})
        for shift in Shift.all_of(duties):
            if shift.days:
                for day in layout.days.keys() & shift.days:
                    layout.days[day].append(shift)
            elif shift.span.first_day <= window.last and window.first <= shift.span.last_day:
                layout.periods.setdefault(shift.span, []).append(shift)
        return layout

    @property
    def shifts(self) -> list[Shift]:
        return [
            shift for shifts in (*self.days.values(), *self.periods.values()) for shift in shifts
        ]

    def by_item(self) -> dict[tuple[str, str], dict[date, list[NamedDuty]]]:
        """For each item and time of day, who has it on each day. The most frequent come first."""
        table: dict[tuple[str, str], dict[date, list[NamedDuty]]] = {}
        for day, shifts in self.days.items():
            for shift in shifts if day in self.window else ():
                timed = shift.duty.timing is Timing.CLOCK
                starts = f"{shift.duty.start:%H:%M}" if timed else ""
                table.setdefault((shift.duty.item, starts), {}).setdefault(day, []).extend(
                    shift.places
                )
        return dict(sorted(table.items(), key=lambda row: (-len(row[1]), row[0][1])))
