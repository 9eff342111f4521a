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
    Period,
    PeriodState,
    StoredDuty,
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
    "Period",
    "PeriodState",
    "Posting",
    "Redo",
    "RedoState",
    "Repair",
    "Rota",
    "RotaState",
    "StoredDraft",
    "StoredDuty",
    "TeamLink",
]
