"""Dividing published periods again from a day, by today's document and with the fewest changes.

A worker makes a preview, which binds nobody until the organiser accepts it. A period whose times
are right is then amended. One that the schedule no longer has is withdrawn, for new ones.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime
from fractions import Fraction

from sqlalchemy import delete, select

from evenhand.solver.errors import BadInput
from evenhand.solver.recurrence import Span
from evenhand.solver.roster.duties import Duty
from evenhand.solver.roster.explanations import words
from evenhand.solver.roster.pins import Pinboard
from evenhand.solver.rota import DutyStatus
from evenhand.store.accounts.tables import Role
from evenhand.store.database import Scope
from evenhand.store.errors import Conflict
from evenhand.store.rotas import busy, pins, publishing
from evenhand.store.rotas.books import (
    allocation,
    attendees,
    entering,
    forecasts,
    openings,
    postings,
    tallies,
)
from evenhand.store.rotas.corrections import outlines, revising
from evenhand.store.rotas.corrections.outlines import Outline, Outlines
from evenhand.store.rotas.directory import Directory
from evenhand.store.rotas.requests import parts
from evenhand.store.rotas.specs import DivideAgain, PeriodToFill, PeriodToRedo, Redone
from evenhand.store.rotas.tables import (
    Action,
    Closure,
    DutyState,
    PeriodState,
    Redo,
    RedoState,
    Rota,
    RotaState,
    StoredDuty,
    StoredPeriod,
)


@dataclass(frozen=True)
class DutyChange:
    """With no `before` it is added, and with no `after` it is dropped."""

    before: Duty | None
    after: Duty | None

    @property
    def start(self) -> datetime:
        return next(duty.start for duty in (self.before, self.after) if duty)


@dataclass(frozen=True)
class Preview:
    id: str
    rota_id: str
    first_day: date
    afresh: bool
    state: RedoState
    error: str | None = None
    changes: Sequence[DutyChange] = ()
    withdrawn: Sequence[Span] = ()
    added: Sequence[Span] = ()
    flags: Sequence[str] = ()
    """What would need an organiser's eye, such as a duty that is left open."""

    @property
    def gains(self) -> dict[str, Fraction]:
        """By name, the effort that each person takes on, or below zero is relieved of."""
        gains: defaultdict[str | None, Fraction] = defaultdict(Fraction)
        for change in self.changes:
            for duty, sign in ((change.before, -1), (change.after, 1)):
                if duty:
                    gains[duty.person] += sign * duty.effort
        return {name: effort for name, effort in gains.items() if name}

    @property
    def affected(self) -> list[str]:
        return sorted(self.gains)


def propose(
    scope: Scope, rota_id: str, first_day: date | None = None, afresh: bool = False
) -> Redo:
    """From today, unless a later day is given. `afresh` pays no heed to who has what now."""
    directory = revising.steerable(scope, rota_id)
    rota, today = directory.rota, directory.local(scope.now).date()
    if rota.state is RotaState.PAUSED:
        raise Conflict("This rota is paused. Resume it first.")
    if (first_day := first_day or today) < today:
        raise BadInput.at("from", "What has begun is not divided again. Choose today, or later.")
    later = (
        StoredPeriod.rota_id == rota.id,
        openings.PUBLISHED,
        StoredPeriod.end > directory.midnight(first_day),
    )
    if first_day.year >= 2300 or not scope.session.scalar(
        select(StoredPeriod.id).where(*later).limit(1)
    ):
        raise BadInput.at(
            "from", "Nothing is published from that day on. Drafts follow by themselves."
        )
    scope.session.execute(delete(Redo).where(Redo.rota_id == rota.id))
    rota.forecast = None
    return scope.add(Redo(rota_id=rota.id, first_day=first_day, afresh=afresh))


