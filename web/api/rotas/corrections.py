"""The organiser's edits by hand, one-off duties, breaks, and dividing again."""

from __future__ import annotations

from datetime import date, time
from decimal import Decimal
from typing import Any

from pydantic import Field

from evenhand.formats.roster.days import write_days
from evenhand.solver.limits import MAX_EFFORT, MAX_EFFORT_PLACES
from evenhand.store.database import Scope
from evenhand.store.rotas import drafts, publishing
from evenhand.store.rotas.corrections import assignments, breaks, mismatches, one_offs, redos
from evenhand.store.rotas.corrections.assignments import Assignment, Effect
from evenhand.store.rotas.corrections.mismatches import MismatchKind
from evenhand.store.rotas.tables import RedoState, Rota
from evenhand.web.api.access import once
from evenhand.web.api.models import Answer, Body
from evenhand.web.api.rotas.models import Day, Duties, Exact, LocalTime, PlainDuty, blueprint
from evenhand.web.context import reading, writing

_REASON = "Needed if it breaks a rule. It is shown in the period's story and certificate."
_GAINS = "The effort that each person takes on or, below zero, is relieved of."


class NewAssignment(Body):
    duty: str = Field(description="The duty's `key`.")
    person: str | None = None
    outsider: str | None = Field(None, description="With no person either, it is kept open.")


class NewAssignments(Body):
    assignments: list[NewAssignment] = Field(min_length=1, max_length=assignments.MOST_AT_ONCE)
    reason: str = Field("", description=_REASON)

    @property
    def wanted(self) -> list[Assignment]:
        return [Assignment(**dict(one)) for one in self.assignments]


class NewOneOff(Body):
    name: str = Field(description="Of a new item, or of one that is on set days already.")
    day: Day = Field(alias="date")
    at: time | None = None
    minutes: int | None = None
    effort: Decimal | None = Field(None, gt=0, le=MAX_EFFORT, decimal_places=MAX_EFFORT_PLACES)
    person: str | None = None
    outsider: str | None = None
    reason: str = Field("", description=_REASON)


class LostWish(Answer):
    person: str
    day: date
    want: bool


class EditEffect(Answer):
    description: str
    breaches: list[str] = Field(description="What it breaks whatever else is moved.")
    rearranged: list[str] = Field(description="What other drafted duties are moved to avoid.")
    missed: list[str] = Field(description="The soft rules that it misses.")
    wishes_lost: list[LostWish]
    gains: dict[str, Exact] = Field(description=_GAINS)

    @classmethod
    def of(cls, effect: Effect) -> EditEffect:
        lists = {
            n: [b.would for b in getattr(effect, n)] for n in ("breaches", "rearranged", "missed")
        }
        return cls.model_validate(vars(effect) | lists)


class LastEdit(Answer):
    description: str | None


class PublishUpTo(Body):
    until: Day


class PublishedAhead(Answer):
    periods: int = Field(description="How many are published, or about to be.")


class NewBreak(Body):
    first: Day = Field(alias="from")
    last: Day = Field(alias="until")


class BreakList(Answer):
    items: list[dict[str, Any]] = Field(description="Sets of days, as in `schedule.breaks`.")


class MismatchDetail(Answer):
    kind: MismatchKind
    day: date
    sentence: str


class Mismatches(Answer):
    applies_from: LocalTime | None = Field(description="When an edit begins to apply, if not now.")
    items: list[MismatchDetail]


class NewRedo(Body):
    first_day: Day | None = Field(None, alias="from", description="Default: today.")
    afresh: bool = Field(False, description="Pay no heed to who has what now.")


class RedoChange(Answer):
    before: PlainDuty | None
    after: PlainDuty | None


class RedoSpan(Answer):
    start: LocalTime
    end: LocalTime


class RedoPreview(Answer):
    id: str
    rota_id: str
    state: RedoState
    first_day: date
    afresh: bool
    error: str | None
    changes: list[RedoChange]
    gains: dict[str, Exact] = Field(description=_GAINS)
    affected: list[str]
    withdrawn: list[RedoSpan] = Field(description="Periods that the schedule no longer has.")
    added: list[RedoSpan] = Field(description="The periods that take their place.")
    flags: list[str]


@blueprint.post("/rotas/<problem_id>/assignments/preview")
@blueprint.input(NewAssignments, arg_name="body")
@blueprint.output(EditEffect)
def preview_assignments(problem_id: str, body: NewAssignments) -> Any:
    """See what giving or clearing duties would break, and who would gain"""
    with reading() as scope:
        return EditEffect.of(assignments.preview(scope, problem_id, body.wanted))


@blueprint.post("/rotas/<problem_id>/assignments")
@blueprint.input(NewAssignments, arg_name="body")
@blueprint.output(EditEffect, 201)
def assign_duties(problem_id: str, body: NewAssignments) -> Any:
    """Give, move or clear duties: by pins in a draft, and by an amendment once published"""
    return once(
        lambda scope: EditEffect.of(assignments.assign(scope, problem_id, body.wanted, body.reason))
    )


