"""The times at which the organisation's other rotas have a rota's people.

Only duties with a time of day count. What binds comes first: a period, a repair or a swap keeps
clear of other rotas' periods and pins, and a draft keeps clear of their drafts as well.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import UTC, datetime, time, timedelta

from sqlalchemy import Select, func, select, tuple_
from sqlalchemy.orm import aliased

from evenhand.solver.problem import Problem
from evenhand.solver.recurrence import Span
from evenhand.solver.roster.books.opening import Opening
from evenhand.solver.roster.duties import Duty, Timing, duties_of, read_duties
from evenhand.solver.rota import DutyStatus
from evenhand.solver.zones import zone
from evenhand.store.database import Scope
from evenhand.store.problems.tables import Participant
from evenhand.store.rotas.books import openings
from evenhand.store.rotas.directory import Directory
from evenhand.store.rotas.tables import (
    Repair,
    Rota,
    RotaState,
    StoredDraft,
    StoredDuty,
    StoredPeriod,
)

Times = Mapping[str, tuple[Span, ...]]
"""By the names that this rota has for its people. Nothing says which rota has them, or for what."""

_FOR_EVER = datetime(9000, 1, 1, tzinfo=UTC)
_here, _there = aliased(Participant), aliased(Participant)


def times(scope: Scope, directory: Directory, span: Span, *, drafts: bool = False) -> Times:
    """Those that touch the span, in order."""
    others = defaultdict[str, dict[str, str]](dict)
    for own, rota_id, theirs in scope.session.execute(_same_people(directory.rota.id)):
        others[rota_id][theirs] = directory.people.latest[own]
    found = defaultdict[str, set[tuple[datetime, datetime]]](set)
    pins = defaultdict[str | None, list[Span]](list)
    for duty in map(directory.named, pinned(scope, directory, span) if drafts and others else ()):
        if duty.timing is Timing.CLOCK:
            pins[duty.person].append(Span(duty.start, duty.end))
    for rota_id, names in others.items():
        other = Directory.of(scope, rota_id)
        held = [*_allocated(scope, other, span, names), *pinned(scope, other, span)]
        held += [  # A draft of theirs makes way for a pin here.
            duty
            for duty in (_drafted(scope, other, span) if drafts else ())
            if not any(_overlap(duty, pin) for pin in pins[names.get(duty.person or "")])
        ]
        for duty in held:
            if duty.person in names and duty.timing is Timing.CLOCK and _overlap(duty, span):
                found[names[duty.person]].add((duty.start, duty.end))
    return {
        name: tuple(Span(start.astimezone(UTC), end.astimezone(UTC)) for start, end in sorted(own))
        for name, own in sorted(found.items())
    }


def added_to(
    scope: Scope, directory: Directory, span: Span, opening: Opening, *, drafts: bool = False
) -> Opening:
    """The opening of a period with this span, with the times that its duties could run into."""
    lengths = (when.minutes or 0 for item in directory.problem.items for when in item.when)
    over = timedelta(minutes=max(lengths, default=0), hours=1)  # The clocks may go back.
    reached = Span(span.start, span.end + over)
    return replace(opening, busy=times(scope, directory, reached, drafts=drafts))


def clashes(
    scope: Scope, directory: Directory, duties: Iterable[Duty], *, drafts: bool = False
) -> list[Duty]:
    """Those whose holders another rota has at the time. A pin stands, so it is not among them."""
    timed = [duty for duty in duties if duty.person and duty.timing is Timing.CLOCK]
    if not timed:
        return []
    span = Span(min(duty.start for duty in timed), max(duty.end for duty in timed))
    busy = times(scope, directory, span, drafts=drafts)
    pins = {(pin.item, pin.day, pin.person) for pin in directory.problem.pins}
    return [
        duty
        for duty in timed
        if any(_overlap(duty, taken) for taken in busy.get(duty.person or "", ()))
        and (duty.item, duty.day, duty.person) not in pins
    ]


def make_way(scope: Scope, rota_id: str) -> None:
    """What binds in this rota has changed, so others may have to redo their drafts and repairs.

    They do if one clashes with it now, or if they have a gap which it may have freed someone for.
    """
    for other in {other for _, other, _ in scope.session.execute(_same_people(rota_id))}:
        directory = Directory.of(scope, other)
        proposed = [
            *_drafted(scope, directory, Span(scope.now, _FOR_EVER)),
            *_in_repairs(scope, directory),
        ]
        gaps = any(duty.open and duty.timing is Timing.CLOCK for duty in proposed)
        if (
            gaps
            or _has_gaps(scope, other)
            or clashes(scope, directory, map(directory.named, proposed))
        ):
            directory.rota.forecast = None


def regrouped(scope: Scope, problem_ids: Iterable[str]) -> None:
    """These problems' people have been joined to others, or parted from them."""
    for rota in scope.session.scalars(scope.select(Rota).where(Rota.id.in_(list(problem_ids)))):
        rota.forecast = None