def get(scope: Scope, redo_id: str) -> Preview:
    redo = scope.get(Redo, redo_id)
    directory = Directory.of(scope, redo.rota_id)
    shown = Preview(redo.id, redo.rota_id, redo.first_day, redo.afresh, RedoState.WORKING)
    if redo.periods is None:
        failed = directory.rota.retry_at and not forecasts.under_way(scope, directory.rota)
        return (
            replace(shown, state=RedoState.FAILED, error=directory.rota.failure)
            if failed
            else shown
        )
    if (plan := _plan(scope, directory, redo)) is None:
        return replace(shown, state=RedoState.STALE)
    found, redone = plan
    return replace(
        shown,
        state=RedoState.READY,
        changes=sorted(_changes(directory, found, redone), key=lambda change: change.start),
        withdrawn=[period.span for period in found.withdrawn if period.published],
        added=[outline.span for outline in found.periods if outline.period is None],
        flags=[flag for period in redone for flag in period.flags],
    )


def current(scope: Scope, rota: Rota) -> Preview | None:
    id_ = scope.session.scalar(select(Redo.id).where(Redo.rota_id == rota.id))
    return get(scope, id_) if id_ else None


def discard(scope: Scope, redo_id: str) -> None:
    redo = scope.get(Redo, redo_id)
    scope.require(Role.ORGANISER)
    scope.session.delete(redo)


def accept(scope: Scope, redo_id: str) -> Preview:
    """Returns what has changed."""
    redo = scope.get(Redo, redo_id)
    directory, preview = revising.steerable(scope, redo.rota_id), get(scope, redo_id)
    if preview.state is not RedoState.READY or (plan := _plan(scope, directory, redo)) is None:
        stale = "The rota has changed since this preview was worked out. Ask for a new one."
        raise Conflict(stale if preview.state is RedoState.STALE else "The preview is not ready.")
    (found, redone), rota = plan, directory.rota
    why = f"The rota was divided again from {words.day(redo.first_day)}."
    for period in found.withdrawn:
        _withdraw(scope, directory, period, f"{why} The schedule no longer has this period.")
    # A pin whose duty has been swapped since would come back to life in a new period.
    overtaken = {
        pin
        for outline, result in zip(found.periods, redone, strict=True)
        if outline.period is None
        for pin in directory.problem.pins
        if pin not in outline.pins
        and (board := Pinboard(result.duties)).meant_by(pin)
        and not board.holding(pin)
    }
    if overtaken:
        kept = tuple(pin for pin in directory.problem.pins if pin not in overtaken)
        directory = revising.revise(scope, directory, replace(directory.problem, pins=kept))
    after: dict[StoredDuty, DutyState] = {}
    amended = [outline.period for outline in found.periods if outline.period]
    for outline, result in zip(found.periods, redone, strict=True):
        if outline.period:
            attendees.plan_again(scope, directory, outline.period, redo.first_day, result.duties)
            after |= _states(scope, directory, outline.period, outline, result)
        else:
            publishing.release(scope, directory, outline.span, result.duties, result.guarantee)
    if after:
        splits = [s for pair in zip(found.periods, redone, strict=True) for s in _splits(*pair)]
        entering.enter(scope, directory, Action.REDO, after, why)
        if again := _split_again(scope, directory, splits):
            entering.enter(scope, directory, Action.REDO, again, why)
    for period in amended:
        postings.settle_again(scope, directory, period, why)
    for period in openings.under_review(scope, rota):
        allocation.reopen(scope, directory, period)
    scope.session.delete(redo)
    scope.log("rota.divided_again", rota.id, day=str(redo.first_day), afresh=redo.afresh)
    rota.forecast, rota.due_at = None, scope.now
    return preview


