"""Which periods a rota's schedule adds to those that it has."""

from __future__ import annotations

from collections.abc import Iterator
from datetime import datetime, timedelta
from itertools import chain

from sqlalchemy import func, select

from evenhand.solver.dates import Schedule
from evenhand.solver.recurrence import Span, spans
from evenhand.store.database import Scope
from evenhand.store.rotas.books.openings import STANDING
from evenhand.store.rotas.tables import Rota, StoredPeriod


def coming(scope: Scope, rota: Rota, schedule: Schedule) -> Iterator[Span]:
    last = select(func.max(StoredPeriod.end)).where(StoredPeriod.rota_id == rota.id, STANDING)
    covered = scope.session.scalar(last)
    return following(schedule, covered, max(covered or rota.active_since, rota.active_since))


def following(schedule: Schedule, covered: datetime | None, after: datetime) -> Iterator[Span]:
    """The periods that end `after` a moment. The first starts where others have `covered`.

    If that leaves less than half of it, it is joined to the next: each period has all the chores.
    A pause, or a gap of a whole period or more, is taken as meant.
    """
    later = spans(schedule, after=after)
    first = next(later, None)
    if first and covered:
        gap, length = first.start - covered, first.end - first.start
        if gap < -length / 2:
            first = next(later, first)
        if gap < (length if after == covered else timedelta()):
            first = Span(covered.astimezone(first.end.tzinfo), first.end)
    return chain([first] if first else [], later)
