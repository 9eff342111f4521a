"""Trades that one heir proposes, another accepts, and the executor confirms."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal
from enum import StrEnum

from evenhand.formats.statement.changes import net
from evenhand.solver.errors import BadInput
from evenhand.solver.estate.amended import AmendedResult
from evenhand.solver.estate.amendment import Agreement, Amendment, Move
from evenhand.solver.phrases import bundle
from evenhand.store import texts
from evenhand.store.accounts.tables import Member, Role
from evenhand.store.database import Scope
from evenhand.store.errors import Conflict, NotFound, TooMany
from evenhand.store.estates import amendments, heirs
from evenhand.store.estates.tables import Trade, TradeState
from evenhand.store.jobs import jobs, reviews, visibility
from evenhand.store.jobs.tables import Job, Verdict
from evenhand.store.outbox import mail
from evenhand.store.problems import links
from evenhand.store.problems.identities import Identities
from evenhand.store.problems.tables import Participant, StoredProblem

MAX_OPEN = 10
"""Of one heir's proposals."""

_OPEN = TradeState.PROPOSED, TradeState.ACCEPTED


@dataclass(frozen=True)
class Terms:
    """A name for each copy that the proposer gives, and for each that they take."""

    proposer: str
    partner: str
    gives: list[str]
    takes: list[str]

    @classmethod
    def of(cls, trade: Trade) -> Terms:
        return cls(trade.proposer, trade.partner, trade.gives, trade.takes)

    @property
    def moves(self) -> tuple[Move, ...]:
        ways = (self.gives, self.proposer, self.partner), (self.takes, self.partner, self.proposer)
        return tuple(
            Move(item, giver, taker, count)
            for items, giver, taker in ways
            for item, count in Counter(items).items()
        )

    def __str__(self) -> str:
        return (
            f"{self.proposer} gives {bundle(self.gives)} to {self.partner}, and gets "
            f"{bundle(self.takes)} in return."
        )


class Fate(StrEnum):
    """What became of a trade's amendment, once the executor had confirmed it."""

    MADE = "made"
    AWAITS_APPROVAL = "awaits_approval"
    DROPPED = "dropped"


@dataclass(frozen=True)
class Prospect:
    """A trade, and what it would make of the division that is published now."""

    trade: Trade
    result: AmendedResult | None
    """None if it is closed, or can no longer be made."""
    fate: Fate | None

    @property
    def terms(self) -> Terms:
        return Terms.of(self.trade)


def preview(scope: Scope, participant: Participant, job: Job, terms: Terms) -> AmendedResult:
    """What the heir's trade would do. `job` is the result that they were looking at."""
    people = jobs.frozen_problem(scope.session, job).problem.person_positions
    if terms.proposer != visibility.name_in(scope, participant, job) or not terms.proposer:
        raise NotFound
    if terms.partner not in people.keys() - {terms.proposer}:
        raise BadInput.at("partner", "Choose whom to trade with.")
    if terms.takes and not heirs.see_all(scope, job.problem):
        raise BadInput.at("takes", "The others' items are not shown, so you can only offer yours.")
    if Counter(terms.gives) == Counter(terms.takes):
        raise BadInput.at("gives", "Tick what you would give or get. As it is, nothing changes.")
    try:
        return amendments.preview(scope, job, Amendment(terms.moves))
    except BadInput as error:
        raise BadInput.at("gives", error.faults[0].message) from None


def propose(scope: Scope, participant: Participant, job: Job, terms: Terms) -> Trade:
    result = preview(scope, participant, job, terms)
    own = [t for t in of_estate(scope, job) if t.state in _OPEN and t.proposer == terms.proposer]
    if same := next((trade for trade in own if Terms.of(trade) == terms), None):
        return same
    if len(own) >= MAX_OPEN:
        raise TooMany(f"You have {MAX_OPEN} trades open already. Withdraw one first.")
    trade = Trade(
        problem_id=job.problem_id,
        version=job.version,
        **vars(terms),
        proposer_pays=_pays(result, terms.proposer),
        state=TradeState.PROPOSED,
    )
    scope.log("trade.proposed", scope.add(trade).id, problem=job.problem_id)
    money = f" You would then {net(result, terms.partner, to_them=True)}." * bool(result.settlement)
    _tell(scope, trade, [terms.partner], f"{terms.proposer} proposes a trade. {terms}{money}")
    return trade


def accept(scope: Scope, participant: Participant, trade_id: str, seen: Job) -> None:
    """`seen` is the result on which their page worked out what they would pay."""
    trade, name = _own(scope, participant, trade_id)
    if name != trade.partner:
        raise NotFound
    _require(trade, TradeState.PROPOSED)
    if not seen.published_at or seen.problem_id != trade.problem_id:
        raise Conflict("The division has changed since you opened this page. Look again.")
    trade.partner_pays = _pays(_outcome(scope, trade, seen), name)
    _set_state(scope, trade, TradeState.ACCEPTED)
    terms = Terms.of(trade)
    _tell(
        scope, trade, [trade.proposer], f"{name} accepts, and the executor has to confirm. {terms}"
    )
    body = f"Two heirs have agreed a trade, for you to confirm. {terms}"
    address = f"{scope.store.public_url}/problems/{trade.problem_id}"
    for member in scope.session.scalars(scope.select(Member).where(Member.role != Role.AUDITOR)):
        subject, text = f"A trade in {seen.problem.name}", f"{body}\n\n{address}"
        mail.queue(scope, member.email, subject, text, problem_id=trade.problem_id)


