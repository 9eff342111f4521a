from __future__ import annotations

from datetime import date, datetime
from enum import StrEnum
from fractions import Fraction
from typing import Any

from sqlalchemy import Dialect, ForeignKey, Index, Text, TypeDecorator, UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column, relationship

from evenhand.solver.recurrence import Span
from evenhand.solver.roster.bookkeeping import AccountKey, Movement, PostingKind, Presence, Quantity
from evenhand.solver.roster.duties import Duty, Timing
from evenhand.solver.rota import DutyStatus, Policy
from evenhand.solver.zones import zone
from evenhand.store.jobs.tables import Job, Verdict
from evenhand.store.problems.tables import StoredProblem
from evenhand.store.rows import Base, Owned, references


class Exact(TypeDecorator[Fraction]):
    """A fraction, as text: its terms can outgrow any kind of number that a database has."""

    impl = Text
    cache_ok = True

    def process_bind_param(self, value: Fraction | None, dialect: Dialect) -> str | None:
        return None if value is None else str(value)

    def process_result_value(self, value: str | None, dialect: Dialect) -> Fraction | None:
        return None if value is None else Fraction(value)


class RotaState(StrEnum):
    ACTIVE = "active"
    PAUSED = "paused"
    ENDED = "ended"


class Rota(Owned):
    """`id` is its problem's, whose latest version holds the schedule."""

    __tablename__ = "rotas"
    __table_args__ = (Index(None, "organisation_id", "id"),)

    id: Mapped[str] = mapped_column(references("problems.id"), primary_key=True, sort_order=-3)
    state: Mapped[RotaState]
    policy: Mapped[Policy]
    lead_hours: Mapped[int]
    review: Mapped[bool]
    draft_periods: Mapped[int]
    members_see_group: Mapped[bool]
    approve_swaps: Mapped[bool]
    active_since: Mapped[datetime]
    """Periods that ended before this never existed: they were not missed."""
    due_at: Mapped[datetime | None] = mapped_column(index=True)
    """When the scheduler next has a period to open."""
    forecast: Mapped[str | None] = mapped_column(index=True)
    """Names the latest round of drafts and repairs. Any change that bears on them clears it."""
    flag: Mapped[str | None]
    """What is wrong with its schedule."""
    renamings: Mapped[int] = mapped_column(default=0)
    """Counts the edits that changed a name, each of which changes every event of a feed."""

    problem: Mapped[StoredProblem] = relationship(viewonly=True)


class _Spanning:
    start: Mapped[datetime]
    end: Mapped[datetime]
    timezone: Mapped[str]

    @property
    def span(self) -> Span:
        local = zone(self.timezone)
        return Span(self.start.astimezone(local), self.end.astimezone(local))


class PeriodState(StrEnum):
    PENDING = "pending"
    ALLOCATING = "allocating"
    ALLOCATED = "allocated"
    FAILED = "failed"
    MISSED = "missed"
    CANCELLED = "cancelled"
    """The rota ended before it was published."""


class Period(_Spanning, Owned):
    __tablename__ = "periods"
    __table_args__ = (
        UniqueConstraint("rota_id", "start"),
        Index(None, "state"),
        Index(None, "rota_id", "end"),
    )

    rota_id: Mapped[str] = mapped_column(references("rotas.id"))
    state: Mapped[PeriodState]
    flag: Mapped[str | None]
    """What an admin should know."""
    job_id: Mapped[str | None] = mapped_column(
        ForeignKey("jobs.id", deferrable=True, initially="DEFERRED", use_alter=True)
    )
    net: Mapped[dict[str, Any] | None]
    """The sum of its postings for each person's id, as a fraction. None until it is published."""
    sealed: Mapped[bool] = mapped_column(default=False)
    """Whether the log has a digest of its rows."""

    job: Mapped[Job | None] = relationship(viewonly=True, foreign_keys=[job_id])
    amendments: Mapped[list[Amendment]] = relationship(viewonly=True, order_by="Amendment.number")
    duties: Mapped[list[StoredDuty]] = relationship(viewonly=True, order_by="StoredDuty.position")
    attendees: Mapped[list[Attendee]] = relationship(viewonly=True)

    @property
    def changes(self) -> list[Amendment]:
        """The amendments that changed anyone's bundle."""
        return [amendment for amendment in self.amendments if not amendment.only_ticks]

    @property
    def published(self) -> bool:
        return self.state is PeriodState.ALLOCATED and bool(self.job and self.job.published_at)

    @property
    def rejected(self) -> bool:
        return self.job is not None and self.job.review is Verdict.REJECTED

    @property
    def presences(self) -> dict[str, Presence]:
        return {attendee.person_id: attendee.presence for attendee in self.attendees}


