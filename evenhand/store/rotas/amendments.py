"""Changes to a published period: a swap, a skip, a tick, and the undoing of each."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import partial

from evenhand.formats.faults import quoted
from evenhand.solver.errors import BadInput
from evenhand.solver.limits import MAX_NOTE_LENGTH
from evenhand.solver.phrases import listed
from evenhand.solver.roster.attendance import Bar
from evenhand.solver.roster.duties import Duty
from evenhand.solver.roster.explanations import words
from evenhand.solver.rota import DutyStatus
from evenhand.store import texts
from evenhand.store.accounts.tables import Role
from evenhand.store.database import Scope
from evenhand.store.errors import Conflict, NotFound
from evenhand.store.jobs.tables import Job
from evenhand.store.problems.tables import Participant
from evenhand.store.rotas import duties
from evenhand.store.rotas.books.entering import States, enter
from evenhand.store.rotas.directory import Directory
from evenhand.store.rotas.requests import parts, swaps
from evenhand.store.rotas.requests.parts import Part
from evenhand.store.rotas.tables import Action, Amendment, DutyState, StoredDuty, StoredPeriod

ASKABLE = (Action.SWAP, Action.SKIP, Action.DONE, Action.UNDO)
UNDOABLE = (Action.SWAP, Action.SKIP, Action.DONE, Action.ADD)
"""The others follow from the document, so it is by changing that that they are taken back."""


@dataclass(frozen=True)
class Change:
    action: Action
    chore: int | None = None
    """A position in the period's duties."""
    to: str | None = None
    """For a swap: who takes the duty over."""
    other_chore: int | None = None
    """For a swap: the duty that is given in exchange, whose holder takes this one."""
    amendment: int | None = None
    """For an undo: the number of the amendment."""
    start: datetime | None = None
    end: datetime | None = None
    """For a swap of a part of the duty. Without a zone, they are in the rota's."""
    outsider: str | None = None
    """For a swap, in place of `to`: someone who is not in the rota."""
    reason: str | None = None
    """For a swap: why it is to be made even if it breaks a rule."""


def amend(scope: Scope, period_id: str, change: Change, by: Participant | None = None) -> Amendment:
    """An organiser may make any change; a participant may only tick or untick their own duty."""
    period = scope.get(StoredPeriod, period_id)
    if by is None:
        scope.require(Role.ORGANISER)
    else:
        _require_own(scope, period, change, by)
    if change.action not in ASKABLE:
        raise BadInput.at("action", f"Choose one of {listed(ASKABLE)}.")
    if not period.published:
        raise Conflict("Only a published period can be amended.")

    directory = Directory.of(scope, period.rota_id)
    if change.action is Action.UNDO:
        return undo(scope, directory, period, _undoable(period, change.amendment))
    row = _still_to_do(directory, period, change.chore, "chore")
    if change.action is Action.SWAP:
        return _swap(scope, directory, row, change)
    what, holder = words.named(directory.duty(row)), directory.name(row.person_id) or row.outsider
    if change.action is Action.SKIP:
        status, description = DutyStatus.SKIPPED, f"{what} ({holder or 'open'}) was skipped."
    elif holder is None:
        raise Conflict(f"{what} is open. Give it to whoever did it first.")
    else:
        status, description = DutyStatus.DONE, f"{holder} did {what}."
    marked = {row: row.state._replace(status=status)}
    return enter(scope, directory, change.action, marked, description)[0]


def hand_over(
    scope: Scope,
    directory: Directory,
    moves: swaps.Moves,
    why: str = "",
    *,
    part: Part | None = None,
) -> list[Amendment]:
    """Make moves that have been checked: one amendment for each period that they are in."""
    states = {row: DutyState(taker, pinned=True) for row, taker in moves.items()}
    return give(scope, directory, states, why, part=part)


def give(
    scope: Scope, directory: Directory, states: States, why: str = "", *, part: Part | None = None
) -> list[Amendment]:
    """As `hand_over`. `part` is of the first duty, and one under way changes hands from now."""
    pieces = _pieces(scope, directory, states, part)
    after = {
        piece: own
        for row, state in states.items()
        for piece, own in parts.split(scope, directory, row, pieces[row], state).items()
    }
    takers = [directory.name(state.person_id) or state.outsider for state in states.values()]
    moves = zip(map(directory.duty, states), pieces.values(), takers, strict=True)
    reason = next((state.reason for state in states.values() if state.reason), None)
    told = why, described(list(moves)), reason and f'The reason given: "{reason}"'
    return enter(scope, directory, Action.SWAP, after, " ".join(filter(None, told)))


