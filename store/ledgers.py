"""A rota's ledger, rebuilt from its history whenever it is needed."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction

from formats.export import Table, rota_tables
from solver.ledger import Ledger, Standing
from solver.problem import Problem
from solver.rota import NOBODY_THERE, Chore, Status, presence
from store import problems, rotas
from store.database import Scope
from store.renames import Renames
from store.tables import Period, PeriodState, Rota, Verdict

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

    @property
    def unfair_periods(self) -> list[Period]:
        return [*self.failed, *(p for p in self.periods if p.job and p.job.unfair)]

    @property
    def fair(self) -> bool:
        return not self.unfair_periods and all(standing.even for standing in self.standings)


def chores(period: Period, before: int | None = None) -> list[Chore]:
    """The period's chores as they now stand, or as they stood before an amendment."""
    current = [Chore(item, person) for item, person in period.chores or ()]
    for amendment in period.amendments[: before and before - 1]:
        for position, person, status in amendment.changes:
            current[position] = Chore(current[position].item, person, Status(status))
    return current


def bundles(period: Period, renames: Renames | None = None) -> dict[str, list[str]]:
    """Who has what, without what was skipped. With `renames`, under the people's latest names."""
    held: dict[str, list[str]] = {name: [] for name in period.attendance or ()}
    for chore in chores(period):
        if chore.status is not Status.SKIPPED:
            held.setdefault(chore.person, []).append(chore.item)
    if renames and period.job:
        return {renames.today(name, period.job.version): items for name, items in held.items()}
    return held


def stranded(period: Period, latest: Problem, renames: Renames) -> list[str]:
    """Those who have chores in the period, but have since said that they are not there."""
    held, people = bundles(period, renames), latest.people
    return [p.name for p in people if held.get(p.name) and not presence(p, period.span)]


def ledger(scope: Scope, rota: Rota, latest: Problem) -> Ledger:
    return _posted(_postings(scope, rota, latest))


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
    )


def tables(scope: Scope, rota: Rota) -> list[Table]:
    """The published periods, as they now stand."""
    renames = Renames.of(scope, rota.id)
    held = [(p.span, bundles(p, renames)) for p in rotas.history(scope, rota) if p.published]
    return rota_tables(list(dict.fromkeys(name for _, names in held for name in names)), held)


def _postings(scope: Scope, rota: Rota, latest: Problem) -> Iterator[Posting]:
    """A period counts once it is published, and while it still may be."""
    people, items = Renames.of(scope, rota.id), Renames.of(scope, rota.id, "items")
    for period in rotas.history(scope, rota):
        if (job := period.job) is None or period.state is not PeriodState.ALLOCATED:
            continue
        if period.published or (job.review is not Verdict.REJECTED and period.end > scope.now):
            names = {name: people.today(name, job.version) for name in bundles(period)}
            away = stranded(period, latest, people)
            credited = [
                (names[chore.person], items.today(chore.item, job.version))
                for chore in chores(period)
                if chore.credited
                and (chore.status is Status.DONE or names[chore.person] not in away)
            ]
            yield period, _shares(period, latest, names), credited


def _shares(period: Period, latest: Problem, names: dict[str, str]) -> Shares:
    """An absence that was told after the allocation counts too: it must earn no debt."""
    planned, actual, span = {}, {}, period.span
    for then, (share, present) in (period.attendance or {}).items():
        name = names[then]
        planned[name] = actual[name] = Fraction(share) * Fraction(present)
        if (position := latest.person_positions.get(name)) is not None:
            actual[name] = min(
                planned[name], Fraction(share) * presence(latest.people[position], span)
            )
    weights = actual if any(actual.values()) else planned
    whole = sum(weights.values())
    return tuple((name, weight / whole) for name, weight in weights.items())
