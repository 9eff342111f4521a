"""What each person wants to be sent."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import timedelta

from sqlalchemy import select

from evenhand.store.database import Scope
from evenhand.store.notices.tables import ORGANISERS, Choice

LONGEST_REMINDER = timedelta(days=14)


@dataclass(frozen=True)
class Preferences:
    reminder_minutes: int | None = 24 * 60
    """How long before a duty. None turns reminders off."""
    digests: bool = True
    """Whether to hear of new duties, changes and swaps; or, for organisers, what needs them."""


def of_everyone(scope: Scope, rota_id: str) -> Mapping[str, Preferences]:
    """By person's id, with an answer for any."""
    rows = scope.session.scalars(select(Choice).where(Choice.rota_id == rota_id))
    chosen = {row.person_id: Preferences(row.reminder_minutes, row.digests) for row in rows}
    default = Preferences(chosen.get(ORGANISERS, Preferences()).reminder_minutes)
    return defaultdict(lambda: default, chosen)
