"""The money that evens out the appraised value of an allocation, to the smallest unit."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import Any

from evenhand.solver.estate.division import Division, price
from evenhand.solver.estate.money import Currency, largest_remainders
from evenhand.solver.order import people_order
from evenhand.solver.problem import Kind, Owners


@dataclass(frozen=True)
class Account:
    name: str
    appraised: Decimal
    due: Decimal
    pays: Decimal
    """Negative for someone who is paid, whether by the others or out of the estate's money."""
    cash: Decimal
    """What they are paid out of the estate's money. Negative if they make up its shortfall."""


@dataclass(frozen=True)
class Payment:
    payer: str
    payee: str
    amount: Decimal


@dataclass(frozen=True)
class Settlement:
    total: Decimal
    """The items that are shared, the cash and the proceeds, less the debts."""
    people: tuple[Account, ...]
    payments: tuple[Payment, ...]
    """Between people. What the estate itself pays out is in their accounts."""
    unappraised: tuple[str, ...]
    """Items with no value, which count as 0."""
    cash: Decimal
    proceeds: Decimal
    """What the sales fetched, or else are expected to."""
    currency: Currency
    debts: Decimal = Decimal(0)

    @property
    def shortfall(self) -> Decimal:
        """What the cash and the sales leave unpaid."""
        units = sum(self.currency.units(account.cash) for account in self.makers_up)
        return self.currency.amount(-int(units))

    @property
    def makers_up(self) -> list[Account]:
        """Those who pay the shortfall: whoever holds more than their due, in proportion."""
        return [account for account in self.people if account.cash < 0]

    @property
    def paid(self) -> Decimal:
        """All the money that passes between people."""
        return self.currency.amount(int(sum(self.currency.units(p.amount) for p in self.payments)))

    @property
    def pays_out(self) -> bool:
        """Whether the estate has money of its own, or owes any."""
        return bool(self.cash or self.proceeds or self.debts)

    def told_to(self, name: str) -> Iterator[tuple[str, str]]:
        """Each sum that one person pays or is paid, such as `You pay Tom` and `£40.00`."""
        for account in self.people:
            if account.name == name and account.cash:
                who = "The estate pays you" if account.cash > 0 else "You pay the estate"
                yield who, self.currency.written(abs(account.cash))
        for payment in self.payments:
            if name == payment.payer:
                yield f"You pay {payment.payee}", self.currency.written(payment.amount)
            elif name == payment.payee:
                yield f"{payment.payer} pays you", self.currency.written(payment.amount)

    def to_dict(self) -> dict[str, Any]:
        columns = ["name", "appraised", "due", "pays", *["cash"] * self.pays_out]
        data = {
            "total": str(self.total),
            "people": [{key: str(getattr(a, key)) for key in columns} for a in self.people],
            "payments": [
                {"from": p.payer, "to": p.payee, "amount": str(p.amount)} for p in self.payments
            ],
            "unappraised": list(self.unappraised),
        }
        if self.pays_out:
            data |= {"cash": str(self.cash), "proceeds": str(self.proceeds)}
        if self.debts:
            made_up = [
                {"name": a.name, "amount": str(a.cash.copy_negate())} for a in self.makers_up
            ]
            data |= {
                "debts": str(self.debts),
                "shortfall": str(self.shortfall),
                "made_up_by": made_up,
            }
        if self.currency.code:
            data["currency"] = self.currency.code
        return data


class Books:
    """The figures that hold whoever gets what, in the currency's smallest unit."""

    def __init__(self, division: Division) -> None:
        shared = division.shared
        self.currency = currency = Currency.of(shared)
        self.order = people_order(shared)
        self.sign = 1 if shared.kind is Kind.GOODS else -1
        """Whoever holds more than their share of goods pays. For chores, they are paid."""
        self.values = [currency.units(item.value) for item in shared.items]
        """Of one copy of each shared item. An appraisal may be finer than the unit."""
        exact = [
            sum((v * i.count for v, i in zip(self.values, shared.items, strict=True)), Fraction(0)),
            currency.units(shared.cash),
            sum((currency.units(price(item)) * item.count for item in division.sold), Fraction(0)),
            -sum((currency.units(debt.amount) for debt in shared.debts), Fraction(0)),
        ]
        self.total = round(sum(exact))
        *assets, less = largest_remainders(exact, self.total, range(len(exact)))
        self.in_items, self.cash, self.proceeds, self.debts = *assets, -less
        self._shared = shared

    @cached_property
    def due(self) -> list[int]:
        exact = [share * self.total for share in self._shared.shares]
        return largest_remainders(exact, self.total, self.order)

    def appraised(self, owners: Owners) -> list[int]:
        bundles = self._shared.bundle_positions(owners)
        exact = [sum((self.values[item] for item in own), Fraction(0)) for own in bundles]
        return largest_remainders(exact, self.in_items, self.order)

    def pays(self, owners: Owners) -> list[int]:
        held = zip(self.appraised(owners), self.due, strict=True)
        return [self.sign * (has - owed) for has, owed in held]

    def overcharged(
        self, owners: Owners, accepted: Mapping[str, Decimal] | None = None
    ) -> tuple[str, ...]:
        """Those who would pay more than their `max_payment`, and than they have since accepted."""
        units, more = self.currency.units, accepted or {}
        return tuple(
            person.name
            for person, pays in zip(self._shared.people, self.pays(owners), strict=True)
            if person.max_payment is not None
            and pays > units(max(person.max_payment, more.get(person.name, 0)))
        )


def settle(division: Division, owners: Owners) -> Settlement | None:
    """The settlement, or None where there is no appraisal, cash or debt.

    The debts come out of the cash and the sales. The rest of the estate's money goes to those who
    fall short of their due, in proportion to how far, so that none of them is left to rely on the
    others' paying more than the rest are.
    """
    problem = division.problem
    priced = any(price(item) is not None for item in (*problem.items, *division.sold))
    if not (priced or problem.cash or problem.debts):
        return None
    books = Books(division)
    amount, pays = books.currency.amount, books.pays(owners)
    money = books.cash + books.proceeds - books.debts
    # If that is below zero, those who are over their due make it up.
    needs = [max(-owed if money > 0 else owed, 0) for owed in pays]
    parts = [Fraction(money * need, sum(needs) or 1) for need in needs]
    cash = largest_remainders(parts, money, books.order)
    left = [owed + paid_out for owed, paid_out in zip(pays, cash, strict=True)]

    names = [person.name for person in problem.people]
    columns = zip(names, books.appraised(owners), books.due, pays, cash, strict=True)
    unpriced = {i.name for i in (*division.shared.items, *division.sold) if price(i) is None}
    return Settlement(
        total=amount(books.total),
        people=tuple(Account(name, *map(amount, units)) for name, *units in columns),
        payments=tuple(
            Payment(names[payer], names[payee], amount(units))
            for payer, payee, units in _transfers(left, books.order)
        ),
        unappraised=tuple(i.name for i in problem.items if i.name in unpriced),
        cash=amount(books.cash),
        proceeds=amount(books.proceeds),
        currency=books.currency,
        debts=amount(books.debts),
    )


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
