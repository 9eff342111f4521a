"""The calendar that a request asks for. Organisers, members and the team link all see this one."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta

from flask import request, url_for

from evenhand.formats.faults import Invalid
from evenhand.formats.fields import read_date
from evenhand.solver.problem import Problem
from evenhand.solver.recurrence import spans
from evenhand.solver.zones import zone
from evenhand.store.database import Scope
from evenhand.store.errors import NotFound
from evenhand.store.problems import problems
from evenhand.store.problems.identities import Identities
from evenhand.store.rotas import duties
from evenhand.store.rotas.duties import NamedDuty
from evenhand.store.rotas.tables import Rota
from evenhand.web.pages.rotas.grid import Grid, Shift, Window, Zoom

_HUES, _NEXT_SHOWN = 12, 6
_YEARS = range(2000, 2300)


@dataclass(frozen=True)
class Calendar:
    title: str
    timezone: str
    today: date
    grid: Grid
    now: list[Shift]
    next: list[Shift]
    people: dict[str, str]
    """Names by id, in the rota's order."""
    only: str
    """The id of the one person whose duties are shown, if not everyone's are."""
    link_to: Callable[[NamedDuty], str | None]

    @classmethod
    def asked(
        cls,
        scope: Scope,
        rota: Rota,
        link_to: Callable[[NamedDuty], str | None] = lambda _: None,
        unpublished: bool = False,
    ) -> Calendar:
        problem = problems.version(scope, rota.problem).problem
        timezone, today = _zone_of(problem), today_in(problem, scope.now)
        window, only = _window(problem, today), request.args.get("person", "")
        start, end = (
            datetime.combine(day, time.min, zone(timezone))
            for day in (window.days[0], window.days[-1] + timedelta(1))
        )
        found = duties.between(
            scope, rota, start, end, person_id=only or None, drafts=True, unpublished=unpublished
        )
        ids = Identities.of(scope.session, rota.id).ids()
        return cls(
            title=rota.problem.name,
            timezone=timezone,
            today=today,
            grid=Grid.of(window, found),
            now=_dated(duties.on_at(scope, rota, scope.now)),
            next=_next(scope, rota),
            people={ids[name]: name for name in problem.person_positions},
            only=only,
            link_to=link_to,
        )

    def hue(self, person_id: str | None) -> str:
        """A class that gives the person their colour."""
        return f"hue-{[*self.people].index(person_id) % _HUES}" if person_id in self.people else ""

    def address(self, endpoint: str | None = None, **changes: object) -> str:
        """This page, or another of the same rota, with some of the query changed."""
        window = self.grid.window
        query = {"view": window.zoom, "date": window.day, "person": self.only or None} | changes
        return url_for(endpoint or str(request.endpoint), **request.view_args or {}, **query)  # type: ignore[arg-type]


def today_in(problem: Problem, now: datetime) -> date:
    return now.astimezone(zone(_zone_of(problem))).date()


def _zone_of(problem: Problem) -> str:
    """A rota that has ended may since have lost its schedule."""
    return problem.schedule.timezone if problem.schedule else "UTC"


def _window(problem: Problem, today: date) -> Window:
    """Unless the query says otherwise: a week of a busy rota, and a month of any other."""
    first = next(spans(problem.schedule), None) if problem.schedule else None
    weekly = first is not None and first.days % 7 == 0 and first.days < 28
    busy = first is not None and first.days < 28 and (problem.has_dates or first.days == 1)
    zoom = next((z for z in Zoom if z == request.args.get("view")), None)
    day = max(today, first.first_day) if first else today
    try:
        day = read_date(request.args.get("date") or str(day))
    except Invalid as invalid:
        raise NotFound(str(invalid)) from None
    if day.year not in _YEARS:
        raise NotFound(f"The calendar runs from {_YEARS[0]} to {_YEARS[-1]}.")
    first_weekday = first.first_day.weekday() if first and weekly else 0
    return Window(zoom or (Zoom.WEEK if busy else Zoom.MONTH), day, first_weekday)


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