def undo(
    scope: Scope,
    directory: Directory,
    period: StoredPeriod,
    undone: Amendment,
    why: str = "Undone:",
) -> Amendment:
    after = {period.duties[n]: state for n, state in sorted(undone.earlier.items())}
    if undone.action is Action.DONE:  # Whoever takes back a tick says that it was not done.
        after = {row: row.state._replace(status=DutyStatus.UNDONE) for row in after}
    elif not (undone.exchange or any(row.added and s.replaced for row, s in after.items())):
        # Half of an exchange may break a rule that the other half mends, and a whole its own parts.
        moves = {row: state.person_id for row, state in after.items() if not state.reason}
        if moves:
            swaps.check(scope, directory, moves, "amendment", excused=set(Bar) - {Bar.BUSY})
    description = f"{why} {undone.description}"
    return enter(scope, directory, Action.UNDO, after, description, undoes=undone)[0]


def call_off(scope: Scope, period: StoredPeriod, why: str) -> None:
    """Skip all that is still to do in a published period."""
    rows = (row for row in period.duties if row.status.open)
    if left := {row: row.state._replace(status=DutyStatus.SKIPPED) for row in rows}:
        enter(scope, Directory.of(scope, period.rota_id), Action.SKIP, left, why)


def in_force(period: StoredPeriod) -> list[Amendment]:
    """The amendments that have not been undone, the latest first."""
    undone = {amendment.undoes for amendment in period.amendments}
    return [a for a in reversed(period.amendments) if a.undoes is None and a.number not in undone]


def undoable(period: StoredPeriod) -> list[Amendment]:
    """The amendments in force that no later one builds on."""
    found, touched = [], set[int]()
    for amendment in in_force(period):
        if touched.isdisjoint(amendment.positions) and amendment.action in UNDOABLE:
            found.append(amendment)
        touched |= amendment.positions
    return found


def require_unchanged(period: StoredPeriod, seen: int) -> None:
    """A swap names its duties by position, so one from a stale page could undo another."""
    if len(period.changes) != seen:
        raise Conflict(
            "This period has changed since that page was shown. Check it, and try again."
        )


def since(scope: Scope, job: Job) -> list[Amendment]:
    """The changes to a period after this job allocated it, or certified it again."""
    if (period := scope.find(StoredPeriod, job.period_id or "")) is None:
        return []
    certified = [period.job_id, *(amendment.job_id for amendment in period.changes)]
    return period.changes[certified.index(job.id) :] if job.id in certified else []


def _require_own(scope: Scope, period: StoredPeriod, change: Change, by: Participant) -> None:
    """Whatever is not the participant's own looks alike, whatever state it is in."""
    if period.rota_id != by.problem_id or not period.published:
        raise NotFound
    if change.action is Action.UNDO:
        tick = next((a for a in period.amendments if a.number == change.amendment), None)
        if not (tick and tick.action is Action.DONE and tick.affects == [by.person_id]):
            raise NotFound
        return
    row = next((row for row in period.duties if row.position == change.chore), None)
    if change.action is not Action.DONE or row is None or row.person_id != by.person_id:
        raise NotFound
    if not duties.can_be_ticked(row.by_ids, period, scope.now):
        raise Conflict("This has not begun yet, so it cannot be ticked off.")


def _swap(scope: Scope, directory: Directory, row: StoredDuty, change: Change) -> Amendment:
    reason = texts.text("reason", change.reason, longest=MAX_NOTE_LENGTH) or None
    given = partial(DutyState, pinned=True, reason=reason)
    if change.other_chore is not None:
        other = _still_to_do(directory, row.period, change.other_chore, place := "other_chore")
        pairs = (row, other), (other, row)
        states = {one: given(was.person_id, outsider=was.outsider) for one, was in pairs}
    elif change.outsider:
        if change.to:
            raise BadInput.at("outsider", "Give `to` or an outsider, not both.")
        name = outsider_name(directory, change.outsider)
        place, states = "outsider", {row: given(None, outsider=name)}
    else:
        taker = _taker(directory, row.period, change.to, anyone=bool(reason))
        place, states = "to", {row: given(taker)}
    if (states[row].person_id, states[row].outsider) == (row.person_id, row.outsider):
        name = directory.name(row.person_id) or row.outsider or ""
        whose = f"{name}'s" if name else "open"
        raise BadInput.at(place, f"{words.named(directory.duty(row))} is {whose} already.")
    for state in states.values():
        if state.person_id and state.person_id not in directory.present:
            raise BadInput.at(place, f"{directory.name(state.person_id)} has left.")
    part = Part(change.start, change.end)
    if not reason:
        _check(scope, directory, states, part, place)
    return give(scope, directory, states, part=part)[0]