def call_off(scope: Scope, participant: Participant, trade_id: str) -> None:
    """Either heir can, until the executor has confirmed it."""
    trade, name = _own(scope, participant, trade_id)
    _require(trade, *_OPEN)
    withdrawn = name == trade.proposer
    _set_state(scope, trade, TradeState.WITHDRAWN if withdrawn else TradeState.DECLINED)
    other = trade.partner if withdrawn else trade.proposer
    _tell(scope, trade, [other], f"{name} has {trade.state} this trade: {Terms.of(trade)}")


def confirm(scope: Scope, trade_id: str) -> Job:
    """The amended result."""
    trade = scope.get(Trade, trade_id)
    scope.require(Role.ORGANISER)
    _require(trade, TradeState.ACCEPTED)
    if (job := reviews.published(scope, trade.problem_id)) is None:
        raise Conflict("No division is published, so there is nothing to trade from.")
    amended = amendments.enter(scope, job, _outcome(scope, trade, job).amendments[-1])
    trade.job_id = amended.id
    _set_state(scope, trade, TradeState.CONFIRMED)
    return amended


def refuse(scope: Scope, trade_id: str, reason: str | None) -> Trade:
    trade = scope.get(Trade, trade_id)
    scope.require(Role.ORGANISER)
    _require(trade, *_OPEN)
    needed, longest = "Say why, for the two heirs.", texts.MAX_COMMENT_LENGTH
    trade.reason = texts.text("reason", reason, needed=needed, longest=longest)
    _set_state(scope, trade, TradeState.REFUSED)
    news = f'The executor has refused this trade: {Terms.of(trade)} The reason: "{trade.reason}"'
    _tell(scope, trade, [trade.proposer, trade.partner], news)
    return trade


def of_estate(scope: Scope, job: Job) -> Sequence[Trade]:
    """Those in the names of the job's version, the latest first."""
    own = Trade.problem_id == job.problem_id, Trade.version == job.version
    return scope.session.scalars(scope.select(Trade).where(*own).order_by(Trade.id.desc())).all()


def prospects(scope: Scope, published: Job) -> list[Prospect]:
    found = []
    for trade in of_estate(scope, published):
        result, job = None, scope.find(Job, trade.job_id or "")
        if trade.state in _OPEN:
            with suppress(Conflict):
                result = _outcome(scope, trade, published)
        found.append(Prospect(trade, result, _fate(scope, job) if job else None))
    return found


def _outcome(scope: Scope, trade: Trade, job: Job) -> AmendedResult:
    if job.version != trade.version:
        raise Conflict("The estate has been divided again since this trade was proposed.")
    sums = {trade.proposer: trade.proposer_pays, trade.partner: trade.partner_pays}
    agreed = tuple(Agreement(name, True, Decimal(s) if s else None) for name, s in sums.items())
    amendment = Amendment(Terms.of(trade).moves, agreed)
    try:
        return amendments.preview(scope, job, amendment)
    except BadInput as error:
        raise Conflict(f"This trade can no longer be made. {error.faults[0].message}") from None


def _fate(scope: Scope, job: Job) -> Fate:
    if amendments.was_published(scope, job):
        return Fate.MADE
    dropped = job.review is Verdict.REJECTED or amendments.is_overtaken(scope, job)
    return Fate.DROPPED if dropped else Fate.AWAITS_APPROVAL


def _pays(result: AmendedResult, name: str) -> str | None:
    money = result.settlement
    return str(money.people[result.problem.person_positions[name]].pays) if money else None


def _own(scope: Scope, participant: Participant, trade_id: str) -> tuple[Trade, str]:
    trade = scope.get(Trade, trade_id)
    people = Identities.of(scope.session, participant.problem_id)
    name = people.name_in(participant.person_id, trade.version) or ""
    if trade.problem_id != participant.problem_id or name not in (trade.proposer, trade.partner):
        raise NotFound
    return trade, name


def _require(trade: Trade, *states: TradeState) -> None:
    if trade.state is TradeState.PROPOSED and trade.state not in states:
        raise Conflict(f"{trade.partner} has not accepted this trade yet.")
    if trade.state not in states:
        raise Conflict(f"This trade has been {trade.state} already.")


def _set_state(scope: Scope, trade: Trade, state: TradeState) -> None:
    trade.state = state
    scope.log(f"trade.{state}", trade.id, problem=trade.problem_id)


def _tell(scope: Scope, trade: Trade, names: Sequence[str], news: str) -> None:
    called = Identities.of(scope.session, trade.problem_id).names(trade.version)
    title = scope.get(StoredProblem, trade.problem_id).name
    for participant in links.participants(scope, trade.problem_id).values():
        if called.get(participant.person_id) in names:
            links.notify(scope, participant, f"A trade in {title}", news)
