"""The days that a request asks for, and the calendar that organisers and members see of them."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import date, datetime, time, timedelta
from typing import Any

from flask import request, url_for

from evenhand.formats.faults import Invalid
from evenhand.formats.fields import read_date
from evenhand.solver.problem import Problem
from evenhand.solver.recurrence import Span, spans
from evenhand.solver.zones import zone
from evenhand.store.database import Scope
from evenhand.store.errors import NotFound
from evenhand.store.rotas import duties
from evenhand.store.rotas.directory import Directory
from evenhand.store.rotas.duties import NamedDuty
from evenhand.store.rotas.tables import Rota
from evenhand.store.rotas.views.grid import YEARS, today_in, zone_of
from evenhand.web.pages.rotas.layout import Layout, Shift, Window, Zoom

_HUES, _NEXT_SHOWN = 12, 6
_FEW_WEEKS = range(14, 57, 7)


@dataclass(frozen=True)
class View:
    """Which days of a rota are asked for, and whose."""

    title: str
    timezone: str
    today: date
    window: Window
    people: dict[str, str]
    """Names by id, in the rota's order."""
    only: str
    """The id of the one person whose duties are shown, if not everyone's are."""
    groups: list[str]
    group: str
    """The one group whose people the grid shows, if it does not show everyone."""

    @classmethod
    def of(cls, scope: Scope, directory: Directory) -> View:
        problem = directory.problem
        today = today_in(problem, scope.now)
        return cls(
            title=directory.rota.problem.name,
            timezone=zone_of(problem),
            today=today,
            window=_window(problem, today),
            people={id_: person.name for id_, person in directory.present.items()},
            only=request.args.get("person", ""),
            groups=list(dict.fromkeys(g for person in problem.people for g in person.groups)),
            group=request.args.get("group", ""),
        )

    @property
    def who(self) -> str | None:
        return self.people.get(self.only) or (self.group if self.group in self.groups else None)

    def address(self, endpoint: str | None = None, **changes: object) -> str:
        """This page, or another of the same rota, with some of the query changed."""
        query: dict[str, object] = {"view": self.window.zoom, "date": self.window.day}
        query |= {"person": self.only or None, "group": self.group or None}
        arguments: dict[str, Any] = (request.view_args or {}) | query | changes
        return url_for(endpoint or str(request.endpoint), **arguments)


@dataclass(frozen=True)
class Calendar(View):
    layout: Layout
    now: list[Shift]
    next: list[Shift]
    link_to: Callable[[NamedDuty], str | None]

    @classmethod
    def asked(
        cls,
        scope: Scope,
        rota: Rota,
        link_to: Callable[[NamedDuty], str | None] = lambda _: None,
        unpublished: bool = False,
    ) -> Calendar:
        view = View.of(scope, Directory.of(scope, rota))
        start, end = (
            datetime.combine(day, time.min, zone(view.timezone))
            for day in (view.window.days[0], view.window.days[-1] + timedelta(1))
        )
        whose = view.only or None
        found = duties.between(
            scope, rota, start, end, person_id=whose, drafts=True, unpublished=unpublished
        )
        return cls(
            **vars(view),
            layout=Layout.of(view.window, found),
            now=_dated(duties.on_at(scope, rota, scope.now)),
            next=_next(scope, rota),
            link_to=link_to,
        )

    def hue(self, person_id: str | None) -> str:
        """A class that gives the person their colour."""
        return f"hue-{[*self.people].index(person_id) % _HUES}" if person_id in self.people else ""


def _window(problem: Problem, today: date) -> Window:
    """Unless the query says otherwise: a period of a few weeks, a busy rota's week, or a month."""
    first = next(spans(problem.schedule), None) if problem.schedule else None
    weekly = first is not None and first.days % 7 == 0 and first.days < 28
    busy = first is not None and first.days < 28 and (problem.has_dates or first.days == 1)
    day = max(today, first.first_day) if first else today
    try:
        day = read_date(request.args.get("date") or str(day))
    except Invalid as invalid:
        raise NotFound(str(invalid)) from None
    if day.year not in YEARS:
        raise NotFound(f"The calendar runs from {YEARS[0]} to {YEARS[-1]}.")
    first_weekday = first.first_day.weekday() if first and weekly else 0
    period = _period_on(problem, day)
    usual = Zoom.PERIOD if period else Zoom.WEEK if busy else Zoom.MONTH
    window = Window(usual, day, first_weekday, period)
    asked = next((zoom for zoom in window.zooms if zoom == request.args.get("view")), usual)
    return replace(window, zoom=asked)


def _period_on(problem: Problem, day: date) -> Span | None:
    """Only for periods of a few weeks, which neither a week nor a month shows whole."""
    evening = datetime.combine(day, time.max, zone(zone_of(problem)))
    span = next(spans(problem.schedule, after=evening), None) if problem.schedule else None
    if not (span and problem.schedule and "WEEKLY" in problem.schedule.rrule):
        return None
    return span if span.first_day <= day and span.days in _FEW_WEEKS else None


def _next(scope: Scope, rota: Rota) -> list[Shift]:
    """What starts first, with the rest of that day if it has only a few duties."""
    first = _dated(duties.next_after(scope, rota, scope.now))
    if not first:
        return []
    start, day = first[0].duty.start, first[0].duty.day
    following = _dated(duties.between(scope, rota, start, start + timedelta(1)))
    later = [shift for shift in following if shift.duty.start > start and shift.duty.day == day]
    few = sum(len(shift.places) for shift in first + later) <= _NEXT_SHOWN
    return first + later if few else first


def _dated(found: list[NamedDuty]) -> list[Shift]:
    return Shift.all_of(duty for duty in found if duty.dated)
