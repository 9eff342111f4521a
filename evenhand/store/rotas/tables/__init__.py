"""A rota's tables."""

from evenhand.store.rotas.tables.forecasts import Repair, StoredDraft
from evenhand.store.rotas.tables.ledger import CARRIED, LedgerAccount, Posting
from evenhand.store.rotas.tables.periods import (
    Action,
    Amendment,
    Attendee,
    Period,
    PeriodState,
    StoredDuty,
)
from evenhand.store.rotas.tables.requests import LIVE, AbsenceRequest, Offer, OfferState, TeamLink
from evenhand.store.rotas.tables.rotas import Rota, RotaState

__all__ = [
    "CARRIED",
    "LIVE",
    "AbsenceRequest",
    "Action",
    "Amendment",
    "Attendee",
    "LedgerAccount",
    "Offer",
    "OfferState",
    "Period",
    "PeriodState",
    "Posting",
    "Repair",
    "Rota",
    "RotaState",
    "StoredDraft",
    "StoredDuty",
    "TeamLink",
]
