"""A rota's ledger, rebuilt from its history whenever it is needed."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from typing import Any

from sqlalchemy import select
from sqlalchemy.orm import joinedload

from evenhand.formats.export import Table, rota_tables
from evenhand.solver.ledger import Ledger, Standing
from evenhand.solver.problem import Problem
from evenhand.solver.rota import NOBODY_THERE, Status, presence
from evenhand.store.database import Scope
from evenhand.store.jobs.tables import Verdict
from evenhand.store.problems import problems
from evenhand.store.problems.renames import Renames
from evenhand.store.rotas import amendments, chores, rotas
from evenhand.store.rotas.tables import Amendment, Period, PeriodState, Rota

Shares = tuple[tuple[str, Fraction], ...]
Posting = tuple[Period, Shares, list[tuple[str, str]]]
"""A period that counts, its shares, and the person and item of each copy done in it."""


@dataclass(frozen=True)
class History:
    """The certificate of a whole rota."""

    periods: Sequence[Period]
    """Those that count, the earliest first."""
    failed: Sequence[Period]
    """Those for which there were people, but no allocation."""
    standings: Sequence[Standing]
    balances: Sequence[dict[str, Fraction]]
    """After each period: for each person, copies done minus copies due."""
    changes: Mapping[str, Sequence[Amendment]]
    """By the id of their period."""

    @property
    def unfair_periods(self) -> list[Period]:
        return [*self.failed, *(p for p in self.periods if p.job and p.job.unfair)]

    @property
    def unfair_as_amended(self) -> list[Period]:
        """Swaps are people's own doing and the ledger evens them out, so `fair` allows these."""
        latest = {id_: changes[-1].job for id_, changes in self.changes.items()}
        return [p for p in self.periods if (job := latest.get(p.id)) and job.unfair]

    @property
    def fair(self) -> bool:
        return not self.unfair_periods and all(standing.even for standing in self.standings)


def ledger(scope: Scope, rota: Rota, latest: Problem, *, only_published: bool = False) -> Ledger:
    postings = _postings(scope, rota, latest)
    return _posted(posting for posting in postings if posting[0].published or not only_published)


def _posted(postings: Iterable[Posting]) -> Ledger:
    # Periods with the same shares are posted together, which keeps a long history cheap.
    done: defaultdict[Shares, list[tuple[str, str]]] = defaultdict(list)
    for _, shares, credited in postings:
        done[shares] += credited
    found = Ledger()
    for shares, credited in done.items():
        found = found.after(dict(shares), credited)
    return found


def history(scope: Scope, rota: Rota) -> History:
    latest = problems.version(scope, rota.problem).problem
    postings, balances = list(_postings(scope, rota, latest)), []
    running: defaultdict[str, Fraction] = defaultdict(Fraction)
    for _, shares, credited in postings:
        for person, share in shares:
            running[person] -= share * len(credited)
        for person, _ in credited:
            running[person] += 1
        balances.append(dict(running))
    standings = _posted(postings).standings(latest)
    failed = scope.select(Period).where(
        Period.rota_id == rota.id, Period.state == PeriodState.FAILED, Period.flag != NOBODY_THERE
    )
    return History(
        [period for period, _, _ in postings],
        scope.session.scalars(failed).all(),
        standings,
        balances,
        amendments.changes_by_period(scope, rota),
    )


def tables(scope: Scope, rota: Rota) -> list[Table]:
    """The published periods, as they now stand."""
    renames, periods = Renames.of(scope, rota.id), rotas.history(scope, rota)
    held = [(p.span, chores.bundles(p, renames)) for p in periods if p.published]
    return rota_tables(list(dict.fromkeys(name for _, names in held for name in names)), held)


def _postings(scope: Scope, rota: Rota, latest: Problem) -> Iterator[Posting]:
    """A period counts once it is published, and while it still may be.

    An absence that was told after the allocation counts too: it earns neither debt nor credit.
    """
    people, items = Renames.of(scope, rota.id), Renames.of(scope, rota.id, "items")
    changes = _changes(scope, rota)
    allocated = scope.select(Period).where(
        Period.rota_id == rota.id, Period.state == PeriodState.ALLOCATED
    )
    query = allocated.options(joinedload(Period.job)).order_by(Period.start)
    for period in scope.session.scalars(query.execution_options(populate_existing=True)):
        if (job := period.job) is None:
            continue
        if not period.published and (job.review is Verdict.REJECTED or period.end <= scope.now):
            continue
        span, version = period.span, job.version
        told = {p.name: there for p in latest.people if (there := presence(p, span)) != 1}
        credited = []
        for chore in chores.amended(period, changes[period.id]):
            name = people.today(chore.person, version)
            if chore.credited and (chore.status is Status.DONE or told.get(name) != 0):
                credited.append((name, items.today(chore.item, version)))
        attendance = tuple(
            (people.today(name, version), *planned)
            for name, planned in (period.attendance or {}).items()
        )
        yield period, _shares(attendance, tuple(told.items())), credited


def _changes(scope: Scope, rota: Rota) -> defaultdict[str, list[list[Any]]]:
    """Each period's changes in order. Every tick is an amendment, so only this column is read."""
    query = select(Amendment.period_id, Amendment.changes).join(Period)
    found: defaultdict[str, list[list[Any]]] = defaultdict(list)
    for period_id, changes in scope.session.execute(
        query.where(Period.rota_id == rota.id).order_by(Amendment.number)
    ):
        found[period_id] += changes
    return found


@lru_cache(maxsize=64)
def _shares(
    attendance: tuple[tuple[str, str, str], ...], told: tuple[tuple[str, Fraction], ...]
) -> Shares:
    """From each name, share and presence at the allocation, and any presence told since."""
    planned, actual, since = {}, {}, dict(told)
    for name, share, present in attendance:
        planned[name] = Fraction(share) * Fraction(present)
        actual[name] = Fraction(share) * min(Fraction(present), since.get(name, Fraction(1)))
    weights = actual if any(actual.values()) else planned
    whole = sum(weights.values())
    return tuple((name, weight / whole) for name, weight in weights.items())
