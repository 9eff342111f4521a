"""A rota's balances, how they came about, and the certificate of its whole history."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

from sqlalchemy import func, select
from sqlalchemy.orm import joinedload, selectinload

from evenhand.formats.export import Table, period_tables
from evenhand.solver.ledger import Ledger
from evenhand.solver.roster.books import bookkeeping
from evenhand.solver.roster.books.bookkeeping import AccountKey, Quantity
from evenhand.solver.roster.books.opening import tallies_of
from evenhand.solver.roster.duties import Duty, effort_of
from evenhand.solver.roster.rules import blocks
from evenhand.solver.rota import DutyStatus
from evenhand.store.database import Scope
from evenhand.store.jobs.tables import Job
from evenhand.store.paging import Cursor, Page, page
from evenhand.store.rotas.books import openings, postings
from evenhand.store.rotas.directory import Directory
from evenhand.store.rotas.tables import Amendment, Closure, Posting, Rota, StoredPeriod
from evenhand.store.rotas.tables.columns import Sums


@dataclass(frozen=True)
class Balance:
    """Where one person stands, in effort."""

    person_id: str
    name: str
    total: Fraction
    worst_prefix: Fraction
    """Their greatest excess of chores, or shortfall of goods, in a prefix of their ranking."""
    even: bool
    """Within two duties, or blocks of them: what carry-over keeps to in trials, unproved."""


@dataclass(frozen=True)
class History:
    """The certificate of a whole rota."""

    periods: int
    """How many count: those that are published, and those that still may be."""
    standings: Sequence[Balance]
    former: Mapping[str, Fraction]
    """The balances that people who have been removed left behind."""
    unfair_periods: Sequence[StoredPeriod]
    """With those for which there were people, but no allocation."""
    unfair_as_amended: Sequence[StoredPeriod]
    """Swaps are people's own doing and the ledger evens them out, so `fair` allows these."""

    @property
    def fair(self) -> bool:
        return not self.unfair_periods and all(standing.even for standing in self.standings)


def balances(scope: Scope, rota: Rota, *, only_published: bool = False) -> dict[str, Fraction]:
    """By people's ids. Whoever is not listed has a balance of zero."""
    return _totals(openings.accounts(scope, rota, only_published=only_published))


def tallies(scope: Scope, rota: Rota) -> Sums:
    """The balances of weekends, and of the document's `even`."""
    directory = Directory.of(scope, rota)
    sums = openings.tally_balances(scope, directory)
    return {tally.name: sums.get(tally.name, {}) for tally in tallies_of(directory.problem)}


def history(scope: Scope, rota: Rota) -> History:
    directory, accounts = Directory.of(scope, rota), openings.accounts(scope, rota)
    own, counting = StoredPeriod.rota_id == rota.id, openings.counting(scope.now)
    failed = StoredPeriod.closure == Closure.NO_ALLOCATION
    changes = select(Amendment.job_id).where(
        Amendment.period_id == StoredPeriod.id, ~Amendment.only_ticks
    )
    last_check = changes.order_by(Amendment.number.desc()).limit(1).correlate(StoredPeriod)
    left_unfair = select(Job.unfair).where(Job.id == last_check.scalar_subquery()).scalar_subquery()
    periods = (
        select(StoredPeriod)
        .where(own)
        .options(joinedload(StoredPeriod.job))
        .order_by(StoredPeriod.start)
    )
    return History(
        scope.session.scalars(
            select(func.count()).select_from(StoredPeriod).where(own, counting)
        ).one(),
        _standings(directory, accounts),
        {
            directory.people.latest[id_]: total
            for id_, total in _totals(accounts).items()
            if total and id_ not in directory.present
        },
        scope.session.scalars(
            periods.where(failed | (counting & StoredPeriod.job.has(Job.unfair)))
        ).all(),
        scope.session.scalars(periods.where(counting, left_unfair)).all(),
    )


def trend(scope: Scope, rota: Rota, last: int = 26) -> dict[str, list[Fraction]]:
    """By name, each person's balance after each of the latest periods, the earliest first."""
    directory, running = Directory.of(scope, rota), defaultdict(Fraction, balances(scope, rota))
    query = select(StoredPeriod).where(
        StoredPeriod.rota_id == rota.id, openings.counting(scope.now)
    )
    found: dict[str, list[Fraction]] = {id_: [] for id_ in directory.present}
    for period in scope.session.scalars(
        query.order_by(StoredPeriod.start.desc()).limit(last)
    ).all():
        net = bookkeeping.net(postings.worth(period)) if period.net is None else period.net
        for id_, earlier in found.items():
            earlier.append(running[id_])
            running[id_] -= Fraction(net.get(id_, 0))
    return {person.name: found[id_][::-1] for id_, person in directory.present.items()}


def statement(scope: Scope, rota: Rota, person_id: str | None, cursor: Cursor) -> Page[Posting]:
    """One person's postings or everyone's, the latest first."""
    query = scope.select(Posting).where(Posting.rota_id == rota.id)
    own = query.where(Posting.person_id == person_id) if person_id else query
    return page(scope, Posting, own, cursor)


def duties_named(scope: Scope, found: Sequence[Posting]) -> dict[str, list[Duty]]:
    """By the ids of one rota's postings, the duties that each is about, as they now stand."""
    if not (about := [posting for posting in found if posting.duties]):
        return {}
    directory = Directory.of(scope, about[0].rota_id)
    among = StoredPeriod.id.in_({posting.period_id for posting in about})
    rows = scope.session.scalars(openings.duties_where(directory.rota, among))
    at = {(row.period_id, row.position): row for row in rows}
    return {
        posting.id: [directory.duty(at[posting.period_id or "", n]) for n in posting.duties or ()]
        for posting in about
    }


def tables(scope: Scope, rota: Rota) -> list[Table]:
    """The published periods, as they now stand."""
    directory = Directory.of(scope, rota)
    query = select(StoredPeriod).where(StoredPeriod.rota_id == rota.id, openings.PUBLISHED)
    loaded = query.options(selectinload(StoredPeriod.duties))
    held = [
        (
            period.span,
            [directory.duty(d) for d in period.duties if d.status is not DutyStatus.SKIPPED],
        )
        for period in scope.session.scalars(loaded.order_by(StoredPeriod.start))
    ]
    return period_tables(list(directory.problem.person_positions), held)


def _totals(accounts: Mapping[AccountKey, Quantity]) -> dict[str, Fraction]:
    totals: defaultdict[str, Fraction] = defaultdict(Fraction)
    for key, quantity in accounts.items():
        totals[key.person] += quantity.effort
    return dict(totals)


def _standings(directory: Directory, accounts: Mapping[AccountKey, Quantity]) -> list[Balance]:
    efforts: defaultdict[str, defaultdict[str, Fraction]] = defaultdict(
        lambda: defaultdict(Fraction)
    )
    for (person, item), quantity in accounts.items():
        efforts[directory.people.latest[person]][directory.items.latest.get(item, "")] += (
            quantity.effort
        )
    problem = directory.problem
    tied = blocks(problem, problem.person_positions)
    limit = 2 * max([*map(effort_of, problem.items), *tied.values()])
    # A roster evens out totals alone. Its guarantee bounds each period's prefixes, not their sum.
    return [
        Balance(
            id_,
            standing.name,
            standing.total,
            standing.worst_prefix,
            abs(standing.total) < limit and (problem.is_roster or standing.worst_prefix < limit),
        )
        for id_, standing in zip(directory.present, Ledger(efforts).standings(problem), strict=True)
    ]
