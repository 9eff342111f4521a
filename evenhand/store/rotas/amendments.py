"""Changes to a published period: a swap, a skip, a tick, and the undoing of each."""

from __future__ import annotations

from dataclasses import dataclass

from evenhand.formats.faults import quoted
from evenhand.solver.errors import BadInput
from evenhand.solver.phrases import listed
from evenhand.solver.roster import words
from evenhand.solver.roster.attendance import Bar
from evenhand.solver.rota import DutyStatus
from evenhand.store.accounts.tables import Role
from evenhand.store.database import Scope
from evenhand.store.errors import Conflict, NotFound
from evenhand.store.jobs.tables import Job
from evenhand.store.problems.tables import Participant
from evenhand.store.rotas import duties, swaps
from evenhand.store.rotas.books.entering import DutyState, enter
from evenhand.store.rotas.directory import Directory
from evenhand.store.rotas.tables import Action, Amendment, Period, StoredDuty
from evenhand.store.rows import new_id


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


def amend(scope: Scope, period_id: str, change: Change, by: Participant | None = None) -> Amendment:
    """An organiser may make any change; a participant may only tick or untick their own duty."""
    period = scope.get(Period, period_id)
    if by is None:
        scope.require(Role.ORGANISER)
    else:
        _require_own(scope, period, change, by)
    if not period.published:
        raise Conflict("Only a published period can be amended.")

    directory = Directory.of(scope, period.rota_id)
    if change.action is Action.UNDO:
        return undo(scope, directory, period, _undoable(period, change.amendment))
    row = _still_to_do(directory, period, change.chore, "chore")
    if change.action is Action.SWAP:
        return _swap(scope, directory, row, change)
    what, holder = words.named(directory.duty(row)), directory.name(row.person_id)
    if change.action is Action.SKIP:
        skipped = {row: DutyState(row.person_id, DutyStatus.SKIPPED)}
        return enter(
            scope, directory, Action.SKIP, skipped, f"{what} ({holder or 'open'}) was skipped."
        )
    if holder is None:
        raise Conflict(f"{what} is open. Give it to whoever did it first.")
    done = {row: DutyState(row.person_id, DutyStatus.DONE)}
    return enter(scope, directory, Action.DONE, done, f"{holder} did {what}.")


def hand_over(
    scope: Scope, directory: Directory, moves: swaps.Moves, why: str = ""
) -> list[Amendment]:
    """Make moves that have been checked: one amendment for each period that they are in."""
    periods = dict.fromkeys(row.period for row in moves)
    description, exchange = (
        f"{why} {said(directory, moves)}".strip(),
        new_id() if len(periods) > 1 else None,
    )
    return [
        enter(
            scope,
            directory,
            Action.SWAP,
            {row: DutyState(taker) for row, taker in moves.items() if row.period is period},
            description,
            exchange=exchange,
        )
        for period in periods
    ]


def undo(
    scope: Scope, directory: Directory, period: Period, undone: Amendment, why: str = "Undone:"
) -> Amendment:
    earlier = {row.position: DutyState(row.allocated_to) for row in period.duties}
    for amendment in period.amendments[: undone.number - 1]:
        earlier |= {n: DutyState(id_, DutyStatus(status)) for n, id_, status in amendment.changes}
    after = {period.duties[n]: earlier[n] for n in sorted(undone.positions)}
    if undone.action is Action.DONE:  # Whoever takes back a tick says that it was not done.
        after = {row: DutyState(row.person_id, DutyStatus.UNDONE) for row in after}
    elif not undone.exchange:  # Half of an exchange may break a rule that the other half mends.
        moves = {row: holding.person_id for row, holding in after.items()}
        swaps.check(scope, directory, moves, "amendment", excused=set(Bar))
    return enter(scope, directory, Action.UNDO, after, f"{why} {undone.description}", undoes=undone)


def call_off(scope: Scope, period: Period, why: str) -> None:
    """Skip all that is still to do in a published period."""
    left = {
        row: DutyState(row.person_id, DutyStatus.SKIPPED)
        for row in period.duties
        if row.status.open
    }
    if left:
        enter(scope, Directory.of(scope, period.rota_id), Action.SKIP, left, why)


