"""Periods worked out beyond the allocated ones. A draft binds nobody, and follows each edit."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from itertools import islice, takewhile
from typing import Any

from sqlalchemy import delete, select
from sqlalchemy.orm import undefer

from evenhand.solver.recurrence import Span, spans
from evenhand.solver.roster.duties import Duty
from evenhand.solver.roster.opening import Opening, read_duties, write_duties
from evenhand.solver.roster.period import Period as Solved
from evenhand.store.database import Scope
from evenhand.store.rotas import duties
from evenhand.store.rotas.books import forecasts, openings
from evenhand.store.rotas.directory import Directory
from evenhand.store.rotas.duties import NamedDuty
from evenhand.store.rotas.specs import DraftAhead, PeriodToFill
from evenhand.store.rotas.tables import Rota, StoredDraft

YEAR = timedelta(days=366)


@dataclass(frozen=True)
class DraftPeriod:
    span: Span
    duties: list[NamedDuty]
    flag: str | None
    stale: bool
    """Whether the rota has changed since, so that a worker is about to do it again."""
    figures: Mapping[str, Any]
    """Its `certificate` and `balances`, as JSON."""


def periods(scope: Scope, rota: Rota) -> list[DraftPeriod]:
    directory, query = (
        Directory.of(scope, rota),
        select(StoredDraft).where(StoredDraft.rota_id == rota.id),
    )
    rows = scope.session.scalars(
        query.options(undefer(StoredDraft.figures)).order_by(StoredDraft.start)
    )
    return [
        DraftPeriod(
            row.span,
            duties.of_draft(directory, row),
            row.flag,
            row.forecast != rota.forecast,
            row.figures,
        )
        for row in rows
    ]


def updating(scope: Scope, rota: Rota) -> bool:
    """Whether drafts or repairs are still being worked out."""
    return forecasts.under_way(scope, rota)


def within_a_year(coming: Iterable[Span], most: int) -> list[Span]:
    found = list(islice(coming, most))
    return list(takewhile(lambda span: span.start < found[0].start + YEAR, found))


def ask(scope: Scope, directory: Directory, coming: Iterable[Span]) -> None:
    """Have the first draft worked out. Storing each one asks for the next."""
    rota = directory.rota
    wanted = within_a_year(coming, rota.draft_periods)
    starts = {span.start.timestamp() for span in wanted}
    for row in scope.session.scalars(
        select(StoredDraft).where(StoredDraft.rota_id == rota.id)
    ).all():
        if row.start.timestamp() not in starts:
            scope.session.delete(row)
    if wanted:
        _ask_next(
            scope,
            directory,
            wanted[0],
            openings.opening(scope, directory, wanted[0]),
            len(wanted) - 1,
        )


def store(
    scope: Scope,
    directory: Directory,
    solved: Solved,
    causes: Mapping[str, str],
    figures: Mapping[str, Any],
    left: int,
) -> None:
    """Keep a worker's draft, and ask for the one after it if any are `left`."""
    rota, span = directory.rota, solved.span
    same = select(StoredDraft).where(
        StoredDraft.rota_id == rota.id, StoredDraft.start == span.start
    )
    row = scope.session.scalar(same) or StoredDraft(rota_id=rota.id, start=span.start)
    row.end, row.timezone, row.flag = span.end, str(span.end.tzinfo), solved.flag or None
    row.forecast = rota.forecast or ""
    row.duties = [
        duty | {"cause": causes.get(str(position))}
        for position, duty in enumerate(write_duties(map(directory.by_ids, solved.duties)))
    ]
    row.figures = {name: figures[name] for name in ("certificate", "balances")}
    scope.add(row)
    schedule = directory.problem.schedule
    if left and schedule and (after := next(spans(schedule, after=span.end), None)):
        _ask_next(scope, directory, after, solved.closing, left - 1)


def drafted(scope: Scope, directory: Directory, span: Span) -> Sequence[Duty]:
    """The duties that drafts have for this time, under today's names."""
    near = (
        StoredDraft.rota_id == directory.rota.id,
        StoredDraft.start < span.end,
        StoredDraft.end > span.start,
    )
    found = (
        d
        for data in scope.session.scalars(select(StoredDraft.duties).where(*near))
        for d in read_duties(data)
    )
    return [directory.named(duty) for duty in found if duty.person in directory.present]


def forget(scope: Scope, rota: Rota, before: datetime) -> None:
    scope.session.execute(
        delete(StoredDraft).where(StoredDraft.rota_id == rota.id, StoredDraft.start < before)
    )


def _ask_next(scope: Scope, directory: Directory, span: Span, opening: Opening, left: int) -> None:
    rota, draft = directory.rota, tuple(drafted(scope, directory, span))
    period = PeriodToFill(span=span, opening=opening, draft=draft)
    spec = DraftAhead(period=period, forecast=rota.forecast, left=left)
    forecasts.ask(scope, directory, rota.policy, spec)
