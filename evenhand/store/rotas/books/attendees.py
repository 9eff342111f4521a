"""Who is there in each allocated period. This is where an absence reaches the ledger."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import UTC, date, datetime, time, timedelta

from sqlalchemy import func, select

from evenhand.solver.dates import Schedule
from evenhand.solver.problem import Kind, Person, Problem
from evenhand.solver.roster.attendance import Attendance
from evenhand.solver.roster.books.bookkeeping import Presence
from evenhand.solver.roster.calendar import each_day
from evenhand.solver.roster.duties import Duty
from evenhand.store.database import Scope
from evenhand.store.rotas.books import postings, seals
from evenhand.store.rotas.directory import Directory
from evenhand.store.rotas.tables import Attendee, PeriodState, StoredDuty, StoredPeriod


def write_down(
    scope: Scope, directory: Directory, period: StoredPeriod, then: Problem, version: int
) -> None:
    """For a period that was allocated from that version, which may no longer be the latest."""
    people, items = directory.people.ids(version), directory.items.ids(version)
    days = _days_of(period)
    for person in then.people:
        since = directory.present.get(people[person.name]) or _gone(scope, directory, person)
        planned, away = (_days_away(who, then.schedule, days) for who in (person, since))
        exempt = frozenset(
            items[i.name] for i in then.items if i.group not in (None, *person.groups)
        )
        attendee = Attendee(period_id=period.id, person_id=people[person.name])
        attendee.presence = Presence(person.share, planned, away, exempt=exempt)
        scope.session.add(attendee)


def plan_again(
    scope: Scope, directory: Directory, period: StoredPeriod, since: date, added: Iterable[Duty]
) -> None:
    """For a period that is divided again from that day, among today's people."""
    problem, items = directory.problem, directory.items.ids()
    days = _days_of(period, added)
    earlier = frozenset(day for day in days if day < since)
    attendees = {attendee.person_id: attendee for attendee in period.attendees}
    with seals.changing(scope, "period.corrected", period.rota_id, period, change=_PLANNED_AGAIN):
        for id_, person in directory.present.items():
            if (attendee := attendees.get(id_)) is None:
                attendee = Attendee(period_id=period.id, person_id=id_)
                attendee.presence = Presence(person.share, earlier, earlier)
                scope.session.add(attendee)
            was, later = attendee.presence, _days_away(person, problem.schedule, days) - earlier
            attendee.presence = replace(
                was,
                share=was.share if earlier else person.share,
                planned=(was.planned & earlier) | later,
                away=(was.away & earlier) | later,
                exempt=frozenset(
                    items[i.name] for i in problem.items if i.group not in (None, *person.groups)
                ),
            )


_PLANNED_AGAIN = "Who is there was taken afresh, to divide the period again."


def follow(scope: Scope, directory: Directory, id_: str, was: Person | None) -> None:
    """Post what follows from a change in one person's days, or from their removal or return."""
    schedule, present = directory.problem.schedule, directory.present.get(id_)
    person = present or (was and _gone(scope, directory, was))
    if not (schedule and person) or (was and _days_told(was) == _days_told(person)):
        return
    for period in _touched(scope, directory, was or person, person):
        attendee = next((a for a in period.attendees if a.person_id == id_), None)
        over, before = period.end <= scope.now, attendee.presence if attendee else None
        away = _days_away(_dated(person) if over else person, schedule, _days_of(period))
        after = before.told(away, over=over) if before else None
        flipped = _newly_barred_or_free(scope, directory, period, id_, was or person, person)
        if after == before and not flipped:
            continue
        cause = f"The days on which {person.name} is there changed."
        cause = cause if present else f"{person.name} has left."
        with seals.changing(scope, "period.corrected", period.rota_id, period, change=cause):
            if attendee and after:
                attendee.presence = after
            for row in flipped:
                row.barred = not row.barred
            if period.published:
                about = [*flipped, *_changed(period, before, after)]
                postings.settle(scope, directory, period, cause, dict.fromkeys(about))


def _changed(
    period: StoredPeriod, before: Presence | None, after: Presence | None
) -> list[StoredDuty]:
    rows = (row for row in period.duties if row.person_id and not row.replaced)
    return [r for r in rows if before and after and before.now(r.by_ids) != after.now(r.by_ids)]


def _newly_barred_or_free(
    scope: Scope, directory: Directory, period: StoredPeriod, id_: str, was: Person, person: Person
) -> list[StoredDuty]:
    """Their duties whose `barred` has to change. One that is over is left as it stands."""

    def barred(who: Person, row: StoredDuty) -> bool:
        # An absence has its own account in the ledger, unless the duty was given in spite of one.
        who = who if row.reason else replace(who, away=(), first_day=None, last_day=None)
        duty = directory.duty(row)
        if duty.dated and duty.start <= scope.now:  # It has begun, and only its own day counts.
            duty = replace(duty, end=duty.start)
        return directory.checker.attendance.day_bar(who, duty) is not None

    own = (r for r in period.duties if r.person_id == id_ and r.end > scope.now and not r.replaced)
    return [row for row in own if barred(was, row) == row.barred != barred(person, row)]


def _touched(
    scope: Scope, directory: Directory, was: Person, person: Person
) -> Sequence[StoredPeriod]:
    """The periods that are not over, and those near any past day that the edit changes."""
    schedule = directory.problem.schedule
    own = StoredPeriod.rota_id == directory.rota.id, StoredPeriod.state == PeriodState.ALLOCATED
    began = scope.session.scalar(select(func.min(StoredPeriod.start)).where(*own)) or scope.now
    past = list(each_day(began.date() - timedelta(1), scope.now.date() + timedelta(1)))
    changed = _days_away(_dated(was), schedule, past) ^ _days_away(_dated(person), schedule, past)
    wanted = StoredPeriod.end > scope.now
    if changed:
        first, last = (datetime.combine(day, time(), UTC) for day in (min(changed), max(changed)))
        wanted |= (StoredPeriod.end > first - timedelta(8)) & (
            StoredPeriod.start < last + timedelta(2)
        )
    return scope.session.scalars(
        select(StoredPeriod).where(*own, wanted).order_by(StoredPeriod.start)
    ).all()


def _gone(scope: Scope, directory: Directory, person: Person) -> Person:
    """Someone who has been removed is there until the end of today."""
    today = directory.local(scope.now).date()
    return replace(person, last_day=min(person.last_day or today, today))


def _days_of(period: StoredPeriod, added: Iterable[Duty] = ()) -> list[date]:
    """The period's days, and any later ones into which its duties run."""
    ends = (duty.last_day for duty in (*(row.by_ids for row in period.duties), *added))
    return list(each_day(period.span.first_day, max([period.span.last_day, *ends])))


def _days_away(person: Person, schedule: Schedule | None, days: Iterable[date]) -> frozenset[date]:
    attendance = Attendance(Problem(Kind.CHORES, (), (person,), schedule=schedule))
    return frozenset(day for day in days if not attendance.there(person, day))


def _dated(person: Person) -> Person:
    """With only the absences that name their days: "every Friday" does not reach into the past."""
    named = tuple(days for days in person.away if days.first_day or days.dates)
    return replace(person, away=named, first_day=None)


def _days_told(person: Person) -> tuple[object, ...]:
    return person.away, person.first_day, person.last_day, person.unavailable
