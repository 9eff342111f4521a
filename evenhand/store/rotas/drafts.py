"""Periods worked out beyond the allocated ones. A draft binds nobody, and follows each edit."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cached_property
from itertools import chain, islice, takewhile
from typing import Any

from sqlalchemy import Select, delete, func, select, update
from sqlalchemy.orm import undefer

from evenhand.solver.plan import Task
from evenhand.solver.recurrence import Span, spans
from evenhand.solver.roster.attendance import Busy
from evenhand.solver.roster.books.opening import Opening
from evenhand.solver.roster.books.seams import Seam
from evenhand.solver.roster.duties import Duty, read_duties, write_duties
from evenhand.store.accounts.tables import Role
from evenhand.store.database import Scope
from evenhand.store.problems.tables import ProblemVersion
from evenhand.store.rotas import busy, duties
from evenhand.store.rotas.basis import Basis, Inputs
from evenhand.store.rotas.books import forecasts, openings
from evenhand.store.rotas.directory import Directory
from evenhand.store.rotas.duties import NamedDuty
from evenhand.store.rotas.specs import DraftAhead, PeriodToFill
from evenhand.store.rotas.tables import Edit, Rota, StoredDraft

YEAR = timedelta(days=366)
_MOST_AT_ONCE = 30


@dataclass(frozen=True)
class DraftPeriod:
    span: Span
    duties: list[NamedDuty]
    flag: str | None
    stale: bool
    """Whether the rota has changed since, so that a worker is about to look at it again."""
    figures: Mapping[str, Any]
    """Its `certificate` and `balances`, as JSON."""


@dataclass(frozen=True)
class Failure:
    message: str
    retry_at: datetime | None
    """None while it is being tried again."""


@dataclass(frozen=True, eq=False)
class Prospect:
    """A period that is not allocated yet: what the rota now says of it, and its draft if any."""

    directory: Directory
    span: Span
    task: Task
    busy: Busy
    basis: Basis | None
    reranked: bool
    """Whether anyone has changed their ranking since the draft was made."""
    stored: Sequence[Mapping[str, Any]]

    @cached_property
    def inputs(self) -> Inputs:
        return Inputs.of(self.directory, self.span, self.task)

    @cached_property
    def drafted(self) -> tuple[Duty, ...]:
        return tuple(map(self.directory.named, read_duties(self.stored)))

    @property
    def has_news(self) -> bool:
        """Whether people want something new, which the fewest changes would bury."""
        return self.reranked or bool(self.basis and self.inputs.has_other_aims(self.basis.inputs))

    @property
    def previous(self) -> tuple[Duty, ...]:
        """The duties for a search to stay close to."""
        there = self.directory.problem.person_positions
        return () if self.has_news else tuple(d for d in self.drafted if d.person in there)

    @property
    def current(self) -> bool:
        """Whether the document says of its days just what it said when the draft was made."""
        return self.basis is not None and self.basis.inputs == self.inputs and not self.reranked


@dataclass(frozen=True)
class Drafted:
    """A worker's answer, in today's names."""

    span: Span
    duties: Sequence[Duty]
    causes: Mapping[str, str]
    flag: str | None
    figures: Mapping[str, Any]
    basis: Basis | None


def periods(scope: Scope, rota: Rota) -> list[DraftPeriod]:
    directory = Directory.of(scope, rota)
    return [
        DraftPeriod(
            row.span,
            duties.of_draft(directory, row),
            row.flag,
            row.forecast != rota.forecast,
            row.figures,
        )
        for row in scope.session.scalars(rows_of(rota).options(undefer(StoredDraft.figures)))
    ]


def rows_of(rota: Rota) -> Select[StoredDraft]:
    return select(StoredDraft).where(StoredDraft.rota_id == rota.id).order_by(StoredDraft.start)


def updating(scope: Scope, rota: Rota) -> bool:
    """Whether drafts or repairs are still being worked out."""
    return forecasts.under_way(scope, rota)


def failure(scope: Scope, rota: Rota) -> Failure | None:
    return Failure(rota.failure, rota.retry_at) if rota.failure else None


def retry(scope: Scope, rota_id: str) -> None:
    """Work the drafts and repairs out again now, without waiting for the next try."""
    rota = scope.get(Rota, rota_id)
    scope.require(Role.ORGANISER)
    rota.forecast = rota.retry_at = None


def within_a_year(coming: Iterable[Span], most: int) -> list[Span]:
    found = list(islice(coming, most))
    return list(takewhile(lambda span: span.start < found[0].start + YEAR, found))


def ask(scope: Scope, directory: Directory, coming: Iterable[Span]) -> None:
    """Have the drafts looked at, in order. Storing each answer asks for the next."""
    rota = directory.rota
    wanted = within_a_year(coming, rota.draft_periods)
    starts = {span.start.timestamp() for span in wanted}
    stored = select(StoredDraft.id, StoredDraft.start).where(StoredDraft.rota_id == rota.id)
    for id_, start in scope.session.execute(stored).all():
        if start.timestamp() not in starts:
            scope.session.execute(delete(StoredDraft).where(StoredDraft.id == id_))
    if wanted:
        span = wanted[0]
        opening, seam = (
            openings.opening(scope, directory, span),
            openings.seam(scope, directory, span),
        )
        period = PeriodToFill(span=span, opening=opening, seam=seam)
        spec = DraftAhead(period=period, forecast=rota.forecast, left=len(wanted) - 1, first=True)
        forecasts.ask(scope, directory, spec)


def ask_after(
    scope: Scope, directory: Directory, span: Span, opening: Opening, seam: Seam, left: int
) -> None:
    schedule = directory.problem.schedule
    if left and schedule and (after := next(spans(schedule, after=span.end), None)):
        period = PeriodToFill(span=after, opening=opening, seam=seam)
        spec = DraftAhead(period=period, forecast=directory.rota.forecast, left=left - 1)
        forecasts.ask(scope, directory, spec)


def prospects(scope: Scope, directory: Directory, spec: DraftAhead, task: Task) -> list[Prospect]:
    """The job's own period and some of those after it, up to the first that has no draft."""
    span, schedule, found = spec.period.span, directory.problem.schedule, []
    later = (
        islice(spans(schedule, after=span.end), min(spec.left, _MOST_AT_ONCE)) if schedule else ()
    )
    for own in chain([span], later):
        found.append(prospect(scope, directory, own, task, drafts=True))
        if found[-1].basis is None:
            break
    return found


