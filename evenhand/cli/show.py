"""Results for a person to read in a terminal: sentences first, numbers second."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from click import style

from evenhand.cli import show_roster
from evenhand.cli.terminal import wrapped
from evenhand.solver import phrases
from evenhand.solver.certificate import not_promised
from evenhand.solver.estate.division import copies, for_sale
from evenhand.solver.estate.settlement import Settlement
from evenhand.solver.explanation import explain, verdict
from evenhand.solver.lottery import Lottery
from evenhand.solver.places.fit import Fit
from evenhand.solver.result import Result
from evenhand.solver.roster.result import RosterResult

if TYPE_CHECKING:
    from evenhand.audit.report import Report


def result(found: Result) -> str:
    if found.method == "picking" and not any(person.ranking for person in found.problem.people):
        turns = enumerate(found.picking_sequence or (), start=1)
        lead = "Take turns in this order, each picking the item that they want most of those left."
        return "\n".join([wrapped(lead), "", *(f"{turn:4}. {name}" for turn, name in turns)])
    return "\n\n".join(_sections(found))


def _sections(found: Result) -> Iterator[str]:
    problem, certificate = found.shared, found.certificate
    if problem.title:
        yield style(problem.title, bold=True)
    improvable = certificate.places and certificate.places.improvable
    colour = "red" if not certificate.kept else "yellow" if improvable else "green"
    yield style(wrapped(verdict(certificate)), fg=colour)
    if certificate.places:
        yield from _switches(certificate.places)
    yield from map(wrapped, found.notes)
    if isinstance(found, RosterResult):
        yield from show_roster.sections(found.period)
    for person, bundle in zip(certificate.people, found.allocation.values(), strict=True):
        heading = wrapped(f"{person.name}: {phrases.bundle(bundle)}", hanging="  ")
        why = wrapped(explain(person, problem.kind), "  ", "  ")
        yield f"{style(heading, bold=True)}\n{why}"
    if found.lottery and found.draw:
        yield _odds(found.lottery)
        yield f"Drawn: outcome {found.draw.outcome}, under commitment {found.draw.commitment}."
    aside = [(f"Left to {name}, outside the shares", own) for name, own in found.bequests.items()]
    sales = {True: "Sold", False: "Nobody wants, so sold"}
    aside += [
        (why, copies(item for item in found.division.sold if for_sale(item) is ordered))
        for ordered, why in sales.items()
    ]
    aside += [("Nobody wants, so donated", found.donated), ("Unfilled", found.unfilled)]
    yield from (wrapped(f"{why}: {phrases.bundle(own)}", "", "  ") for why, own in aside if own)
    if found.settlement:
        yield _settlement(found.settlement)
    if found.picking_sequence:
        yield wrapped(f"Picking order: {phrases.listed(found.picking_sequence, 40)}.")
    total = found.objective_value
    figures = (
        f"Method: {found.method}. Guarantee: {found.guarantee}. Total rank: {found.total_rank}."
    )
    yield wrapped(figures + ("" if total is None else f" Objective: {total:f}."))
    yield style(wrapped(f"Not promised: {'; '.join(not_promised(problem))}."), dim=True)


def _switches(fit: Fit) -> Iterator[str]:
    for lead, switches in (("To an empty place", fit.prefer_empty), ("A trade", fit.trade)):
        if switches:
            said = [f"{one.person} from {one.old} to {one.new}" for one in switches]
            yield wrapped(f"{lead}: {phrases.listed(said)}.", "", "  ")


def _odds(lottery: Lottery) -> str:
    lines = [wrapped(lottery.certificate.promise)]
    for person, chances in lottery.odds.items():
        likeliest = sorted(chances, key=chances.__getitem__, reverse=True)
        said = [f"{item} {phrases.chance(chances[item])}" for item in likeliest]
        lines.append(wrapped(f"{person}: {phrases.listed(said, 12) or 'nothing'}", "  ", "    "))
    return "\n".join(lines)


def _settlement(settlement: Settlement) -> str:
    money = settlement.currency.written
    what = "With the cash and sales, the" if settlement.pays_out else "The"
    if settlement.debts:
        what = f"With the cash and sales, and less {money(settlement.debts)} of debts, the"
    lines = [f"  The estate pays {a.name} {money(a.cash)}" for a in settlement.people if a.cash > 0]
    lines += [
        f"  {a.name} pays the estate {money(-a.cash)}, towards its shortfall"
        for a in settlement.makers_up
    ]
    lines += [f"  {p.payer} pays {p.payee} {money(p.amount)}" for p in settlement.payments]
    heading = f"{what} appraisals come to {money(settlement.total)}. To even them out:"
    return "\n".join([wrapped(heading), *(lines or ["  nobody pays anything"])])


def report(found: Report) -> str:
    ending = style("NOT VERIFIED", fg="red")
    if found.verified:
        ending = style("VERIFIED", fg="green")
    elif found.genuine:
        ending = style("GENUINE, BUT NOT VERIFIED AS FAIR", fg="yellow")
    return "\n".join(
        [
            f"{found.subject}.",
            "",
            *(
                wrapped(c.statement, "  ok    " if c.passed else "  FAIL  ", " " * 8)
                for c in found.checks
            ),
            *(["", "It tells this of how it came about:"] if found.story else []),
            *(wrapped(line, "  - ", "    ") for line in found.story),
            "",
            "This cannot prove:",
            *(wrapped(limit, "  - ", "    ") for limit in found.cannot_prove),
            "",
            wrapped(found.conclusion),
            ending,
        ]
    )
