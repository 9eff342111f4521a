"""Rosters for a person to read in a terminal."""

from __future__ import annotations

import json
from collections.abc import Iterator, Sequence

from click import style

from evenhand.cli.terminal import wrapped
from evenhand.formats.roster.rules import write_rule
from evenhand.solver import phrases
from evenhand.solver.roster.duties import Duty, Occurrence
from evenhand.solver.roster.explanations import words
from evenhand.solver.roster.period import Period
from evenhand.solver.roster.roster import Roster
from evenhand.solver.roster.wishes import DayWish


def sections(period: Roster) -> Iterator[str]:
    """What a roster adds to a result."""
    if period.problem.has_dates:
        yield "\n".join(_by_day(period.duties))
    if remarks := _remarks(period):
        yield "\n".join(wrapped(remark, "", "  ") for remark in remarks)
    if blocks := period.certificate.blocks:
        largest = words.effort(period.problem, max(blocks.values()))
        tied = f"Rules tie duties into blocks of up to {largest}"
        yield wrapped(f"{tied}, so shares are met to within a block.")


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
        lines += [wrapped(remark, "  - ", "    ") for remark in _remarks(period)]
        lines.append("")
    closing = periods[-1].closing
    balances = (
        f"{n} {words.balance(problem, closing.balance(n))}" for n in problem.person_positions
    )
    lines.append(wrapped(f"Done minus due at the end: {', '.join(balances)}."))
    for tally in problem.even:
        own = closing.tallies[tally.name]
        said = (f"{n} {words.balance(problem, own.get(n, 0))}" for n in problem.person_positions)
        lines.append(wrapped(f"Of {tally.name}: {', '.join(said)}."))
    return "\n".join(lines)


def _remarks(period: Roster) -> list[str]:
    """What is no fault, but someone will want to know."""
    certificate = period.certificate
    said = [f"By exception: {e.breach.sentence} Reason: {e.reason}" for e in certificate.exceptions]
    said += [f"A soft rule is missed: {miss.sentence}" for miss in certificate.misses]
    for report in certificate.reports:
        if lost := [_wish(wish) for wish in report.lost]:
            asked = phrases.counted(len(lost) + len(report.met), "wish", "wishes")
            said.append(f"{report.name} loses {len(lost)} of {asked}: {phrases.listed(lost)}.")
    for suggestion in period.suggestions:
        rule = json.dumps(write_rule(suggestion.rule), ensure_ascii=False)
        said.append(f"{suggestion.sentence} This one would: {rule}")
    return said


def _wish(wish: DayWish) -> str:
    what = words.either(wish.what) or "duty"
    return f"{what if wish.want else f'no {what}'} on {words.day(wish.day)}"


def _holder(duty: Duty) -> str:
    if duty.outsider:
        return f"{duty.outsider} (outsider)"
    return f"{duty.person} (extra)" if duty.extra else duty.person or "(open)"


def _by_day(duties: Sequence[Duty]) -> list[str]:
    """A line for each occurrence, with its day, its hours and its people. Undated ones are last."""
    teams: dict[Occurrence, list[Duty]] = {}
    for duty in sorted(duties, key=lambda duty: not duty.dated):
        teams.setdefault(duty.occurrence, []).append(duty)
    width = max((len(words.hours_of(duty)) for duty in duties), default=0)
    lines, before = [], ""
    for team in teams.values():
        first, names = team[0], ", ".join(sorted(map(_holder, team)))
        day = words.day(first.day) if first.dated else "Any day"
        hours = words.hours_of(first).ljust(width and width + 2)
        lead = f"  {'' if day == before else day:10}  {hours}"
        lines.append(wrapped(f"{first.item}: {names}", lead, " " * (len(lead) + 2)))
        before = day
    return lines or ["  No duties."]