@blueprint.delete("/rotas/<problem_id>/pins/<key>")
@blueprint.output({}, 204)
def unpin_duty(problem_id: str, key: str) -> str:
    """Leave a pinned duty that is not published yet to the search again"""
    with writing() as scope:
        assignments.unpin(scope, problem_id, key)
    return ""


@blueprint.post("/rotas/<problem_id>/one-offs")
@blueprint.input(NewOneOff, arg_name="body")
@blueprint.output(EditEffect, 201)
def add_one_off(problem_id: str, body: NewOneOff) -> Any:
    """Add a duty that happens once"""
    wanted = one_offs.OneOff(**body.model_dump(exclude={"reason"}))
    return once(lambda scope: EditEffect.of(one_offs.add(scope, problem_id, wanted, body.reason)))


@blueprint.get("/rotas/<problem_id>/undo")
@blueprint.output(LastEdit)
def get_last_edit(problem_id: str) -> Any:
    """See which edit would be undone"""
    with reading() as scope:
        return {"description": assignments.last(scope, scope.get(Rota, problem_id))}


@blueprint.post("/rotas/<problem_id>/undo")
@blueprint.output(LastEdit)
def undo_last_edit(problem_id: str) -> Any:
    """Undo the latest assignment, unpinning or one-off duty"""
    return once(lambda scope: LastEdit(description=assignments.undo(scope, problem_id)))


@blueprint.post("/rotas/<problem_id>/publish")
@blueprint.input(PublishUpTo, arg_name="body")
@blueprint.output(PublishedAhead, 202)
def publish_up_to(problem_id: str, body: PublishUpTo) -> Any:
    """Publish the drafts, and periods that wait for review, up to the one with a day"""
    return once(
        lambda scope: PublishedAhead(
            periods=publishing.publish_through(scope, problem_id, body.until)
        )
    )


@blueprint.post("/rotas/<problem_id>/draft/retry")
@blueprint.output({}, 204)
def retry_drafts(problem_id: str) -> str:
    """Work the drafts and repairs out again now"""
    with writing() as scope:
        drafts.retry(scope, problem_id)
    return ""


@blueprint.get("/rotas/<problem_id>/breaks")
@blueprint.output(BreakList)
def list_breaks(problem_id: str) -> Any:
    """List a rota's breaks"""
    with reading() as scope:
        return {"items": list(map(write_days, breaks.listing(scope, scope.get(Rota, problem_id))))}


@blueprint.post("/rotas/<problem_id>/breaks")
@blueprint.input(NewBreak, arg_name="body")
@blueprint.output(Duties, 201)
def add_break(problem_id: str, body: NewBreak) -> Any:
    """Plan a break, and get the published duties that it calls off"""

    def add(scope: Scope) -> Duties:
        return Duties.model_validate(
            {"duties": breaks.add(scope, problem_id, body.first, body.last)}
        )

    return once(add)


@blueprint.delete("/rotas/<problem_id>/breaks/<int:position>")
@blueprint.output({}, 204)
def remove_break(problem_id: str, position: int) -> str:
    """Remove a break, or end one that is under way. Positions count from 0"""
    with writing() as scope:
        breaks.remove(scope, problem_id, position)
    return ""


@blueprint.get("/rotas/<problem_id>/mismatches")
@blueprint.output(Mismatches)
def list_mismatches(problem_id: str) -> Any:
    """See from when an edit applies, and where published duties differ from the document"""
    with reading() as scope:
        rota = scope.get(Rota, problem_id)
        found = mismatches.find(scope, rota)
        return {"applies_from": mismatches.applies_from(scope, rota), "items": found}


@blueprint.post("/rotas/<problem_id>/redos")
@blueprint.input(NewRedo, arg_name="body")
@blueprint.output(RedoPreview, 202)
def propose_redo(problem_id: str, body: NewRedo) -> Any:
    """Ask for a preview of dividing the published duties again from a day"""

    def propose(scope: Scope) -> RedoPreview:
        redo = redos.propose(scope, problem_id, body.first_day, body.afresh)
        scope.session.flush()
        return RedoPreview.model_validate(redos.get(scope, redo.id))

    return once(propose)


@blueprint.get("/redos/<redo_id>")
@blueprint.output(RedoPreview)
def get_redo(redo_id: str) -> Any:
    """Get the preview of dividing again"""
    with reading() as scope:
        return RedoPreview.model_validate(redos.get(scope, redo_id))


@blueprint.post("/redos/<redo_id>/accept")
@blueprint.output(RedoPreview)
def accept_redo(redo_id: str) -> Any:
    """Make the changes of a preview that is ready"""
    return once(lambda scope: RedoPreview.model_validate(redos.accept(scope, redo_id)))


@blueprint.delete("/redos/<redo_id>")
@blueprint.output({}, 204)
def discard_redo(redo_id: str) -> str:
    """Discard a preview"""
    with writing() as scope:
        redos.discard(scope, redo_id)
    return ""
