"""What a statement says, as text that the PDF and the pages only lay out.

Every heir may read it, so it has nothing of anyone's ranking or limit.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal

from evenhand.solver.errors import BadInput
from evenhand.solver.estate.money import largest_remainders
from evenhand.solver.estate.settlement import Settlement
from evenhand.solver.explanation import GUARANTEES
from evenhand.solver.phrases import listed
from evenhand.solver.problem import Kind
from evenhand.solver.result import Result

ESTATE = "The estate"


@dataclass(frozen=True)
class ListingRow:
    cells: Sequence[str]
    note: str = ""
    """Small print under the first cell."""


@dataclass(frozen=True)
class Listing:
    heading: str
    columns: Sequence[str]
    lines: Sequence[ListingRow]
    total: Sequence[str] = ()
    lead: str = ""
    worded: int = 1
    """How many columns hold words. The rest hold figures."""


@dataclass(frozen=True)
class DistributionStatement:
    title: str
    about: Sequence[str]
    warnings: Sequence[str]
    listings: Sequence[Listing]
    signers: Sequence[str]
    fingerprint: str
    """The SHA-256 of the signed record."""


def statement(
    result: Result, fingerprint: str, standing: str = "", warning: str = ""
) -> DistributionStatement:
    """`standing` says when it was published, and `warning` why nobody should sign it."""
    problem = result.problem
    if problem.kind is not Kind.GOODS or problem.is_roster:
        raise BadInput.at("kind", "A distribution statement is for goods, with no dates or effort.")
    fair = result.certificate.fair
    about = [
        standing,
        f"The division is certified fair. {GUARANTEES[result.guarantee]}" if fair else "",
        f"Amounts are in {problem.currency}." if problem.currency else "",
    ]
    warnings = [warning, "" if fair else "This division is not fair.", result.division.warning]
    return DistributionStatement(
        title=problem.title or "Untitled estate",
        about=list(filter(None, about)),
        warnings=list(filter(None, warnings)),
        listings=[*money_listings(result), *share_listings(result), *aside_listings(result)],
        signers=[person.name for person in problem.people],
        fingerprint=fingerprint,
    )


def money_listings(result: Result) -> Iterator[Listing]:
    if settlement := result.settlement:
        if settlement.pays_out:
            yield _whole(settlement)
        yield _accounts(result, settlement)
        yield payment_listing(settlement)


def share_listings(result: Result) -> Iterator[Listing]:
    settlement = result.settlement
    for position, (name, bundle) in enumerate(result.shared.bundles(result.owners).items()):
        if result.problem.people[position].share or bundle:
            total = settlement.people[position].appraised if settlement else None
            yield _items(result, f"Items for {name}", bundle, "" if bundle else "None.", total)


def aside_listings(result: Result) -> Iterator[Listing]:
    """What is not shared out."""
    for name, own in result.bequests.items() if result.problem.kind is Kind.GOODS else ():
        yield _items(result, f"Bequeathed to {name}", own, "Outside the shares. Nothing is owed.")
    if result.sold:
        lead = "Nobody asked for these. The figures assume that each fetches its value."
        total = result.settlement.proceeds if result.settlement else None
        yield _items(result, "To be sold", result.sold, lead, total)
    if result.donated:
        lead = "Nobody asked for these. They bring in no money."
        yield _items(result, "To be donated", result.donated, lead)


def _whole(settlement: Settlement) -> Listing:
    written = settlement.currency.written
    parts = {
        "Items that are shared": sum(account.appraised for account in settlement.people),
        "Cash": settlement.cash,
        "Sales": settlement.proceeds,
    }
    lines = [ListingRow((name, written(amount))) for name, amount in parts.items() if amount]
    total = "Total", written(settlement.total)
    return Listing("What there is to divide", ("Part", "Value"), lines, total)


def _accounts(result: Result, settlement: Settlement) -> Listing:
    written, accounts = settlement.currency.written, settlement.people
    zero = Decimal(0)
    columns = {
        "Due": [account.due for account in accounts],
        "In items": [account.appraised for account in accounts],
        "Receives": [max(-account.pays, zero) for account in accounts],
        "Pays": [max(account.pays, zero) for account in accounts],
    }
    rows = zip(accounts, result.problem.shares, *columns.values(), strict=True)
    unvalued = settlement.unappraised
    return Listing(
        "Each share",
        ("Name", "Share", *columns),
        [
            ListingRow((own.name, str(share), *map(written, amounts)))
            for own, share, *amounts in rows
        ],
        ("Total", "", *(written(sum(amounts)) for amounts in columns.values())),
        f"Not valued, so counted as nothing: {listed(unvalued)}." if unvalued else "",
    )


def payment_listing(settlement: Settlement) -> Listing:
    payments = [(ESTATE, own.name, own.cash) for own in settlement.people if own.cash > 0]
    payments += [(own.name, ESTATE, -own.cash) for own in settlement.people if own.cash < 0]
    payments += [(p.payer, p.payee, p.amount) for p in settlement.payments]
    lines = [
        ListingRow((*parties, settlement.currency.written(sum_))) for *parties, sum_ in payments
    ]
    lead = "" if lines else "Nobody pays anything."
    return Listing("Payments", ("From", "To", "Amount"), lines, lead=lead, worded=2)


def _items(
    result: Result, heading: str, copies: Sequence[str], lead: str, total: Decimal | None = None
) -> Listing:
    """Values that are finer than the currency are rounded so that the column adds up."""
    items = [(result.problem.item(name), count) for name, count in Counter(copies).items()]
    if result.settlement is None:
        lines = [ListingRow((item.name, f"{count:,}"), item.note) for item, count in items]
        return Listing(heading, ("Item", "Number"), lines, lead=lead)
    currency = result.settlement.currency
    exact = [currency.units(item.value) * count for item, count in items]
    whole = round(sum(exact) if total is None else currency.units(total))
    rounded = largest_remainders(exact, whole, range(len(exact)))
    values = [currency.written(currency.amount(units)) for units in (*rounded, whole)]
    lines = [
        ListingRow(
            (item.name, f"{count:,}", "not valued" if item.value is None else value), item.note
        )
        for (item, count), value in zip(items, values, strict=False)
    ]
    footing = "Total", f"{sum(count for _, count in items):,}", values[-1]
    return Listing(heading, ("Item", "Number", "Value"), lines, footing * (len(items) > 1), lead)
