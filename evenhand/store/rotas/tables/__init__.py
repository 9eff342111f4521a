"""A rota's tables."""

from evenhand.store.rotas.tables.forecasts import Edit, Redo, RedoState, Repair, StoredDraft
from evenhand.store.rotas.tables.ledger import CARRIED, LedgerAccount, Posting
from evenhand.store.rotas.tables.periods import (
    ABSENT,
    Action,
    Amendment,
    Attendee,
    Closure,
    DutyState,
    PeriodState,
    StoredDuty,
    StoredPeriod,
)
from evenhand.store.rotas.tables.requests import LIVE, AbsenceRequest, Offer, OfferState, TeamLink
from evenhand.store.rotas.tables.rotas import Rota, RotaState

__all__ = [
    "ABSENT",
    "CARRIED",
    "LIVE",
    "AbsenceRequest",
    "Action",
    "Amendment",
    "Attendee",
    "Closure",
    "DutyState",
    "Edit",
    "LedgerAccount",
    "Offer",
    "OfferState",
    "PeriodState",
    "Posting",
    "Redo",
    "RedoState",
    "Repair",
    "Rota",
    "RotaState",
    "StoredDraft",
    "StoredDuty",
    "StoredPeriod",
    "TeamLink",
]
