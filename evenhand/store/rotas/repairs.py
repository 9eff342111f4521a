"""The fewest changes that mend a published period after an absence.

A worker finds them unasked. They take effect only if an organiser accepts them.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from sqlalchemy import delete, select

from evenhand.solver.problem import Amount
from evenhand.solver.roster.duties import Duty
from evenhand.solver.rota import DutyStatus
from evenhand.store.accounts.tables import Role
from evenhand.store.database import Scope
from evenhand.store.errors import Conflict
from evenhand.store.events import emit
from evenhand.store.rotas import amendments, busy, duties
from evenhand.store.rotas.books import forecasts, openings
from evenhand.store.rotas.directory import Directory
from evenhand.store.rotas.duties import NamedDuty
from evenhand.store.rotas.events import OrganiserNeeded
from evenhand.store.rotas.requests import parts, swaps
from evenhand.store.rotas.specs import FindRepair, PeriodToFill
from evenhand.store.rotas.tables import Amendment, DutyState, Repair, Rota, StoredDuty, StoredPeriod

_STALE = "The rota has changed since this repair was worked out. A new one will follow if needed."


@dataclass(frozen=True)
class Move:
    duty: NamedDuty
    to: str | None
    """None if nobody can take it, for the reason in `cause`."""
    cause: str | None
    effort: Amount
    """Of a shift that is under way, only the rest would move."""


@dataclass(frozen=True)
class Proposal:
    id: str
    period: StoredPeriod
    moves: list[Move]

    @property
    def gains(self) -> dict[str, Fraction]:
        """By name, the effort that each person takes on, or below zero is relieved of."""
        gains: defaultdict[str | None, Fraction] = defaultdict(Fraction)
        for move in self.moves:
            gains[move.duty.person] -= move.effort
            gains[move.to] += move.effort
        return {name: effort for name, effort in gains.items() if name}


def offered(scope: Scope, rota: Rota) -> list[Proposal]:
    query = select(Repair).join(StoredPeriod).where(Repair.rota_id == rota.id, ~Repair.dismissed)
    rows = scope.session.scalars(
        query.where(StoredPeriod.end > scope.now).order_by(StoredPeriod.start)
    ).all()
    directory = Directory.of(scope, rota) if rows else None
    found = (_proposal(scope, directory, row) for row in rows if directory)
    return [proposal for proposal in found if proposal.moves]


def accept(scope: Scope, repair_id: str) -> Amendment:
    repair = scope.get(Repair, repair_id)
    scope.require(Role.ORGANISER)
    directory = Directory.of(scope, repair.rota_id)
    left = _left(scope, directory, repair)
    moves = {row: taker for row, taker, _ in left}
    if not moves or swaps.breaches(scope, directory, moves):
        raise Conflict(_STALE)
    for row, _, cause in left:
        row.cause = cause or row.cause
    scope.session.delete(repair)
    states = {row: DutyState(taker) for row, taker in moves.items()}
    return amendments.give(scope, directory, states, "A repair:")[0]


def dismiss(scope: Scope, repair_id: str) -> None:
    """The same moves are not offered again."""
    repair = scope.get(Repair, repair_id)
    scope.require(Role.ORGANISER)
    repair.dismissed = True
    scope.log("repair.dismissed", repair.period_id, rota=repair.rota_id)


def ask(scope: Scope, directory: Directory) -> None:
    """Have a repair worked out for each period that has a duty which is open or cannot be done."""
    rota, wanted = directory.rota, []
    current = select(StoredPeriod).where(
        StoredPeriod.rota_id == rota.id, openings.PUBLISHED, StoredPeriod.end > scope.now
    )
    for period in scope.session.scalars(current.order_by(StoredPeriod.start)).all():
        held = [
            d
            for d in duties.with_clashes(scope, rota, duties.named(scope, directory, period.duties))
            if d.status is not DutyStatus.SKIPPED
        ]
        left = [d for d in held if d.status.open and d.end > scope.now]
        unbegun = {
            d.position for d in left if not duties.has_closed(period.duties[d.position], scope.now)
        }
        broken = {
            d.position
            for d in left
            if d.mark or (d.open and not d.pinned and d.position in unbegun)
        }
        if broken:
            # What was given by hand, or swapped among people, is theirs to keep.
            movable = {n for n in unbegun if not period.duties[n].pinned}
            _ask_for(scope, directory, period, held, broken, movable)
            wanted.append(period.id)
    scope.session.execute(
        delete(Repair).where(Repair.rota_id == rota.id, Repair.period_id.not_in(wanted))
    )


def store(
    scope: Scope,
    directory: Directory,
    period_id: str,
    mended: Sequence[Duty],
    causes: Mapping[str, str],
) -> None:
    """Keep the differences between a worker's duties and the period's own."""
    period = scope.get(StoredPeriod, period_id)
    rows = {row.by_ids.slot: row for row in period.duties if row.status is not DutyStatus.SKIPPED}
    moves: list[list[Any]] = [
        [row.position, row.person_id, duty.person, causes.get(str(n))]
        for n, duty in enumerate(map(directory.by_ids, mended))
        if (row := rows[duty.slot]).person_id != duty.person
    ]
    earlier = scope.session.scalar(select(Repair).where(Repair.period_id == period_id))
    if earlier and earlier.moves == moves:
        return
    # Other moves get another id, so that nobody accepts what they have not seen.
    scope.session.execute(delete(Repair).where(Repair.period_id == period_id))
    known = (
        {tuple(move[:3]) for move in earlier.moves} if earlier and not earlier.dismissed else set()
    )
    if moves:
        scope.add(
            Repair(rota_id=directory.rota.id, period_id=period_id, moves=moves, dismissed=False)
        )
    if any(tuple(move[:3]) not in known for move in moves):
        proposed = amendments.said(directory, {period.duties[move[0]]: move[2] for move in moves})
        news = f"This would mend the period from {period.span.start:%d %B %Y}, if you accept it:"
        subject = f"A repair to {directory.rota.problem.name} is on offer"
        emit(scope, OrganiserNeeded(directory.rota.id, subject, f"{news}\n\n{proposed}"))


def _ask_for(
    scope: Scope,
    directory: Directory,
    period: StoredPeriod,
    held: list[NamedDuty],
    broken: set[int],
    movable: set[int],
) -> None:
    opening = openings.opening(scope, directory, period.span, without=[period])
    opening = busy.added_to(scope, directory, period.span, opening)
    spec = FindRepair(
        period=PeriodToFill(
            id=period.id,
            span=period.span,
            opening=opening,
            draft=tuple(duty.plain for duty in held),
        ),
        forecast=directory.rota.forecast,
        today=directory.local(scope.now).date(),
        broken=frozenset(n for n, duty in enumerate(held) if duty.position in broken),
        movable=frozenset(n for n, duty in enumerate(held) if duty.position in broken | movable),
    )
    forecasts.ask(scope, directory, spec)


def _left(
    scope: Scope, directory: Directory, repair: Repair
) -> list[tuple[StoredDuty, str | None, str | None]]:
    """Its moves of duties that are not over, or none if anything else has overtaken it."""
    left = []
    for position, holder, taker, cause in repair.moves:
        row = repair.period.duties[position]
        if (
            row.person_id != holder
            or not row.status.open
            or taker not in (None, *directory.present)
        ):
            return []
        if row.end > scope.now:
            left.append((row, taker, cause))
    return left


def _proposal(scope: Scope, directory: Directory, repair: Repair) -> Proposal:
    moves = [
        Move(
            duties.named(scope, directory, [row])[0],
            directory.name(taker),
            cause,
            parts.handed_over(scope, directory, row, None).effort,
        )
        for row, taker, cause in _left(scope, directory, repair)
    ]
    return Proposal(repair.id, repair.period, moves)
