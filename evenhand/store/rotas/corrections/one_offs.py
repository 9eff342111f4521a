"""A duty that happens once. It joins the document, and a published period by an amendment."""

from __future__ import annotations

from dataclasses import dataclass, replace
from datetime import date, time, timedelta
from decimal import Decimal

from evenhand.solver.dates import Days, When
from evenhand.solver.errors import BadInput
from evenhand.solver.limits import MAX_DAYS_OF_A_DUTY
from evenhand.solver.problem import EffortUnit, Item, Number, Problem
from evenhand.solver.recurrence import Span
from evenhand.solver.roster.duties import Duty, duties_of, write_duties
from evenhand.solver.roster.explanations import words
from evenhand.store import texts
from evenhand.store.database import Scope
from evenhand.store.rotas import drafts, duties, pins
from evenhand.store.rotas.books import allocation, entering, openings
from evenhand.store.rotas.corrections import assignments, revising, undoing
from evenhand.store.rotas.corrections.assignments import Effect
from evenhand.store.rotas.directory import Directory
from evenhand.store.rotas.tables import Action, Edit, StoredDraft, StoredPeriod


@dataclass(frozen=True)
class OneOff:
    name: str
    """Of a new item, or of one that is on set days already."""
    day: date
    at: time | None = None
    minutes: int | None = None
    effort: Number | None = None
    person: str | None = None
    outsider: str | None = None
    """With neither, a draft shares it out, and a published period has it open."""


def add(scope: Scope, rota_id: str, wanted: OneOff, reason: str = "") -> Effect:
    directory = revising.steerable(scope, rota_id)
    problem, duty = _with(directory, wanted)
    duty = assignments.given(directory, duty, wanted.person, wanted.outsider)
    day = Span(directory.midnight(duty.day), directory.midnight(duty.day + timedelta(1)))
    found = duties.between(scope, directory.rota, day.start, day.end, drafts=True, unpublished=True)
    copies = [other.copy for other in found if other.occurrence == duty.occurrence]
    duty = replace(duty, copy=max(copies, default=-1) + 1)
    period = _period_of(scope, directory, duty)

    holder = duty.person or duty.outsider
    description = f"{words.named(duty)} is added{f', for {holder}' if holder else ''}."
    effect = assignments.effect_of(scope, replace(directory, problem=problem), {}, [duty])
    reason = assignments.checked_reason(effect, reason)
    with undoing.recording(scope, directory, description) as edit:
        if period:
            directory = revising.revise(scope, directory, problem)
            state = assignments.state_of(directory, duty, reason)._replace(pinned=bool(holder))
            row = {entering.new_row(scope, directory, period, duty): state}
            said = f'{description} The reason given: "{reason}"' if reason else description
            edit.amendments = [entering.enter(scope, directory, Action.ADD, row, said)[0].id]
        else:
            pinned = (pins.pin_for(problem, duty, reason),) if holder else ()
            edit.unpublished_from = duty.start
            directory = revising.revise(
                scope, directory, replace(problem, pins=problem.pins + pinned)
            )
            _show_at_once(scope, directory, duty, edit)
    return replace(effect, description=description)


def _with(directory: Directory, wanted: OneOff) -> tuple[Problem, Duty]:
    problem = directory.problem
    name = texts.text("name", wanted.name, needed="Give the duty a name.")
    if not 2000 <= wanted.day.year < 2300:
        raise BadInput.at("date", "The calendar runs from 2000 to 2299.")
    days = MAX_DAYS_OF_A_DUTY if wanted.at else 1
    if wanted.minutes is not None and not 0 < wanted.minutes <= days * 24 * 60:
        raise BadInput.at("minutes", f"It can last from 1 to {days * 24 * 60:,} minutes.")
    when = When(Days(dates=(wanted.day,)), wanted.at, wanted.minutes, count=1)
    if name not in problem.item_positions:
        item = Item(name, effort=_effort(problem, wanted), when=(when,))
        items = (*problem.items, item)
    elif not (item := problem.item(name)).when:
        raise BadInput.at("name", f"{name} is done once in every period. Choose another name.")
    elif wanted.effort not in (None, item.effort):
        raise BadInput.at("effort", f"{name} has an effort already. Leave it out, or rename this.")
    else:
        when = replace(when, least=item.least and 1, most=item.most and 1)
        items = tuple(replace(i, when=(*i.when, when)) if i is item else i for i in problem.items)
    alone = replace(problem, items=(replace(item, when=(when,)),), people=(), pins=())
    day = Span(directory.midnight(wanted.day), directory.midnight(wanted.day + timedelta(1)))
    if not (found := duties_of(alone, day)):
        raise BadInput.at("date", "That day is in a break. Shorten the break first.")
    return replace(problem, items=items), found[0]


def _effort(problem: Problem, wanted: OneOff) -> Number | None:
    if not problem.has_effort:
        if wanted.effort not in (None, 1):
            raise BadInput.at("effort", "In this rota every duty counts as one.")
        return None
    if wanted.effort is not None:
        if not wanted.effort > 0:
            raise BadInput.at("effort", "An effort is more than 0.")
        return wanted.effort
    if not wanted.minutes or problem.unit is EffortUnit.POINTS:
        raise BadInput.at("effort", f"Say what it counts for, in {problem.unit}.")
    in_hours = problem.unit is EffortUnit.HOURS
    return round(Decimal(wanted.minutes) / 60, 2) if in_hours else wanted.minutes


def _period_of(scope: Scope, directory: Directory, duty: Duty) -> StoredPeriod | None:
    """The published period that the duty starts in, or None if its period is still to come."""
    near = (
        StoredPeriod.end > duty.start - timedelta(1),
        StoredPeriod.start < duty.start + timedelta(1),
    )
    query = scope.select(StoredPeriod).where(
        StoredPeriod.rota_id == directory.rota.id, openings.PUBLISHED, *near
    )
    period = next((p for p in scope.session.scalars(query) if duty.starts_in(p.span)), None)
    schedule = revising.schedule_of(directory)
    if period is None and (duty.end < scope.now or duty.day < schedule.start.date()):
        raise BadInput.at("date", "The rota has no period on that day.")
    return period


def _show_at_once(scope: Scope, directory: Directory, duty: Duty, edit: Edit) -> None:
    for period in openings.under_review(scope, directory.rota):
        if duty.starts_in(period.span):
            allocation.reopen(scope, directory, period)
    for draft in scope.session.scalars(
        drafts.rows_of(directory.rota).where(StoredDraft.end > duty.start)
    ):
        if duty.starts_in(draft.span):
            undoing.keep_draft(edit, draft)
            drafts.change(draft, [*draft.duties, *write_duties([directory.by_ids(duty)])])