class Attendee(Base):
    """A `Presence`, written down when its period is allocated. The lists are of ISO dates."""

    __tablename__ = "attendees"

    period_id: Mapped[str] = mapped_column(references("periods.id"), primary_key=True)
    person_id: Mapped[str] = mapped_column(primary_key=True)
    share: Mapped[Fraction] = mapped_column(Exact)
    planned: Mapped[list[Any]]
    away: Mapped[list[Any]]
    backdated: Mapped[list[Any]]

    @property
    def presence(self) -> Presence:
        lists = self.planned, self.away, self.backdated
        return Presence(self.share, *(frozenset(map(date.fromisoformat, days)) for days in lists))

    @presence.setter
    def presence(self, presence: Presence) -> None:
        sets = presence.planned, presence.away, presence.backdated
        self.share = presence.share
        self.planned, self.away, self.backdated = (sorted(map(str, days)) for days in sets)


class StoredDuty(Owned):
    __tablename__ = "duties"
    __table_args__ = (
        UniqueConstraint("period_id", "position"),
        Index(None, "rota_id", "end"),
        Index(None, "start"),
    )

    rota_id: Mapped[str] = mapped_column(references("rotas.id"))
    period_id: Mapped[str] = mapped_column(references("periods.id"))
    position: Mapped[int]
    item_id: Mapped[str]
    copy: Mapped[int]
    start: Mapped[datetime]
    end: Mapped[datetime]
    timing: Mapped[Timing]
    effort: Mapped[Fraction] = mapped_column(Exact)
    gift: Mapped[bool]
    """A good that is given by `to`, and stands outside the balance."""
    allocated_to: Mapped[str | None]
    """The id of whoever the period's record gives it to. Amendments lead from there to here."""
    person_id: Mapped[str | None]
    status: Mapped[DutyStatus]
    cause: Mapped[str | None]
    """Why it was left open."""
    revision: Mapped[int]
    changed_at: Mapped[datetime]

    period: Mapped[Period] = relationship(viewonly=True)

    def as_duty(self, item: str, person: str | None) -> Duty:
        local = zone(self.period.timezone)
        start, end = self.start.astimezone(local), self.end.astimezone(local)
        return Duty(item, start, end, self.effort, self.timing, self.copy, person)

    @property
    def by_ids(self) -> Duty:
        return self.as_duty(self.item_id, self.person_id)


class _Counted:
    person_id: Mapped[str]
    item_id: Mapped[str]
    weekend: Mapped[bool]
    copies: Mapped[Fraction] = mapped_column(Exact)
    effort: Mapped[Fraction] = mapped_column(Exact)

    @property
    def key(self) -> AccountKey:
        return AccountKey(self.person_id, self.item_id, self.weekend)

    @property
    def quantity(self) -> Quantity:
        return Quantity(self.copies, self.effort)


CARRIED = "carried"
"""In place of an item's id, for an opening balance."""


class Posting(_Counted, Owned):
    """Never changed: a mistake is put right by another."""

    __tablename__ = "postings"
    __table_args__ = (Index(None, "rota_id", "person_id", "id"), Index(None, "period_id"))

    rota_id: Mapped[str] = mapped_column(references("rotas.id"))
    period_id: Mapped[str | None] = mapped_column(references("periods.id"))
    kind: Mapped[PostingKind]
    cause: Mapped[str]
    author: Mapped[str]

    @property
    def movement(self) -> Movement:
        return Movement(self.kind, self.key, self.quantity)


class LedgerAccount(_Counted, Base):
    """The sum of the postings under one key, kept because no database adds fractions."""

    __tablename__ = "accounts"

    rota_id: Mapped[str] = mapped_column(references("rotas.id"), primary_key=True, sort_order=-1)
    person_id: Mapped[str] = mapped_column(primary_key=True)
    item_id: Mapped[str] = mapped_column(primary_key=True)
    weekend: Mapped[bool] = mapped_column(primary_key=True)


