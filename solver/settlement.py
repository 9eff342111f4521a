"""The payments that even out the appraised value of an allocation, to the cent."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any

from evenhand.solver.order import people_order
from evenhand.solver.problem import Kind, Owners, Problem


@dataclass(frozen=True)
class Account:
    name: str
    appraised: Decimal
    due: Decimal
    pays: Decimal
    """Negative for someone who is paid."""


@dataclass(frozen=True)
class Payment:
    payer: str
    payee: str
    amount: Decimal


@dataclass(frozen=True)
class Settlement:
    total: Decimal
    people: tuple[Account, ...]
    payments: tuple[Payment, ...]
    unappraised: tuple[str, ...]
    """Items with no value, which count as 0."""

    def to_dict(self) -> dict[str, Any]:
        return {
            "total": str(self.total),
            "people": [{key: str(value) for key, value in vars(a).items()} for a in self.people],
            "payments": [
                {"from": p.payer, "to": p.payee, "amount": str(p.amount)} for p in self.payments
            ],
            "unappraised": list(self.unappraised),
        }


def settle(problem: Problem, owners: Owners) -> Settlement | None:
    """The settlement, or None where no item is appraised.

    Whoever holds more than their share of goods pays. Whoever does more than their share of
    chores is paid.
    """
    if all(item.value is None for item in problem.items):
        return None
    cents = [Fraction(item.value or 0) * 100 for item in problem.items]
    held = [sum((cents[i] for i in own), Fraction(0)) for own in problem.bundle_positions(owners)]

    order = people_order(problem)
    appraised = _largest_remainders(held, order)
    total = sum(appraised)
    due = _largest_remainders([share * total for share in problem.shares], order)
    sign = 1 if problem.kind is Kind.GOODS else -1
    pays = [sign * (has - owed) for has, owed in zip(appraised, due, strict=True)]
    names = [person.name for person in problem.people]
    return Settlement(
        total=_money(total),
        people=tuple(
            Account(name, *map(_money, amounts))
            for name, *amounts in zip(names, appraised, due, pays, strict=True)
        ),
        payments=tuple(
            Payment(names[payer], names[payee], _money(amount))
            for payer, payee, amount in _transfers(pays, order)
        ),
        unappraised=tuple(item.name for item in problem.items if item.value is None),
    )


def _largest_remainders(amounts: Sequence[Fraction], order: Sequence[int]) -> list[int]:
    """Whole numbers near these amounts that add up to their rounded sum, by Hamilton's method."""
    parts = [math.floor(amount) for amount in amounts]
    neediest = sorted(order, key=lambda person: parts[person] - amounts[person])
    for person in neediest[: round(sum(amounts)) - sum(parts)]:
        parts[person] += 1
    return parts


def _transfers(pays: Sequence[int], order: Sequence[int]) -> Iterator[tuple[int, int, int]]:
    """Payer, payee and amount: fewer transfers than there are people, largest debts first."""
    left = list(pays)
    payers = sorted((p for p in order if left[p] > 0), key=lambda p: left[p])
    payees = sorted((p for p in order if left[p] < 0), key=lambda p: -left[p])
    while payers:
        payer, payee = payers[-1], payees[-1]
        amount = min(left[payer], -left[payee])
        yield payer, payee, amount
        left[payer] -= amount
        left[payee] += amount
        if not left[payer]:
            payers.pop()
        if not left[payee]:
            payees.pop()


def _money(cents: int) -> Decimal:
    return Decimal(f"{cents}e-2")
