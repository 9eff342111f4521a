"""What in a rota waits for its organiser."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta

from evenhand.store.database import Scope
from evenhand.store.rotas import drafts, duties, repairs, rotas
from evenhand.store.rotas.corrections import mismatches
from evenhand.store.rotas.corrections.mismatches import Mismatch
from evenhand.store.rotas.drafts import Failure
from evenhand.store.rotas.duties import NamedDuty
from evenhand.store.rotas.repairs import Proposal
from evenhand.store.rotas.requests import absences, offers
from evenhand.store.rotas.requests.absences import WaitingAbsence
from evenhand.store.rotas.requests.open_offers import NamedOffer
from evenhand.store.rotas.tables import OfferState, PeriodState, Rota, RotaState, StoredPeriod
from evenhand.store.rotas.views.grid import is_uncovered

_AHEAD = timedelta(days=500)
"""Further than any period is published."""


@dataclass(frozen=True)
class Todo:
    repairs: Sequence[Proposal]
    swaps: Sequence[NamedOffer]
    absences: Sequence[WaitingAbsence]
    uncovered: Sequence[NamedDuty]
    """Open, or with someone who cannot do it, and in no repair."""
    periods: Sequence[StoredPeriod]
    """Failed, rejected or waiting for review."""

    @classmethod
    def of(cls, scope: Scope, rota: Rota) -> Todo:
        offered = repairs.offered(scope, rota)
        mended = {move.duty.id for repair in offered for move in repair.moves}
        coming = duties.between(scope, rota, scope.now, scope.now + _AHEAD)
        return cls(
            offered,
            [o for o in offers.listing(scope, rota) if o.state is OfferState.ACCEPTED],
            absences.waiting(scope, rota),
            [duty for duty in coming if is_uncovered(duty) and duty.id not in mended],
            [period for period in rotas.history(scope, rota, scope.now) if _is_held_up(period)],
        )


@dataclass(frozen=True)
class Behind:
    """Where the duties have not followed the rota as it is now described."""

    mismatches: Sequence[Mismatch]
    """Of published duties, which change only when an organiser says so."""
    failure: Failure | None
    """Of the latest drafts or repairs."""
    today: date

    @classmethod
    def of(cls, scope: Scope, rota: Rota, today: date) -> Behind:
        return cls(mismatches.find(scope, rota), drafts.failure(scope, rota), today)


def _is_held_up(period: StoredPeriod) -> bool:
    return period.state in (PeriodState.FAILED, PeriodState.ALLOCATED) and not period.published


def working(scope: Scope, rota: Rota) -> bool:
    """Whether a period, a draft or a repair is about to be worked out."""
    unfinished = rotas.counts(scope, rota).keys() & {PeriodState.PENDING, PeriodState.ALLOCATING}
    due = rota.due_at is not None and rota.due_at <= scope.now
    return rota.state is RotaState.ACTIVE and (
        due or bool(unfinished) or drafts.updating(scope, rota)
    )


def progress(scope: Scope, rota: Rota) -> str:
    """Text that changes whenever the workers have finished something for this rota."""
    counts = [f"{state}:{count}" for state, count in rotas.counts(scope, rota).items()]
    # Each round of drafts has an id, so one that comes and goes between two askings still shows.
    return " ".join([*counts, "working" if working(scope, rota) else f"after:{rota.forecast}"])
