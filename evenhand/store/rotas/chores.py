"""A period's chores as they stand after its amendments, and who is not there to do them."""

from __future__ import annotations

from collections.abc import Iterable
from datetime import datetime
from fractions import Fraction
from typing import Any

from evenhand.solver.problem import Problem
from evenhand.solver.rota import Chore, Status, presence
from evenhand.store.problems.renames import Renames
from evenhand.store.rotas.tables import Period


def of_period(period: Period, before: int | None = None) -> list[Chore]:
    """As they now stand, or as they stood before an amendment."""
    amendments = period.amendments[: before and before - 1]
    return amended(period, (change for amendment in amendments for change in amendment.changes))


def amended(period: Period, changes: Iterable[list[Any]]) -> list[Chore]:
    current = [Chore(item, person) for item, person in period.chores or ()]
    for position, person, status in changes:
        current[position] = Chore(current[position].item, person, Status(status))
    return current


def under_latest_names(period: Period, renames: Renames) -> list[Chore]:
    version = period.job.version if period.job else 0
    return [Chore(c.item, renames.today(c.person, version), c.status) for c in of_period(period)]


def bundles(period: Period, renames: Renames | None = None) -> dict[str, list[str]]:
    """Who has what, without what was skipped. With `renames`, under the people's latest names."""
    held: dict[str, list[str]] = {name: [] for name in period.attendance or ()}
    for chore in of_period(period):
        if chore.status is not Status.SKIPPED:
            held.setdefault(chore.person, []).append(chore.item)
    if renames and period.job:
        return {renames.today(name, period.job.version): items for name, items in held.items()}
    return held


def stranded(period: Period, latest: Problem, renames: Renames, now: datetime) -> dict[str, str]:
    """Those with chores still to do who are there less than was planned for, and how so."""
    if period.job is None:
        return {}
    attendance = (period.attendance or {}).items()
    planned = {renames.today(name, period.job.version): there for name, (_, there) in attendance}
    span, found = period.span, {}
    for name in {c.person for c in under_latest_names(period, renames) if c.status.open}:
        position, over = latest.person_positions.get(name), period.end <= now
        there = None if position is None else presence(latest.people[position], span)
        if there == 0:  # Marked even once it is over, since such a chore earns no credit.
            found[name] = "Away"
        elif there is None and not over:
            found[name] = "Has left"
        elif there and there < Fraction(planned.get(name, 1)) and not over:
            found[name] = f"Away {(1 - there) * span.days} of {span.days} days"
    return found
