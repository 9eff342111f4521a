"""A rota's ledger, rebuilt from its history whenever it is needed."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction

from formats.export import Table, rota_tables
from solver.ledger import Ledger, Standing
from solver.problem import Problem
from solver.rota import Chore, Status, presence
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
    standings: Sequence[Standing]
    balances: Sequence[dict[str, Fraction]]
    """After each period: for each person, copies done minus copies due."""

    @property
    def unfair_periods(self) -> list[Period]:
        return [period for period in self.periods if period.job and period.job.unfair]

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


def bundles(period: Period) -> dict[str, list[str]]:
    """Who has what, without what was skipped."""
    held: dict[str, list[str]] = {name: [] for name in period.attendance or ()}
    for chore in chores(period):
        if chore.status is not Status.SKIPPED:
            held[chore.person].append(chore.item)
    return held


def ledger(scope: Scope, rota: Rota) -> Ledger:
    return _posted(_postings(scope, rota))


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
    postings, balances = list(_postings(scope, rota)), []
    running: defaultdict[str, Fraction] = defaultdict(Fraction)
    for _, shares, credited in postings:
        for person, share in shares:
            running[person] -= share * len(credited)
        for person, _ in credited:
            running[person] += 1
        balances.append(dict(running))
    standings = _posted(postings).standings(problems.version(scope, rota.problem).problem)
    return History([period for period, _, _ in postings], standings, balances)


def tables(scope: Scope, rota: Rota) -> list[Table]:
    """The published periods, as they now stand."""
    held = [
        (period.span, bundles(period)) for period in rotas.history(scope, rota) if period.published
    ]
    return rota_tables(list(dict.fromkeys(name for _, names in held for name in names)), held)


def _postings(scope: Scope, rota: Rota) -> Iterator[Posting]:
    """A period counts once it is published, and while it still may be."""
    latest, renames = problems.version(scope, rota.problem).problem, Renames.of(scope, rota.id)
    for period in rotas.history(scope, rota):
        if (job := period.job) is None or period.state is not PeriodState.ALLOCATED:
            continue
        if period.published or (job.review is not Verdict.REJECTED and period.end > scope.now):
            names = {name: renames.today(name, job.version) for name in period.attendance or ()}
            credited = [(names[c.person], c.item) for c in chores(period) if c.credited]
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