def prospect(
    scope: Scope, directory: Directory, span: Span, task: Task, *, drafts: bool
) -> Prospect:
    """`drafts` says whether it keeps clear of other rotas' drafts too."""
    rota = directory.rota
    row = scope.session.scalar(rows_of(rota).where(StoredDraft.start == span.start))
    basis = Basis.model_validate(row.basis) if row and row.basis else None
    latest = select(func.max(ProblemVersion.number)).where(
        ProblemVersion.problem_id == rota.id,
        ProblemVersion.number > (basis.version if basis else rota.problem.version),
        ProblemVersion.reranked.is_not(None),
    )
    taken = busy.added_to(scope, directory, span, Opening(), drafts=drafts).busy
    reranked = bool(scope.session.scalar(latest))
    return Prospect(directory, span, task, taken, basis, reranked, row.duties if row else ())


def store(scope: Scope, directory: Directory, draft: Drafted) -> None:
    rota, span = directory.rota, draft.span
    row = scope.session.scalar(rows_of(rota).where(StoredDraft.start == span.start))
    latest = select(Edit).where(Edit.rota_id == rota.id, Edit.version == rota.problem.version)
    if row and (edit := scope.session.scalar(latest)):
        remember(edit, row)  # It changes in consequence, so undoing the edit changes it back.
    row = row or StoredDraft(rota_id=rota.id, start=span.start)
    row.end, row.timezone, row.flag = span.end, str(span.end.tzinfo), draft.flag
    row.forecast, row.figures = rota.forecast or "", dict(draft.figures)
    row.basis = draft.basis.model_dump(mode="json") if draft.basis else None
    row.duties = [
        duty | {"cause": draft.causes.get(str(position))}
        for position, duty in enumerate(write_duties(map(directory.by_ids, draft.duties)))
    ]
    scope.add(row)


def store_as_they_are(
    scope: Scope, directory: Directory, span: Span, held: Sequence[Duty], basis: Basis | None = None
) -> None:
    """As a draft to allocate from, with no figures."""
    figures = {"certificate": None, "balances": dict[str, str]()}
    store(scope, directory, Drafted(span, held, {}, None, figures, basis))


def rebalance(scope: Scope, rota: Rota, span: Span, basis: Basis) -> None:
    """The draft's duties stay, and only the balances around it have changed."""
    row = scope.session.scalars(rows_of(rota).where(StoredDraft.start == span.start)).one()
    row.basis = basis.model_dump(mode="json")
    row.figures = {**row.figures, "balances": {name: str(n) for name, n in basis.after.items()}}


def confirm(scope: Scope, rota: Rota, first: Span, last: Span) -> None:
    """These drafts have been looked at in this round."""
    own = StoredDraft.rota_id == rota.id, StoredDraft.start.between(first.start, last.start)
    scope.session.execute(update(StoredDraft).where(*own).values(forecast=rota.forecast))


def change(row: StoredDraft, by_ids: Sequence[Mapping[str, Any]]) -> None:
    """Give it these duties by hand, for the next round to start from."""
    row.duties = list(by_ids)
    if row.basis:
        row.basis = {**row.basis, "inputs": {**row.basis["inputs"], "pins": ""}}


def remember(edit: Edit, row: StoredDraft) -> None:
    """As it is now, unless the edit remembers it already."""
    edit.drafts = {row.start.isoformat(): [row.duties, row.basis], **edit.drafts}


def put_back(edit: Edit, row: StoredDraft) -> None:
    """The next round checks it, and sees any news that has come since."""
    if kept := edit.drafts.get(row.start.isoformat()):
        row.duties, row.basis = kept[0], kept[1] and {**kept[1], "opening": ""}


def leave_out_the_absent(scope: Scope, directory: Directory) -> None:
    """For drafts that could not be worked out again."""
    rota, cause = directory.rota, "Its holder can no longer do it, and the draft is out of date."
    for row in scope.session.scalars(rows_of(rota).where(StoredDraft.forecast != rota.forecast)):
        pairs = list(zip(row.duties, duties.of_draft(directory, row), strict=True))
        if any(duty.mark for _, duty in pairs):
            opened = {"person": None, "cause": cause}
            change(row, [data | opened if duty.mark else data for data, duty in pairs])


def forget(scope: Scope, rota: Rota, before: datetime) -> None:
    scope.session.execute(
        delete(StoredDraft).where(StoredDraft.rota_id == rota.id, StoredDraft.start < before)
    )
