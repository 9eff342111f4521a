"""Amendments in words: what was changed, who agreed, and what it does to each heir's money."""

from __future__ import annotations

from collections.abc import Iterator
from decimal import Decimal

from evenhand.formats.statement.listing import Listing, ListingRow
from evenhand.solver.estate.amended import AmendedResult
from evenhand.solver.estate.amendment import Amendment, Cash, Change, Move, Price, Sale
from evenhand.solver.estate.money import Currency
from evenhand.solver.phrases import listed
from evenhand.solver.problem import Debt, Problem
from evenhand.solver.result import Result

_SUMMARIES = {
    Move: "Items changed hands.",
    Sale: "An item was put up for sale, or sold.",
    Price: "A sale's price was entered.",
    Cash: "The estate's cash was corrected.",
    Debt: "The estate's debts were corrected.",
}


def change_listings(result: Result) -> Iterator[Listing]:
    """Every amendment so far, and then the payments before and after the last."""
    if not isinstance(result, AmendedResult):
        return
    lines = [
        ListingRow((f"{number}. {described(amendment, result.problem)}",), consent(amendment))
        for number, amendment in enumerate(result.amendments, start=1)
    ]
    yield Listing("Amendments", ("Since it was first divided",), lines)
    if result.settlement:
        names = result.problem.person_positions
        rows = [(name, net(result.previous, name), net(result, name)) for name in names]
        columns = "Name", "Before", "Now"
        yield Listing(
            "Money after the last amendment", columns, list(map(ListingRow, rows)), worded=3
        )


def described(amendment: Amendment, problem: Problem) -> str:
    return " ".join(sentence(change, problem) for change in amendment.changes)


def summary(amendment: Amendment) -> str:
    """It names no item or person, so any heir may be told it."""
    return " ".join(dict.fromkeys(_SUMMARIES[type(change)] for change in amendment.changes))


def sentence(change: Change, problem: Problem) -> str:
    written = Currency.of(problem).written
    match change:
        case Move(item, None, taker, count):
            return f"{_copies(item, count)} goes to {taker}, and is not sold or donated."
        case Move(item, giver, taker, count):
            return f"{_copies(item, count)} goes from {giver} to {taker}."
        case Sale(item, giver, None, count):
            return f"{_copies(item, count)} is to be sold, and does not go to {giver}."
        case Sale(item, giver, Decimal() as price, count):
            fetched = _fetched(problem, item, price, several=count > 1)
            return f"{_copies(item, count)} does not go to {giver}: it {fetched}."
        case Price(item, price):
            return f"{item} {_fetched(problem, item, price, several=problem.item(item).count > 1)}."
        case Cash(amount):
            return f"The estate's cash is {written(amount)}."
        case Debt(name, amount) if amount:
            return f"The estate owes {written(amount)}: {name}."
    assert isinstance(change, Debt)
    return f"A debt is removed: {change.name}."


def consent(amendment: Amendment) -> str:
    """Who agreed, and how that is known. Then the reason."""
    own = [a.name for a in amendment.agreements if a.in_person]
    reported = [a.name for a in amendment.agreements if not a.in_person]
    sentences = {
        f"Agreed by {listed(own)}, through their own link{'s' * (len(own) > 1)}.": own,
        f"Agreed by {listed(reported)}, the executor says.": reported,
        f"Not agreed by {listed(amendment.unasked)}.": amendment.unasked,
        f'The reason given: "{amendment.reason}"': amendment.reason,
    }
    return " ".join(words for words, applies in sentences.items() if applies)


def net(result: Result, name: str, *, to_them: bool = False) -> str:
    """`pays £40.00`, `receives £12.50` or `pays nothing`. Said `to_them`, `pay £40.00`."""
    settlement, s = result.settlement, "" if to_them else "s"
    pays = settlement.people[result.problem.person_positions[name]].pays if settlement else None
    if not (settlement and pays):
        return f"pay{s} nothing"
    return f"{'pay' if pays > 0 else 'receive'}{s} {settlement.currency.written(abs(pays))}"


def _copies(item: str, count: int) -> str:
    return item if count == 1 else f"{item} × {count:,}"


def _fetched(problem: Problem, item: str, price: Decimal, *, several: bool) -> str:
    written, value = Currency.of(problem).written, problem.item(item).value
    valued = "" if value is None or value == price else f" (valued at {written(value)})"
    return f"was sold for {written(price)}{' each' * several}{valued}"
