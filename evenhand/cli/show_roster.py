"""Rosters for a person to read in a terminal."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from click import style

from evenhand.cli.terminal import wrapped
from evenhand.solver import phrases
from evenhand.solver.roster import words
from evenhand.solver.roster.duties import Duty, Occurrence
from evenhand.solver.roster.period import Period


def sections(period: Period) -> Iterator[str]:
    """What a roster adds to a result."""
    if period.problem.has_dates:
        yield "\n".join(_by_day(period.duties))


def rota(periods: Sequence[Period]) -> str:
    problem, lines = periods[0].problem, []
    for period in periods:
        lines.append(style(f"{period.span.start:%a %d %b %Y, %H:%M %Z}", bold=True))
        lines += [wrapped(flag, "  ! ", "    ") for flag in period.flags]
        if problem.has_dates:
            lines += _by_day(period.duties)
        else:
            bundles = period.allocation.items()
            lines += [wrapped(f"{n}: {phrases.bundle(own)}", "  ", "    ") for n, own in bundles]
        lines.append("")
    closing = periods[-1].closing
    balances = (
        f"{n} {words.balance(problem, closing.balance(n))}" for n in problem.person_positions
    )
    return "\n".join([*lines, wrapped(f"Done minus due at the end: {', '.join(balances)}.")])


def _by_day(duties: Sequence[Duty]) -> list[str]:
    """A line for each occurrence, with its day, its hours and its people. Undated ones are last."""
    teams: dict[Occurrence, list[Duty]] = {}
    for duty in sorted(duties, key=lambda duty: not duty.dated):
        teams.setdefault(duty.occurrence, []).append(duty)
    width = max((len(words.hours_of(duty)) for duty in duties), default=0)
    lines, before = [], ""
    for team in teams.values():
        first, names = team[0], ", ".join(sorted(duty.person or "(open)" for duty in team))
        day = words.day(first.day) if first.dated else "Any day"
        hours = words.hours_of(first).ljust(width and width + 2)
        lead = f"  {'' if day == before else day:10}  {hours}"
        lines.append(wrapped(f"{first.item}: {names}", lead, " " * (len(lead) + 2)))
        before = day
    return lines or ["  No duties."]