def double_booked(scope: Scope, rota: Rota) -> set[str]:
    """The ids of coming duties that overlap one which another rota gave the same person first.

    That happens when people are joined after both were published, or by an organiser's own choice.
    """
    own, other = aliased(StoredDuty), StoredDuty
    query = (
        select(own.id)
        .join(_here, _here.person_id == own.person_id)
        .join(_there, _there.individual_id == _here.individual_id)
        .join(other, (other.rota_id == _there.problem_id) & (other.person_id == _there.person_id))
        .join(StoredPeriod, StoredPeriod.id == other.period_id)
        .where(own.rota_id == rota.id, _here.problem_id == rota.id, other.rota_id != rota.id)
        .where(own.end > scope.now, other.end > scope.now, openings.counting(scope.now))
        .where(own.start < other.end, other.start < own.end)
        .where(own.timing == Timing.CLOCK, other.timing == Timing.CLOCK)
        .where(own.status != DutyStatus.SKIPPED, other.status != DutyStatus.SKIPPED)
        .where(tuple_(other.changed_at, other.id) < tuple_(own.changed_at, own.id))
    )
    return set(scope.session.scalars(query))


def _has_gaps(scope: Scope, rota_id: str) -> bool:
    coming = StoredDuty.rota_id == rota_id, StoredDuty.end > scope.now
    unheld = StoredDuty.person_id.is_(None), StoredDuty.status == DutyStatus.PLANNED
    gap = select(StoredDuty.id).where(*coming, *unheld, StoredDuty.timing == Timing.CLOCK)
    return bool(scope.session.scalar(gap.limit(1)))


def _same_people(rota_id: str) -> Select[str, str, str]:
    """Each person's id here, with another rota that they are in and their id there."""
    return (
        select(_here.person_id, _there.problem_id, _there.person_id)
        .join(_there, _there.individual_id == _here.individual_id)
        .join(Rota, Rota.id == _there.problem_id)
        .where(_here.problem_id == rota_id, _there.problem_id != rota_id)
    )


# Each of these gives duties with ids for names.


def _allocated(scope: Scope, other: Directory, span: Span, people: Iterable[str]) -> list[Duty]:
    query = openings.duties_where(
        other.rota,
        openings.counting(scope.now),
        StoredDuty.end > span.start,
        StoredDuty.start < span.end,
        StoredDuty.status != DutyStatus.SKIPPED,
        StoredDuty.person_id.in_(list(people)),
    )
    return [row.by_ids for row in scope.session.scalars(query)]


def pinned(scope: Scope, other: Directory, span: Span) -> Iterator[Duty]:
    """By ids, the duties that pins give in periods that are still to be allocated."""
    problem = other.problem
    if not (problem.pins and problem.schedule) or other.rota.state is RotaState.ENDED:
        return
    allocated = select(func.max(StoredPeriod.end)).where(
        StoredPeriod.rota_id == other.rota.id, openings.counting(scope.now)
    )
    since = scope.session.scalar(allocated) or scope.now
    first, last = max(since, span.start - timedelta(32)).date(), span.end.date()
    near = (pin for pin in problem.pins if first - timedelta(1) <= pin.day <= last + timedelta(1))
    for pin in (pin for pin in near if pin.person):
        midnight = datetime.combine(pin.day, time(), zone(problem.schedule.timezone))
        for duty in _of_item(problem, pin.item, Span(midnight, midnight + timedelta(1))):
            if duty.start >= since and pin.at in (None, duty.start.time()):
                yield other.by_ids(duty.given_to(pin.person))
                break


def _of_item(problem: Problem, item: str, span: Span) -> Sequence[Duty]:
    return duties_of(replace(problem, items=(problem.item(item),), people=(), pins=()), span)


def _drafted(scope: Scope, directory: Directory, span: Span) -> list[Duty]:
    query = select(StoredDraft.duties).where(
        StoredDraft.rota_id == directory.rota.id,
        StoredDraft.start < span.end,
        StoredDraft.end > span.start - timedelta(32),  # A duty can outlast its period.
    )
    return [duty for data in scope.session.scalars(query) for duty in read_duties(data)]


def _in_repairs(scope: Scope, directory: Directory) -> Iterator[Duty]:
    waiting = select(Repair).where(Repair.rota_id == directory.rota.id, ~Repair.dismissed)
    for repair in scope.session.scalars(waiting).all():
        for position, _, taker, _ in repair.moves:
            yield repair.period.duties[position].by_ids.given_to(taker)


def _overlap(one: Duty, other: Span) -> bool:
    return one.start < other.end and other.start < one.end
