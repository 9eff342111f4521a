"""Giving, moving and clearing duties by hand, and undoing that.

In a draft, or a period that waits for review, an edit is a pin, and workers arrange the rest
around it. In a published period it is an amendment.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import timedelta
from fractions import Fraction

from evenhand.formats.faults import quoted
from evenhand.solver.errors import BadInput
from evenhand.solver.limits import MAX_NOTE_LENGTH
from evenhand.solver.recurrence import Span
from evenhand.solver.roster.books.accounts import in_balance
from evenhand.solver.roster.breaches import Breach, Checker
from evenhand.solver.roster.duties import Duty, read_duties, write_duties
from evenhand.solver.roster.explanations import words
from evenhand.solver.roster.rules import reach
from evenhand.solver.roster.rules.base import PersonalRule
from evenhand.solver.roster.rules.crews import Apart
from evenhand.solver.roster.wishes import DayWish, met_by, wishes_in
from evenhand.solver.rota import DutyStatus
from evenhand.store import texts
from evenhand.store.database import Scope
from evenhand.store.errors import Conflict, NotFound
from evenhand.store.rotas import amendments, busy, drafts, duties, pins
from evenhand.store.rotas.books import allocation
from evenhand.store.rotas.corrections import revising, undoing
from evenhand.store.rotas.corrections.undoing import last, undo
from evenhand.store.rotas.directory import Directory
from evenhand.store.rotas.duties import NamedDuty
from evenhand.store.rotas.requests import parts
from evenhand.store.rotas.tables import DutyState, Edit, StoredDraft, StoredDuty, StoredPeriod

__all__ = ["Assignment", "Effect", "assign", "last", "pin", "preview", "undo", "unpin"]

MOST_AT_ONCE = 100
Moves = Mapping[NamedDuty, Duty]
"""Each duty, with itself or its part as it is to be."""


@dataclass(frozen=True)
class Assignment:
    """With neither a person nor an outsider, the duty is kept open."""

    duty: str
    """Its `key`."""
    person: str | None = None
    outsider: str | None = None


@dataclass(frozen=True)
class Effect:
    description: str
    breaches: list[Breach]
    """What it breaks whatever else is moved. These need a reason."""
    rearranged: list[Breach]
    """What it would break, were other drafted duties not moved to make room."""
    gains: dict[str, Fraction]
    """By name, the effort that each person takes on, or below zero is relieved of."""
    missed: list[Breach]
    """The soft rules that it misses, or misses by more."""
    wishes_lost: list[DayWish]


def preview(scope: Scope, rota_id: str, assignments: Sequence[Assignment]) -> Effect:
    directory = revising.steerable(scope, rota_id)
    return effect_of(scope, directory, _moves(scope, directory, assignments))


def assign(
    scope: Scope, rota_id: str, assignments: Sequence[Assignment], reason: str = ""
) -> Effect:
    directory = revising.steerable(scope, rota_id)
    moves = _moves(scope, directory, assignments)
    effect = effect_of(scope, directory, moves)
    reason = checked_reason(effect, reason)
    states = {
        scope.get(StoredDuty, duty.id or ""): state_of(directory, after, reason)
        for duty, after in moves.items()
        if duty.published
    }
    with undoing.recording(scope, directory, effect.description) as edit:
        if states:
            edit.amendments = [made.id for made in amendments.give(scope, directory, states)]
        if unpublished := {duty: after for duty, after in moves.items() if not duty.published}:
            _pin(scope, directory, unpublished, reason, edit)
    return effect


def pin(scope: Scope, directory: Directory, takers: Mapping[NamedDuty, str | None]) -> None:
    """For a swap of drafted duties that has been checked, by the ids of who is to have them."""
    moves = {duty: duty.plain.given_to(directory.name(id_)) for duty, id_ in takers.items()}
    _pin(scope, directory, moves, "")


def unpin(scope: Scope, rota_id: str, key: str) -> None:
    """Leave a duty to the search again."""
    directory = revising.steerable(scope, rota_id)
    duty, problem = duties.by_key(scope, directory.rota, key), directory.problem
    if duty.published or not duty.pinned:
        raise Conflict(f"{words.named(duty)} is {'published' if duty.published else 'not pinned'}.")
    with undoing.recording(scope, directory, f"{words.named(duty)} is no longer pinned.") as edit:
        undoing.keep_draft(edit, _draft_of(scope, directory, duty))
        revising.revise(scope, directory, replace(problem, pins=pins.without(problem.pins, [duty])))


def effect_of(
    scope: Scope, directory: Directory, moves: Moves, added: Sequence[Duty] = ()
) -> Effect:
    """`added` are duties that do not exist yet."""
    changed, margin = [*moves.values(), *added], reach(directory.problem) + timedelta(1)
    span = Span(min(d.start for d in changed), max(d.end for d in changed))
    found = duties.between(
        scope, directory.rota, span.start - margin, span.end + margin, drafts=True, unpublished=True
    )
    others = [d for d in found if d.status is not DutyStatus.SKIPPED and d not in moves]
    fixed = {duty.plain for duty in others if duty.published or duty.pinned} | set(changed)
    # A duty that is left open can break a rule for those beside it, so these are judged too.
    days = {duty.day for duty in changed}
    beside = [duty.plain for duty in others if duty.day in days]
    nearby = [duty.plain for duty in others if duty.day not in days]
    checker = Checker(directory.problem, busy.times(scope, directory, span))
    before = [*(duty.plain for duty in moves), *beside]
    broken = checker.new_breaches(before, [*changed, *beside], nearby)
    known = list(checker.misses(before, nearby))
    missed = [
        m for m in checker.misses([*changed, *beside], nearby) if not any(map(m.is_within, known))
    ]
    whole_days = Span(directory.midnight(min(days)), directory.midnight(max(days) + timedelta(1)))
    was_met, is_met = (met_by(directory.problem, held) for held in (before, [*changed, *beside]))
    lost = [w for w in wishes_in(checker.attendance, whole_days) if was_met(w) and not is_met(w)]
    binding = any(duty.published for duty in moves)

    def stands(breach: Breach) -> bool:
        """A draft can make up for a duty that is lacking, or for a crew's other members."""
        rule = directory.problem.rules[breach.rule] if isinstance(breach.rule, int) else None
        lasting = not breach.violation.days and isinstance(rule, PersonalRule | Apart | None)
        return set(breach.duties) <= fixed and (binding or lasting)

    gains: defaultdict[str | None, Fraction] = defaultdict(Fraction)
    for holder, duty in [
        *((d.person, after) for d, after in moves.items()),
        *((None, d) for d in added),
    ]:
        if in_balance(directory.problem, duty):
            gains[holder] -= duty.effort
            gains[duty.person] += duty.effort
    told = [(duty, after, after.person or after.outsider) for duty, after in moves.items()]
    return Effect(
        amendments.described(told),
        [breach for breach in broken if stands(breach)],
        [breach for breach in broken if not stands(breach)],
        {name: effort for name, effort in gains.items() if name and effort},
        missed,
        lost,
    )


