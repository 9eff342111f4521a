"""What a statement says, as text that the PDF and the pages only lay out.

Every heir may read it, so it has nothing of anyone's ranking or limit.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal

from evenhand.formats.statement.changes import change_listings
from evenhand.formats.statement.listing import Listing, ListingRow
from evenhand.solver.certificate import Certificate
from evenhand.solver.errors import BadInput
from evenhand.solver.estate.amended import AmendedResult
from evenhand.solver.estate.division import price
from evenhand.solver.estate.money import Currency, largest_remainders
from evenhand.solver.estate.settlement import Settlement
from evenhand.solver.explanation import GUARANTEES, verdict
from evenhand.solver.phrases import listed
from evenhand.solver.problem import Item, Kind
from evenhand.solver.result import Result

ESTATE = "The estate"


@dataclass(frozen=True)
class DistributionStatement:
    title: str
    about: Sequence[str]
    warnings: Sequence[str]
    listings: Sequence[Listing]
    signers: Sequence[str]
    fingerprint: str
    """The SHA-256 of the signed record."""
    replaces: str = ""
    """The fingerprint of the statement that this one takes the place of."""


def statement(
    result: Result, fingerprint: str, standing: str = "", warning: str = "", replaces: str = ""
) -> DistributionStatement:
    """`standing` says when it was published, and `warning` why nobody should sign it.

    `replaces` is the fingerprint of the statement before, which an amended result knows itself.
    """
    problem = result.problem
    if problem.kind is not Kind.GOODS or problem.is_roster:
        raise BadInput.at("kind", "A distribution statement is for goods, with no dates or effort.")
    if isinstance(result, AmendedResult) and not replaces:
        replaces = result.amendments[-1].replaces
    certificate = result.certificate
    plainly_fair = certificate.fair and not any(own.agreed for own in certificate.people)
    about = [
        standing,
        f"The division is certified fair. {GUARANTEES[result.guarantee]}" if plainly_fair else "",
        verdict(certificate) if certificate.fair and not plainly_fair else "",
        f"Amounts are in {problem.currency}." if problem.currency else "",
    ]
    warnings = [warning, _unfairness(certificate), *map(str, result.warnings)]
    if debts := [item.name for item in result.division.donated if (item.value or 0) < 0]:
        warnings.append(
            f"These figures leave out {listed(debts)}, which is worth less than nothing and "
            "cannot be donated. Amend them, with its value as the price that it fetched."
        )
    return DistributionStatement(
        title=problem.title or "Untitled estate",
        about=list(filter(None, about)),
        warnings=list(filter(None, warnings)),
        listings=[
            *change_listings(result),
            *money_listings(result),
            *share_listings(result),
            *aside_listings(result),
        ],
        signers=[person.name for person in problem.people],
        fingerprint=fingerprint,
        replaces=replaces,
    )


def _unfairness(certificate: Certificate) -> str:
    if certificate.fair:
        return ""
    unasked = [p.name for p in certificate.people if not p.fair and p.name in certificate.unasked]
    sentences = ["This division is not fair."]
    if unasked:
        sentences.append(f"An amendment changed the items of {listed(unasked)} without agreement.")
    if certificate.overcharged:
        sentences.append("It has an heir pay more than they agreed to.")
    return " ".join(sentences)


def money_listings(result: Result) -> Iterator[Listing]:
    if settlement := result.settlement:
        if settlement.pays_out:
            yield _whole(settlement)
        if settlement.debts:
            yield _debts(result, settlement)
        yield _accounts(result, settlement)
        yield payment_listing(settlement)


def share_listings(result: Result) -> Iterator[Listing]:
    settlement = result.settlement
    for position, (name, bundle) in enumerate(result.shared.bundles(result.owners).items()):
        if result.problem.people[position].share or bundle:
            total = settlement.people[position].appraised if settlement else None
            items = _valued(result, bundle)
            yield _items(result, f"Items for {name}", items, "" if bundle else "None.", total)


def aside_listings(result: Result) -> Iterator[Listing]:
    """What is not shared out."""
    for name, own in result.bequests.items() if result.problem.kind is Kind.GOODS else ():
        lead = "Outside the shares. Nothing is owed."
        yield _items(result, f"Bequeathed to {name}", _valued(result, own), lead)
    if sold := result.division.sold:
        total = result.settlement.proceeds if result.settlement else None
        yield _items(result, "Sales", [_as_sold(result, item) for item in sold], "", total)
    if result.donated:
        lead = "Nobody asked for these. They bring in no money."
        yield _items(result, "To be donated", _valued(result, result.donated), lead)


def place_listing(result: Result) -> Listing:
    """Under `each`: who is on each item, and how full it is."""
    holders: dict[str, list[str]] = {item.name: [] for item in result.shared.items}
    for name, own in result.allocation.items():
        for item in own:
            holders[item].append(name)
    lines = [
        ListingRow((item.name, ", ".join(own) or "nobody", f"{len(own):,} of {item.count:,}"))
        for item, own in zip(result.shared.items, holders.values(), strict=True)
    ]
    return Listing("Who is where", ("Place", "People", "Filled"), lines, worded=2)


def _valued(result: Result, copies: Sequence[str]) -> list[Item]:
    return [replace(result.problem.item(name), count=n) for name, n in Counter(copies).items()]


def _as_sold(result: Result, item: Item) -> Item:
    """With its price for its value, and a note of how sure that is."""
    if item.sold_for is not None:
        written = Currency.of(result.problem).written
        each = " each" * (item.count > 1)
        state = (
            "Sold."
            if item.value is None
            else f"Sold. It was valued at {written(item.value)}{each}."
        )
    elif (item.value or 0) < 0:
        state = "Worth less than nothing, so the estate bears the cost."
    else:
        state = f"{'Nobody asked for it. ' * (not item.sell)}To be sold, and counted at its value."
    return replace(item, value=price(item), note=f"{state} {item.note}".strip())


def _debts(result: Result, settlement: Settlement) -> Listing:
    currency, debts = settlement.currency, result.division.problem.debts
    exact, whole = [currency.units(debt.amount) for debt in debts], currency.units(settlement.debts)
    rounded = largest_remainders(exact, int(whole), range(len(exact)))
    lines = [
        ListingRow((debt.name, currency.written(currency.amount(units))))
        for debt, units in zip(debts, rounded, strict=True)
    ]
    lead = "Paid from the cash and the sales."
    if settlement.shortfall:
        parts = [f"{own.name} ({currency.written(-own.cash)})" for own in settlement.makers_up]
        lead = (
            f"The cash and the sales fall {currency.written(settlement.shortfall)} short of these. "
            f"That is made up by whoever holds more than their due: {listed(parts, len(parts))}."
        )
    total = ("Total", currency.written(settlement.debts)) * (len(debts) > 1)
    return Listing("Debts", ("Debt", "Amount"), lines, total, lead)


def _whole(settlement: Settlement) -> Listing:
    written = settlement.currency.written
    parts = {
        "Items that are shared": sum(account.appraised for account in settlement.people),
        "Cash": settlement.cash,
        "Sales": settlement.proceeds,
        "Debts": -settlement.debts,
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
    result: Result, heading: str, items: Sequence[Item], lead: str, total: Decimal | None = None
) -> Listing:
    """Values that are finer than the currency are rounded so that the column adds up."""
    if result.settlement is None:
        lines = [ListingRow((item.name, f"{item.count:,}"), item.note) for item in items]
        return Listing(heading, ("Item", "Number"), lines, lead=lead)
    currency = result.settlement.currency
    exact = [currency.units(item.value) * item.count for item in items]
    whole = round(sum(exact) if total is None else currency.units(total))
    rounded = largest_remainders(exact, whole, range(len(exact)))
    values = [currency.written(currency.amount(units)) for units in (*rounded, whole)]
    lines = [
        ListingRow(
            (item.name, f"{item.count:,}", "not valued" if item.value is None else value), item.note
        )
        for item, value in zip(items, values, strict=False)
    ]
    footing = "Total", f"{sum(item.count for item in items):,}", values[-1]
    return Listing(heading, ("Item", "Number", "Value"), lines, footing * (len(items) > 1), lead)
