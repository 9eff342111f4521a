"""What a new version of its problem does to a rota. This is where an absence reaches the ledger.

Shares, efforts and dates bear only on periods still to be allocated, and removing a person posts
nothing. An absence changes who is there in the periods that it covers, and each of those that is
published posts the corrections that follow.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace
from datetime import UTC, date, datetime, time, timedelta

from sqlalchemy import func, select

from evenhand.solver.errors import BadInput
from evenhand.solver.problem import Kind, Person, Problem, Schedule
from evenhand.solver.roster.attendance import Attendance
from evenhand.store.database import Scope
from evenhand.store.problems.tables import Sort
from evenhand.store.rotas.books import postings, seals
from evenhand.store.rotas.tables import Period, PeriodState, Rota, RotaState

Ids = Mapping[Sort, Mapping[str, str]]


def follow(scope: Scope, rota: Rota, old: Problem, old_ids: Ids, new: Problem, ids: Ids) -> None:
    if rota.state is not RotaState.ENDED:
        if new.schedule is None:
            raise BadInput.at("schedule", "This is a rota, so it needs its schedule.")
        rota.due_at = scope.now
    rota.forecast = None
    rota.renamings += old.title != new.title or any(_renames(old_ids[s], ids[s]) for s in Sort)
    postings.settle_carried(scope, rota, new, ids[Sort.PEOPLE])
    before = {old_ids[Sort.PEOPLE][person.name]: person for person in old.people}
    for person in new.people:
        was = before.get(person_id := ids[Sort.PEOPLE][person.name])
        if was and new.schedule and _comings(was) != _comings(person):
            for period in _touched(scope, rota, was, person, new.schedule):
                _attend(scope, period, person_id, person, new.schedule)


def days_of(period: Period) -> list[date]:
    """The period's days, and any later ones into which its duties run."""
    span = period.span
    return _days(span.first_day, max([span.last_day, *(d.by_ids.last_day for d in period.duties)]))


def days_away(person: Person, schedule: Schedule | None, days: Iterable[date]) -> frozenset[date]:
    attendance = Attendance(Problem(Kind.CHORES, (), (person,), schedule=schedule))
    return frozenset(day for day in days if not attendance.there(person, day))


def _attend(scope: Scope, period: Period, id_: str, person: Person, schedule: Schedule) -> None:
    attendee = next((a for a in period.attendees if a.person_id == id_), None)
    if attendee is None:
        return
    days, over, was = days_of(period), period.end <= scope.now, attendee.presence
    now = was.told(days_away(_dated(person) if over else person, schedule, days), over=over)
    if now != was:
        cause = f"The days on which {person.name} is there changed."
        with seals.changing(scope, "period.corrected", period.rota_id, period, change=cause):
            attendee.presence = now
            if period.published:
                postings.settle(scope, period, cause)


def _touched(
    scope: Scope, rota: Rota, was: Person, person: Person, schedule: Schedule
) -> list[Period]:
    """The periods that have not ended, and those near any past day that the edit changes."""
    own = Period.rota_id == rota.id, Period.state == PeriodState.ALLOCATED
    began = scope.session.scalar(select(func.min(Period.start)).where(*own)) or scope.now
    past = _days(began.date() - timedelta(1), scope.now.date() + timedelta(1))
    changed = days_away(_dated(was), schedule, past) ^ days_away(_dated(person), schedule, past)
    wanted = Period.end > scope.now
    if changed:
        first, last = (datetime.combine(day, time(), UTC) for day in (min(changed), max(changed)))
        wanted |= (Period.end > first - timedelta(8)) & (Period.start < last + timedelta(2))
    return list(scope.session.scalars(select(Period).where(*own, wanted).order_by(Period.start)))


def _dated(person: Person) -> Person:
    """With only the absences that name their days: "every Friday" does not reach into the past."""
    named = tuple(days for days in person.away if days.first_day or days.dates)
    return replace(person, away=named, first_day=None)


def _comings(person: Person) -> tuple[object, ...]:
    return person.away, person.first_day, person.last_day


def _renames(before: Mapping[str, str], after: Mapping[str, str]) -> bool:
    staying = set(after.values())
    return any(id_ in staying and after.get(name) != id_ for name, id_ in before.items())


def _days(first: date, last: date) -> list[date]:
    return [first + timedelta(n) for n in range((last - first).days + 1)]