def ask(scope: Scope, directory: Directory) -> None:
    """Have the preview worked out, if one has been asked for."""
    rota, schedule = directory.rota, directory.problem.schedule
    redo = scope.session.scalar(select(Redo).where(Redo.rota_id == rota.id, Redo.periods.is_(None)))
    if redo is None or schedule is None:
        return None
    try:
        found = outlines.of(scope, directory, schedule, redo.first_day)
    except BadInput as error:
        return forecasts.fail(scope, rota, str(error))
    if not found.periods:
        return store(scope, directory, redo.id, ())
    first, last = found.periods[0].span, found.periods[-1].span
    over = [o.period for o in found.periods if o.period] + [
        p for p in found.withdrawn if p.duties and not p.rejected
    ]
    opening = openings.opening(scope, directory, first, without=over)
    opening = busy.added_to(scope, directory, Span(first.start, last.end), opening)
    spec = DivideAgain(
        period=PeriodToFill(id=redo.id, span=first, opening=opening),
        forecast=rota.forecast,
        periods=tuple(_to_redo(directory, outline, redo.afresh) for outline in found.periods),
    )
    return forecasts.ask(scope, directory, spec)


def store(scope: Scope, directory: Directory, redo_id: str, periods: Sequence[Redone]) -> None:
    if redo := scope.find(Redo, redo_id):
        redo.forecast = directory.rota.forecast
        redo.periods = [period.model_dump(mode="json") for period in periods]


def _to_redo(directory: Directory, outline: Outline, afresh: bool) -> PeriodToRedo:
    """What was given by hand stays with whoever has it, if they still can."""
    staying, previous, pinned = directory.held(outline.staying), [], []
    for duty, row in outline.rows.items():
        person = directory.present.get(row.person_id or "")
        held = replace(duty, person=person.name if person else None, outsider=row.outsider)
        excused = row.reason and not row.barred  # A reason says nothing of a later absence.
        can = not row.person_id or (person and (excused or not directory.checker.barred(held)))
        if (row.pinned or row.replaced) and can:
            pinned.append(held)
        if person and not afresh:
            previous.append(held)
    return PeriodToRedo(
        span=outline.span,
        duties=(*staying, *outline.duties),
        previous=(*staying, *previous),
        pinned=(*staying, *pinned),
        staying=len(staying),
        pins=tuple(outline.pins),
    )


def _plan(scope: Scope, directory: Directory, redo: Redo) -> tuple[Outlines, list[Redone]] | None:
    """None if the rota has changed since the preview was made, or one of its duties has begun."""
    schedule = directory.problem.schedule
    if redo.forecast != directory.rota.forecast or schedule is None:
        return None
    found = outlines.of(scope, directory, schedule, redo.first_day)
    redone = [Redone.model_validate(period) for period in redo.periods or ()]
    wanted = [(o.span.start, {duty.slot for duty in o.duties}) for o in found.periods]
    made = [(r.span.start, {duty.slot for duty in r.duties if not duty.extra}) for r in redone]
    if [start for start, _ in wanted] != [start for start, _ in made]:
        return None
    for outline, (_, slots), (_, own), result in zip(
        found.periods, wanted, made, redone, strict=True
    ):
        # A duty that has begun since is no harm, if it was to stay as it is.
        as_they_are = {directory.duty(row) for row in outline.staying}
        left_out = (duty for duty in result.duties if duty.slot in own - slots)
        if not (slots <= own and as_they_are.issuperset(left_out)):
            return None
    return found, redone


def _given(outline: Outline, result: Redone) -> Iterator[tuple[Duty, StoredDuty | None]]:
    """Each duty as it would be, with the row that it has now."""
    rows = {duty.slot: outline.rows.get(duty) for duty in outline.duties}
    return (
        (duty, rows.get(duty.slot)) for duty in result.duties if duty.slot in rows or duty.extra
    )


_Split = tuple[Duty, list[tuple[Duty, StoredDuty, DutyState]]]


def _splits(outline: Outline, result: Redone) -> Iterator[_Split]:
    """Each split duty that moves, with its parts: only the first and last follow its new times."""
    for duty, row in _given(outline, result):
        own = [part for part in outline.dropped if part.whole is row and part is not row]
        if not (row and own):
            continue
        pieces = []
        for part in own:
            start = duty.start if part.start == row.start else max(part.start, duty.start)
            end = duty.end if part.end == row.end else min(part.end, duty.end)
            if start < end:
                local = (moment.astimezone(duty.start.tzinfo) for moment in (start, end))
                pieces.append((parts.cut(duty, parts.Part(*local)), part, part.state))
        yield duty, pieces


