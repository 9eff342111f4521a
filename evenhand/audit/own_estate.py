"""What a receipt says of its person's money, and of amendments to the division."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import Annotated, Any

from pydantic import Field

from evenhand.audit.parts import Ordinal, Strict
from evenhand.audit.report import Check
from evenhand.solver.estate.money import Currency
from evenhand.solver.problem import Kind, Problem

Money = Annotated[str, Field(pattern=r"^-?[0-9]+(\.[0-9]+)?$", max_length=400)]


class OwnMoney(Strict):
    total: Money
    pays: Money
    accepted: Money | None
    """The most that they agreed to pay for a trade, through their own link."""


class OwnEstate(Strict):
    money: OwnMoney | None
    shared: dict[str, Ordinal] | None
    """After amendments: the copies of each item that the heirs hold between them."""


def own_estate(result: dict[str, Any], position: int) -> dict[str, Any] | None:
    """From a stated result. None where it has no settlement and no amendment."""
    settlement, amendments = result.get("settlement"), result.get("amendments", ())
    money = shared = None
    if settlement:
        own = settlement["people"][position]
        agreements = (a for amendment in amendments for a in amendment["agreed"])
        sums = (a.get("pays") for a in agreements if a["name"] == own["name"] and a["in_person"])
        accepted = max(filter(None, sums), key=Decimal, default=None)
        money = {"total": settlement["total"], "pays": own["pays"], "accepted": accepted}
    if amendments:
        held = Counter(item for own in result["allocation"].values() for item in own)
        shared = held - Counter(item for own in result.get("bequests", {}).values() for item in own)
    return {"money": money, "shared": shared} if settlement or amendments else None


def money_checks(
    money: OwnMoney, problem: Problem, person: int, bundle: Sequence[int]
) -> Iterator[Check]:
    """Each of the two sums is rounded along with the others', so either may be a unit off."""
    currency, own = Currency.of(problem), problem.people[person]
    held = sum(currency.units(problem.items[item].value) for item in bundle)
    excess = held - problem.shares[person] * currency.units(Decimal(money.total))
    pays, sign = Decimal(money.pays), 1 if problem.kind is Kind.GOODS else -1
    said = f"{own.name} {'receives' if pays < 0 else 'pays'} {currency.written(abs(pays))}"
    total = currency.written(Decimal(money.total))
    yield Check.of(
        abs(currency.units(pays) - sign * excess) < 2,
        f"{said}, which brings them to their share of {total}.",
        f"{said}, which does not bring them to their share of {total}.",
    )
    if own.max_payment is not None:
        most = max(own.max_payment, Decimal(money.accepted or 0))
        yield Check.of(
            pays <= most,
            f"That is within the {currency.written(most)} that they agreed to pay.",
            f"{said}, which is more than the {currency.written(most)} that they agreed to pay.",
            "fair",
        )
