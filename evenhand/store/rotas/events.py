"""What happens in a rota that people, and the subjects above it, have to hear of."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from evenhand.store.rotas.duties import NamedDuty
from evenhand.store.rotas.tables import StoredPeriod


@dataclass(frozen=True)
class PeriodPublished:
    period: StoredPeriod


@dataclass(frozen=True)
class DutiesChanged:
    """One change, even if it spans periods. The rows have changed already."""

    rota_id: str
    before: Sequence[NamedDuty]
    """The duties as they were. One that the change adds was skipped, and nobody's."""
    why: str
    only_ticks: bool


@dataclass(frozen=True)
class OrganiserNeeded:
    rota_id: str
    subject: str
    news: str
