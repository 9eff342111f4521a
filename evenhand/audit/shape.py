"""Every member of a record and of a receipt, in each format, as docs/audit.md specifies them.

A problem is checked by the reader of documents, and a result by being computed again.
"""

from __future__ import annotations

from typing import Annotated, Any, Literal

from pydantic import ConfigDict, Field

from evenhand.audit.own_estate import OwnEstate
from evenhand.audit.parts import (
    Count,
    Digits,
    Hash,
    Id,
    Ordinal,
    Ratio,
    Salt,
    Strict,
    Timestamp,
    Whole,
)
from evenhand.audit.story import Story

_Ends = Annotated[list[str], Field(min_length=2, max_length=2)]


class Subject(Strict):
    id: Id
    problem_id: Id
    problem_version: Ordinal


class Nothing(Strict):
    """The subject of a draw that was made with no server."""


class JobMember(Subject):
    organisation: str
    status: Literal["succeeded", "failed", "cancelled"]
    error: dict[str, Any] | None
    finished_at: Timestamp


class PlanMember(Strict):
    type: Literal["solve", "optimise", "lottery", "check"]
    method: str
    guarantee: Literal["balanced", "prop1", "none"]
    best_effort: bool


class LogMember(Strict):
    sequence: Ordinal
    hash: Hash


class TiesMember(Strict):
    seed: Salt
    people: dict[str, str]
    items: dict[str, str]


class ProofMember(Strict):
    """By person, two parallel lists: the `Step`s of `solver.optimality`."""

    sizes: dict[str, list[Ordinal]]
    potentials: dict[str, list[Whole]]


class DutyRow(Strict):
    item: str
    person: str | None
    start: str
    end: str
    effort: Ratio
    timing: Literal["period", "day", "clock"]
    nth: Count = Field(alias="copy")
    extra: bool = False
    outsider: str | None = None


class PreviousPeriod(Strict):
    job: Id
    after: dict[str, Ratio]


class SeamMember(Strict):
    duties: list[DutyRow]
    since: str | None
    resumed: str | None


class Balances(Strict):
    before: dict[str, Ratio]
    after: dict[str, Ratio]


class PeriodMember(Strict):
    id: Id
    start: str
    end: str
    duties: list[DutyRow]
    earlier: list[DutyRow]
    causes: dict[Digits, str]
    previous: PreviousPeriod | None
    between: dict[str, Ratio]
    before: dict[str, Ratio]
    after: dict[str, Ratio]
    seam: SeamMember | None = None
    tallies: dict[str, Balances] | None = None
    wishes: Balances | None = None


class OwnDuties(Strict):
    settings: dict[Literal["schedule", "effort_unit", "rules", "pins"], Any]
    duties: list[DutyRow]
    parts: list[Ratio]
    nearby: list[DutyRow]
    span: _Ends | None = None
    blocks: dict[str, Ratio] = Field(default_factory=dict)
    busy: list[_Ends] = Field(default_factory=list)


class OptimalityClaim(Strict):
    status: Literal["optimal", "feasible"]
    gap: Annotated[float, Field(ge=0)] | None
    bound: float | None = None


class Claims(Strict):
    """The members of a result that are read, and not computed from its allocation."""

    model_config = ConfigDict(extra="ignore")

    notes: list[str]
    optimality: OptimalityClaim | None = None


class FirstBody(Strict):
    """A commitment of format 1. A draw that was waiting at an upgrade has one in format 2."""

    problem: dict[str, Any]
    ranking_hashes: list[Hash]
    problem_hash: Hash
    method: str
    table_hash: Hash
    secret_hash: Hash
    source: Literal["server", "participants", "public"]
    time: Timestamp | None
    public_value: str | None
    reason: str | None
    number: Ordinal
    previous: Hash | None
    subject: Subject | Nothing


class SecondBody(FirstBody):
    tickets: Digits
    column_hashes: list[Hash]


class InputMember(Strict):
    name: str
    text: Annotated[str, Field(min_length=1)]


class Reveal(Strict):
    commitment: SecondBody | FirstBody
    secret: Hash
    inputs: list[InputMember]
    protection: str


class RecordDraw(Reveal):
    salts: list[Salt]


class Outcome(Strict):
    tickets: Digits
    owners: list[int]


class Column(Strict):
    """One person's part of a table: a copy of `items[n]` from `starts[n]` up to `ends[n]`."""

    items: list[str]
    starts: list[Digits]
    ends: list[Digits]


class Ticket(Strict):
    ticket: Digits
    commitment: Hash


class Drawn(Ticket):
    outcome: Count


class OwnDraw(Reveal):
    salt: Salt
    odds: dict[str, str]


class FirstDraw(OwnDraw):
    outcomes: list[Outcome]
    drawn: Drawn


class MembersDraw(FirstDraw):
    table_salt: Hash | None


class PrivateDraw(OwnDraw):
    tickets: Digits
    column: Column
    drawn: Ticket


class Signed(Strict):
    format: str
    version: int
    software: Annotated[str, Field(pattern=r"^evenhand \d+\.\d+\S*$")]
    job: JobMember | None
    plan: PlanMember
    problem: dict[str, Any]
    log: LogMember | None
    public_key: Hash
    signature: str


class FirstRecord(Signed):
    result: dict[str, Any] | None
    draw: RecordDraw | None


class SecondRecord(FirstRecord):
    story: Story | None
    ties: TiesMember | None
    proof: ProofMember | None
    period: PeriodMember | None


class OffsetMember(Strict):
    since: Timestamp
    seconds: Annotated[int, Field(gt=-86_400, lt=86_400)]


class ConventionMembers(Strict):
    offsets: list[OffsetMember]
    decimals: Annotated[int, Field(ge=0, le=4)] | None


class ThirdRecord(SecondRecord, ConventionMembers):
    pass


class AnyReceipt(Signed):
    record_hash: Hash
    person: dict[str, Any]
    bundle: list[str]
    certificate: dict[str, Any]


class FirstReceipt(AnyReceipt):
    draw: FirstDraw | None


class SecondReceipt(AnyReceipt):
    draw: PrivateDraw | MembersDraw | None
    story: Story | None
    record_version: Literal[1, 2, 3]
    unwanted: list[str]
    roster: OwnDuties | None


class ThirdReceipt(SecondReceipt, ConventionMembers):
    estate: OwnEstate | None