def checked_reason(effect: Effect, reason: str | None) -> str:
    would = " ".join(breach.would for breach in effect.breaches[:3])
    needed = would and f"{would} To do this all the same, give a reason."
    return texts.text("reason", reason, needed=needed, longest=MAX_NOTE_LENGTH)


def given(directory: Directory, duty: Duty, person: str | None, outsider: str | None) -> Duty:
    if person and outsider:
        raise BadInput.at("outsider", "Give a person or an outsider, not both.")
    if person and person not in directory.problem.person_positions:
        raise BadInput.at("person", f"Nobody in this rota is called {quoted(person)}.")
    name = amendments.outsider_name(directory, outsider) if outsider else None
    return replace(duty, person=person or None, outsider=name)


def state_of(directory: Directory, duty: Duty, reason: str) -> DutyState:
    holder = directory.by_ids(duty).person
    return DutyState(holder, outsider=duty.outsider, pinned=True, reason=reason or None)


def _moves(scope: Scope, directory: Directory, assignments: Sequence[Assignment]) -> Moves:
    if not 0 < len(assignments) <= MOST_AT_ONCE:
        raise BadInput.at("assignments", f"Give from 1 to {MOST_AT_ONCE} duties.")
    if max(Counter(assignment.duty for assignment in assignments).values()) > 1:
        raise BadInput.at("assignments", "Name each duty once.")
    moves = {}
    for n, assignment in enumerate(assignments):
        try:
            duty = duties.by_key(scope, directory.rota, assignment.duty)
        except NotFound as error:
            raise BadInput.at(f"assignments[{n}].duty", str(error)) from None
        piece, name = duty.plain, words.named(duty)
        if duty.published:
            if not duty.status.open:
                raise Conflict(f"{name} is marked {duty.status}. Undo that first.")
            piece = parts.handed_over(scope, directory, scope.get(StoredDuty, duty.id or ""), None)
        after = moves[duty] = given(directory, piece, assignment.person, assignment.outsider)
        if duty.published and (after.person, after.outsider) == (duty.person, duty.outsider):
            holder = duty.person or duty.outsider
            raise BadInput.at(
                "person", f"{name} is {f'with {holder}' if holder else 'open'} already."
            )
    return moves


def _pin(
    scope: Scope, directory: Directory, moves: Moves, reason: str, edit: Edit | None = None
) -> None:
    """The drafts show it at once."""
    problem = directory.problem
    for duty, after in moves.items():
        draft = _draft_of(scope, directory, duty)
        if edit:
            undoing.keep_draft(edit, draft)
        [new] = write_duties([by_ids := directory.by_ids(after)])
        kept = zip(draft.duties, read_duties(draft.duties), strict=True)
        drafts.change(draft, [new if old.slot == by_ids.slot else data for data, old in kept])
    # An extra place that is cleared is not there at all.
    wanted = (
        after for after in moves.values() if after.person or after.outsider or not after.extra
    )
    more = (pins.pin_for(problem, after, reason) for after in wanted)
    kept_pins = pins.without(problem.pins, [duty for duty in moves if duty.pinned])
    revising.revise(scope, directory, replace(problem, pins=(*kept_pins, *more)))
    directory.rota.forecast = None
    busy.make_way(scope, directory.rota.id)


def _draft_of(scope: Scope, directory: Directory, duty: NamedDuty) -> StoredDraft:
    """A period that waits for review is a draft again, until it has been allocated afresh."""
    if duty.draft_id:
        return scope.get(StoredDraft, duty.draft_id)
    period = scope.get(StoredPeriod, duty.period_id or "")
    if period.duties:
        allocation.reopen(scope, directory, period)
    own = drafts.rows_of(directory.rota).where(StoredDraft.start == period.start)
    return scope.session.scalars(own).one()