def _check(scope: Scope, directory: Directory, states: States, part: Part, place: str) -> None:
    """Of a duty that is split, only the part that changes hands is held to the rules."""
    moves = {}
    for row, piece in _pieces(scope, directory, states, part).items():
        split = parts.split(scope, directory, row, piece, states[row])
        moves[next(one for one, state in split.items() if state is states[row])] = states[
            row
        ].person_id
    # An organiser may ask someone with no share, and find a stand-in for a duty that `to` keeps.
    first = duties.named(scope, directory, states)[0]
    uncovered = first.person is None or first.mark
    excused = {Bar.NO_SHARE, *([Bar.NOT_THEIRS] if uncovered else [])}
    swaps.check(scope, directory, moves, place, excused)


def _pieces(
    scope: Scope, directory: Directory, rows: Iterable[StoredDuty], part: Part | None
) -> dict[StoredDuty, Duty]:
    return {
        row: parts.handed_over(scope, directory, row, None if n else part)
        for n, row in enumerate(rows)
    }


def outsider_name(directory: Directory, name: str) -> str:
    name = texts.text("outsider", name, needed="Give the outsider's name.")
    if name in directory.problem.person_positions:
        raise BadInput.at("outsider", f"{name} is in this rota. Choose them as one of its people.")
    return name


def _taker(directory: Directory, period: StoredPeriod, name: str | None, *, anyone: bool) -> str:
    """By their latest name, or else by the one that the period's record has for them."""
    if not name:
        raise BadInput.at("to", "Say who takes the chore over, or give an other_chore.")
    there = directory.people.ids() if anyone else swaps.there_for(directory, period)
    taker = directory.people.ids().get(name) or directory.people.ids(
        period.job.version if period.job else None
    ).get(name)
    if taker is None or taker not in there.values():
        raise BadInput.at("to", f"{quoted(name)} is not among those there: {listed(list(there))}.")
    return taker


def said(directory: Directory, moves: swaps.Moves) -> str:
    told = ((directory.duty(row), directory.name(taker)) for row, taker in moves.items())
    return described([(duty, duty, taker) for duty, taker in told])


def described(moves: Sequence[tuple[Duty, Duty, str | None]]) -> str:
    """For each duty, the part of it that changes hands, and who takes that."""
    told = [(parts.named(part, duty), duty.person or duty.outsider, to) for duty, part, to in moves]
    if len(told) == 2 and all(told[n][2] == told[1 - n][1] is not None for n in (0, 1)):
        return ", and ".join(f"{to} takes {what.rstrip(',')}" for what, _, to in told) + "."
    sentences = (
        f"{to} takes {what}{f' from {holder}' if holder else ''}".rstrip(",") + "."
        if to
        else f"{what}{f' ({holder})' if holder else ''} is left open."
        for what, holder, to in told
    )
    return " ".join(sentences)


def _still_to_do(
    directory: Directory, period: StoredPeriod, position: int | None, place: str
) -> StoredDuty:
    if position is None or not 0 <= position < len(period.duties):
        raise BadInput.at(place, f"Give the number of a chore, from 0 to {len(period.duties) - 1}.")
    if (row := period.duties[position]).replaced:
        raise Conflict(f"{words.named(directory.duty(row))} has since been split or replaced.")
    if not row.status.open:
        raise Conflict(
            f"{words.named(directory.duty(row))} is marked {row.status}. Undo that first."
        )
    return row


def _undoable(period: StoredPeriod, number: int | None) -> Amendment:
    for amendment in undoable(period):
        if amendment.number == number:
            return amendment
    raise Conflict("That amendment is not in force, or a later one to the same chore is.")
