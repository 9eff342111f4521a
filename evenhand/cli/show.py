"""Results for a person to read in a terminal: sentences first, numbers second."""

from __future__ import annotations

import shutil
import textwrap
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from click import style

from evenhand.solver import phrases
from evenhand.solver.certificate import NOT_PROMISED
from evenhand.solver.estate.settlement import Settlement
from evenhand.solver.explanation import explain, verdict
from evenhand.solver.lottery import Lottery
from evenhand.solver.result import Result
from evenhand.solver.roster import words
from evenhand.solver.roster.duties import Duty, Occurrence
from evenhand.solver.roster.result import RosterResult

if TYPE_CHECKING:
    from evenhand.audit.report import Report
    from evenhand.solver.roster.period import Period


def result(found: Result) -> str:
    if found.method == "picking" and not any(person.ranking for person in found.problem.people):
        turns = enumerate(found.picking_sequence or (), start=1)
        lead = "Take turns in this order, each picking the item that they want most of those left."
        return "\n".join([_wrapped(lead), "", *(f"{turn:4}. {name}" for turn, name in turns)])
    return "\n\n".join(_sections(found))


def _sections(found: Result) -> Iterator[str]:
    problem, certificate = found.shared, found.certificate
    if problem.title:
        yield style(problem.title, bold=True)
    yield style(_wrapped(verdict(certificate)), fg="green" if certificate.fair else "red")
    yield from map(_wrapped, found.notes)
    if isinstance(found, RosterResult) and found.problem.has_dates:
        yield "\n".join(_by_day(found.duties))
    for person, bundle in zip(certificate.people, found.allocation.values(), strict=True):
        heading = _wrapped(f"{person.name}: {phrases.bundle(bundle)}", hanging="  ")
        why = _wrapped(explain(person, problem.kind), "  ", "  ")
        yield f"{style(heading, bold=True)}\n{why}"
    if found.lottery and found.draw:
        yield _odds(found.lottery)
        yield f"Drawn: outcome {found.draw.outcome}, under commitment {found.draw.commitment}."
    aside = [(f"Left to {name}, outside the shares", own) for name, own in found.bequests.items()]
    aside += [("Nobody wants, so sold", found.sold), ("Nobody wants, so donated", found.donated)]
    yield from (_wrapped(f"{why}: {phrases.bundle(own)}", "", "  ") for why, own in aside if own)
    if found.settlement:
        yield _settlement(found.settlement)
    if found.picking_sequence:
        yield _wrapped(f"Picking order: {phrases.listed(found.picking_sequence, 40)}.")
    total = found.objective_value
    figures = (
        f"Method: {found.method}. Guarantee: {found.guarantee}. Total rank: {found.total_rank}."
    )
    yield _wrapped(figures + ("" if total is None else f" Objective: {total:f}."))
    yield style(_wrapped(f"Not promised: {'; '.join(NOT_PROMISED)}."), dim=True)


def _odds(lottery: Lottery) -> str:
    lines = [_wrapped(lottery.certificate.promise)]
    for person, chances in lottery.odds.items():
        likeliest = sorted(chances, key=chances.__getitem__, reverse=True)
        said = [f"{item} {phrases.chance(chances[item])}" for item in likeliest]
        lines.append(_wrapped(f"{person}: {phrases.listed(said, 12) or 'nothing'}", "  ", "    "))
    return "\n".join(lines)


def _settlement(settlement: Settlement) -> str:
    money = settlement.currency.written
    what = "With the cash and sales, the" if settlement.pays_out else "The"
    lines = [f"  The estate pays {a.name} {money(a.cash)}" for a in settlement.people if a.cash]
    lines += [f"  {p.payer} pays {p.payee} {money(p.amount)}" for p in settlement.payments]
    heading = f"{what} appraisals come to {money(settlement.total)}. To even them out:"
    return "\n".join([heading, *(lines or ["  nobody pays anything"])])


def rota(periods: Sequence[Period]) -> str:
    problem, lines = periods[0].problem, []
    for period in periods:
        lines.append(style(f"{period.span.start:%a %d %b %Y, %H:%M %Z}", bold=True))
        lines += [_wrapped(flag, "  ! ", "    ") for flag in period.flags]
        if problem.has_dates:
            lines += _by_day(period.duties)
        else:
            bundles = period.allocation.items()
            lines += [_wrapped(f"{n}: {phrases.bundle(own)}", "  ", "    ") for n, own in bundles]
        lines.append("")
    closing = periods[-1].closing
    balances = (
        f"{n} {words.balance(problem, closing.balance(n))}" for n in problem.person_positions
    )
    return "\n".join([*lines, _wrapped(f"Done minus due at the end: {', '.join(balances)}.")])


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
        lines.append(_wrapped(f"{first.item}: {names}", lead, " " * (len(lead) + 2)))
        before = day
    return lines or ["  No duties."]


def report(found: Report) -> str:
    ending = style("VERIFIED", fg="green") if found.verified else style("NOT VERIFIED", fg="red")
    return "\n".join(
        [
            f"{found.subject}.",
            "",
            *(
                _wrapped(c.statement, "  ok    " if c.passed else "  FAIL  ", " " * 8)
                for c in found.checks
            ),
            *(["", "It tells this of how it came about:"] if found.story else []),
            *(_wrapped(line, "  - ", "    ") for line in found.story),
            "",
            "This cannot prove:",
            *(_wrapped(limit, "  - ", "    ") for limit in found.cannot_prove),
            "",
            ending,
        ]
    )


def _wrapped(text: str, first: str = "", hanging: str = "") -> str:
    printable = "".join(c if c.isprintable() or c == "\u200d" else " " for c in text)
    width = min(shutil.get_terminal_size().columns, 100)
    return textwrap.fill(
        printable, width, initial_indent=first, subsequent_indent=hanging, break_long_words=False
    )