def _split_again(
    scope: Scope, directory: Directory, splits: Sequence[_Split]
) -> dict[StoredDuty, DutyState]:
    states = {}
    for duty, pieces in splits:
        period = pieces[0][1].period
        whole = next(r for r in period.duties[::-1] if directory.duty(r).slot == duty.slot)
        states[whole] = _replaced(whole)
        for piece, _, state in pieces:
            row = entering.new_row(scope, directory, period, piece)
            row.part_of, states[row] = whole.position, state
    return states


def _changes(directory: Directory, found: Outlines, redone: list[Redone]) -> Iterator[DutyChange]:
    leaving = [row for period in found.withdrawn if period.published for row in period.duties]
    for outline, result in zip(found.periods, redone, strict=True):
        leaving += outline.dropped
        splits = dict(_splits(outline, result))
        for pieces in splits.values():
            for piece, part, state in pieces:
                held = replace(
                    piece, person=directory.name(state.person_id), outsider=state.outsider
                )
                leaving.remove(part)
                yield DutyChange(directory.duty(part), held)
        for duty, row in _given(outline, result):
            if duty in splits:
                continue
            before = directory.duty(row) if row and row.status.open else None
            if before is None or replace(before, copy=duty.copy) != duty:
                yield DutyChange(before, duty)
    kept = {row for outline in found.periods for row in outline.rows.values()}
    gone = (row for row in leaving if row.status.open and row not in kept)
    yield from (DutyChange(directory.duty(row), None) for row in gone)


def _states(
    scope: Scope, directory: Directory, period: StoredPeriod, outline: Outline, result: Redone
) -> dict[StoredDuty, DutyState]:
    after = {row: _replaced(row) for row in outline.dropped}
    held = pins.holding(outline.pins, result.duties)
    by_pin = {result.duties[position]: pin for position, pin in held.items()}
    causes = {result.duties[int(position)]: cause for position, cause in result.causes.items()}
    for duty, row in _given(outline, result):
        state, pin = (
            DutyState(directory.by_ids(duty).person, outsider=duty.outsider),
            by_pin.get(duty),
        )
        if (
            row
            and row.status.open
            and (row.person_id, row.outsider) == (state.person_id, duty.outsider)
        ):
            state = row.state
        if pin:
            state = state._replace(pinned=True, reason=pin.reason or None)
        same = (
            row
            and not row.replaced
            and (directory.duty(row).slot, row.effort) == (duty.slot, duty.effort)
        )
        if row and not (same or row.replaced):
            after[row] = _replaced(row)
        own = row if row and same else entering.new_row(scope, directory, period, duty)
        own.cause = causes.get(duty, own.cause)
        if own.state != state:
            after[own] = state
    return after


def _replaced(row: StoredDuty) -> DutyState:
    return row.state._replace(status=DutyStatus.SKIPPED, replaced=True)


def _withdraw(scope: Scope, directory: Directory, period: StoredPeriod, why: str) -> None:
    if not period.published:
        return allocation.cancel(scope, period, Closure.REPLACED)
    if rows := {row: _replaced(row) for row in period.duties if not row.replaced}:
        entering.enter(scope, directory, Action.REDO, rows, why)
    tallies.keep(directory, period, judge_wishes=True)
    allocation.close(scope, period, PeriodState.CANCELLED, Closure.REPLACED, why)
    if not scope.session.scalar(
        select(StoredPeriod.id)
        .where(StoredPeriod.rota_id == period.rota_id, openings.STANDING)
        .limit(1)
    ):
        directory.rota.active_since = directory.rota.resumed_at = scope.now
    return None