def in_force(period: Period) -> list[Amendment]:
    """The amendments that have not been undone, the latest first."""
    undone = {amendment.undoes for amendment in period.amendments}
    return [a for a in reversed(period.amendments) if a.undoes is None and a.number not in undone]


def undoable(period: Period) -> list[Amendment]:
    """The amendments in force that no later one builds on."""
    found, touched = [], set[int]()
    for amendment in in_force(period):
        if touched.isdisjoint(amendment.positions):
            found.append(amendment)
        touched |= amendment.positions
    return found


def require_unchanged(period: Period, seen: int) -> None:
    """A swap names its duties by position, so one from a stale page could undo another."""
    if len(period.changes) != seen:
        raise Conflict(
            "This period has changed since that page was shown. Check it, and try again."
        )


def since(scope: Scope, job: Job) -> list[Amendment]:
    """The changes to a period after this job allocated it, or certified it again."""
    if (period := scope.find(Period, job.period_id or "")) is None:
        return []
    certified = [period.job_id, *(amendment.job_id for amendment in period.changes)]
    return period.changes[certified.index(job.id) :] if job.id in certified else []


def _require_own(scope: Scope, period: Period, change: Change, by: Participant) -> None:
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
    moves: dict[StoredDuty, str | None]
    if change.other_chore is None:
        place, moves = "to", {row: _taker(directory, row.period, change.to)}
    else:
        other = _still_to_do(directory, row.period, change.other_chore, place := "other_chore")
        moves = {row: other.person_id, other: row.person_id}
    if moves[row] == row.person_id:
        whose = f"{name}'s" if (name := directory.name(row.person_id)) else "open"
        raise BadInput.at(place, f"{words.named(directory.duty(row))} is {whose} already.")
    for taker in filter(None, moves.values()):
        if taker not in directory.present:
            raise BadInput.at(place, f"{directory.name(taker)} has left.")
    # An organiser may ask someone with no share, and find a stand-in for a duty that `to` keeps.
    uncovered = row.person_id is None or duties.named(scope, directory, [row])[0].mark
    swaps.check(
        scope, directory, moves, place, {Bar.NO_SHARE, *([Bar.NOT_THEIRS] if uncovered else [])}
    )
    return hand_over(scope, directory, moves)[0]


def _taker(directory: Directory, period: Period, name: str | None) -> str:
    """By their latest name, or else by the one that the period's record has for them."""
    if not name:
        raise BadInput.at("to", "Say who takes the chore over, or give an other_chore.")
    there = swaps.there_for(directory, period)
    taker = directory.people.ids().get(name) or directory.people.ids(
        period.job.version if period.job else None
    ).get(name)
    if taker is None or taker not in there.values():
        raise BadInput.at("to", f"{quoted(name)} is not among those there: {listed(list(there))}.")
    return taker


def said(directory: Directory, moves: swaps.Moves) -> str:
    told = [(directory.duty(row), directory.name(taker)) for row, taker in moves.items()]
    if len(told) == 2 and all(told[n][1] == told[1 - n][0].person is not None for n in (0, 1)):
        return ", and ".join(f"{taker} takes {words.named(duty)}" for duty, taker in told) + "."
    return " ".join(
        f"{taker} takes {words.named(duty)}{f' from {duty.person}' if duty.person else ''}."
        if taker
        else f"{words.named(duty)} ({duty.person}) is left open."
        for duty, taker in told
    )


def _still_to_do(
    directory: Directory, period: Period, position: int | None, place: str
) -> StoredDuty:
    if position is None or not 0 <= position < len(period.duties):
        raise BadInput.at(place, f"Give the number of a chore, from 0 to {len(period.duties) - 1}.")
    if not (row := period.duties[position]).status.open:
        raise Conflict(
            f"{words.named(directory.duty(row))} is marked {row.status}. Undo that first."
        )
    return row


def _undoable(period: Period, number: int | None) -> Amendment:
    for amendment in undoable(period):
        if amendment.number == number:
            return amendment
    raise Conflict("That amendment is not in force, or a later one to the same chore is.")