class Action(StrEnum):
    SWAP = "swap"
    SKIP = "skip"
    DONE = "done"
    UNDO = "undo"


class Amendment(Owned):
    __tablename__ = "amendments"
    __table_args__ = (
        UniqueConstraint("period_id", "number"),
        UniqueConstraint("period_id", "undoes"),
    )

    period_id: Mapped[str] = mapped_column(references("periods.id"))
    number: Mapped[int]
    action: Mapped[Action]
    changes: Mapped[list[Any]]
    """For each duty touched: its position, and its person's id and status from then on."""
    undoes: Mapped[int | None]
    description: Mapped[str]
    affects: Mapped[list[Any]]
    """People's ids."""
    only_ticks: Mapped[bool]
    """Marks a duty done or takes the mark back, which changes nobody's bundle."""
    author: Mapped[str]
    job_id: Mapped[str | None] = mapped_column(references("jobs.id"))
    """The job that certifies the period as amended."""
    exchange: Mapped[str | None]
    """Shared by the two halves of an exchange between periods."""

    job: Mapped[Job | None] = relationship(viewonly=True)

    @property
    def positions(self) -> set[int]:
        return {position for position, _, _ in self.changes}


class StoredDraft(_Spanning, Owned):
    __tablename__ = "drafts"
    __table_args__ = (UniqueConstraint("rota_id", "start"),)

    rota_id: Mapped[str] = mapped_column(references("rotas.id"))
    forecast: Mapped[str]
    duties: Mapped[list[Any]]
    """As `write_duties` writes them, with ids for names, and each open one with its `cause`."""
    flag: Mapped[str | None]
    figures: Mapped[dict[str, Any]] = mapped_column(deferred=True)
    """Its `certificate` and `balances`."""


class Repair(Owned):
    """Moves that would mend a published period, on offer to its organiser."""

    __tablename__ = "repairs"

    rota_id: Mapped[str] = mapped_column(references("rotas.id"), index=True)
    period_id: Mapped[str] = mapped_column(references("periods.id"), unique=True)
    moves: Mapped[list[Any]]
    """For each duty: its position, the ids of who has it and who would, and any `cause`."""
    dismissed: Mapped[bool]

    period: Mapped[Period] = relationship(viewonly=True)


class OfferState(StrEnum):
    OPEN = "open"
    ACCEPTED = "accepted"
    """And waiting for an organiser's approval."""
    MADE = "made"
    DECLINED = "declined"
    WITHDRAWN = "withdrawn"
    REJECTED = "rejected"
    LAPSED = "lapsed"
    """One of its duties was changed in some other way."""


LIVE = (OfferState.OPEN, OfferState.ACCEPTED)


class Offer(Owned):
    """A duty offered to anyone or to one person, perhaps for one of theirs; or a claim."""

    __tablename__ = "offers"
    __table_args__ = (Index(None, "rota_id", "state"),)

    rota_id: Mapped[str] = mapped_column(references("rotas.id"))
    state: Mapped[OfferState]
    duty_id: Mapped[str] = mapped_column(references("duties.id"))
    in_return_id: Mapped[str | None] = mapped_column(references("duties.id"))
    giver_id: Mapped[str | None]
    """None in a claim of an open duty."""
    taker_id: Mapped[str | None]
    """None while anyone may take it."""


class AbsenceRequest(Owned):
    """An absence that covers past days, waiting for an organiser."""

    __tablename__ = "absence_requests"

    problem_id: Mapped[str] = mapped_column(references("problems.id"), index=True)
    person_id: Mapped[str]
    first_day: Mapped[date]
    last_day: Mapped[date]


class TeamLink(Owned):
    """A read-only view of a whole rota. `id` is the rota's."""

    __tablename__ = "team_links"

    id: Mapped[str] = mapped_column(references("rotas.id"), primary_key=True, sort_order=-3)
    nonce: Mapped[str]
    link_hash: Mapped[str] = mapped_column(unique=True)
    feed_hash: Mapped[str] = mapped_column(unique=True)
