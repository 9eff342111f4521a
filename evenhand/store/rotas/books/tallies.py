"""Balances beside the main one: weekends, the document's `even`, and wishes lost.

They are sums over the published duties and have no postings, so a new tally can count its history.
"""

from __future__ import annotations

import hashlib
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import replace
from fractions import Fraction

from sqlalchemy import select
from sqlalchemy.orm import selectinload, undefer

from evenhand.solver.roster import wishes
from evenhand.solver.roster.books import bookkeeping
from evenhand.solver.roster.books.opening import tallies_of
from evenhand.solver.roster.books.seams import counted_from
from evenhand.solver.roster.calendar import DAY, Calendar
from evenhand.store.database import Scope
from evenhand.store.rotas.directory import Directory
from evenhand.store.rotas.tables import StoredPeriod
from evenhand.store.rotas.tables.columns import Sums

WISHES = ""
"""In place of a tally's name. No tally has an empty one."""


def of_period(directory: Directory, period: StoredPeriod) -> Sums:
    """Wishes are judged once, when the period is divided: a swap is its people's own choice."""
    problem, outcomes, people = directory.problem, period.outcomes, period.presences
    calendar, found = Calendar(problem), {}
    for tally in tallies_of(problem):
        counted = tally
        if tally.on and problem.schedule:  # Its start may have been moved past this period.
            origin, first = problem.schedule.start.date(), period.span.first_day - DAY
            counted = replace(tally, on=counted_from(tally.on, origin, min(origin, first)))
        own = (o for o in outcomes if calendar.counts(counted, directory.named(o.duty)))
        found[tally.name] = bookkeeping.net(bookkeeping.worth(own, people))
    judged = period.tallies.get(WISHES)
    return found | {WISHES: _wishes_lost(directory, period) if judged is None else judged}


def keep(directory: Directory, period: StoredPeriod, *, judge_wishes: bool = False) -> None:
    """Bring a published period's tallies, and so the rota's, up to date with its duties."""
    earlier = period.tallies
    if judge_wishes:
        period.tallies = {}
    period.tallies = of_period(directory, period)
    directory.rota.tallies = added([directory.rota.tallies, negated(earlier), period.tallies])


def recount(scope: Scope, directory: Directory) -> None:
    """Count every published period again, if what the tallies are has changed."""
    rota, problem, ids = directory.rota, directory.problem, directory.items.ids()
    meanings = [
        (
            tally.name,
            tally.on,
            [ids[i.name] for i in problem.items if tally.what and i.is_among(tally.what)],
        )
        for tally in tallies_of(problem)
    ]
    digest = hashlib.sha256(repr(meanings).encode()).hexdigest()
    if rota.tallied != digest:
        rows = (
            selectinload(StoredPeriod.duties),
            selectinload(StoredPeriod.attendees),
            undefer(StoredPeriod.tallies),
        )
        query = select(StoredPeriod).where(
            StoredPeriod.rota_id == rota.id, StoredPeriod.net.is_not(None)
        )
        periods = scope.session.scalars(query.options(*rows)).all()
        for period in periods:
            period.tallies = {WISHES: period.tallies.get(WISHES, {})}
            period.tallies = of_period(directory, period)
        rota.tallies, rota.tallied = added(period.tallies for period in periods), digest


def added(parts: Iterable[Sums]) -> Sums:
    sums: defaultdict[str, defaultdict[str, Fraction]] = defaultdict(lambda: defaultdict(Fraction))
    for part in parts:
        for name, row in part.items():
            for id_, amount in row.items():
                sums[name][id_] += amount
    return {name: {id_: n for id_, n in row.items() if n} for name, row in sums.items()}


def negated(sums: Sums) -> Sums:
    return {name: {id_: -amount for id_, amount in row.items()} for name, row in sums.items()}


def _wishes_lost(directory: Directory, period: StoredPeriod) -> Mapping[str, Fraction]:
    if not (held := directory.held(period.duties)):
        return {}
    changes = wishes.balance_changes(directory.checker.attendance, period.span, held)
    ids = directory.people.ids()
    return {ids[name]: change for name, change in changes.items() if name in ids}
