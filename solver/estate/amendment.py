"""Changes to a division that has been published. Whatever they do not name stays where it is."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any, TypeAlias

from evenhand.solver.errors import BadInput
from evenhand.solver.estate.division import Division, with_counts
from evenhand.solver.phrases import counted
from evenhand.solver.problem import Debt, Item, Owners


@dataclass(frozen=True)
class Move:
    """With no `giver`, it is taken back from what was to be sold or donated."""

    item: str
    giver: str | None
    taker: str
    count: int = 1


@dataclass(frozen=True)
class Sale:
    """Until the `price` of a copy is known, it counts at its value."""

    item: str
    giver: str
    price: Decimal | None = None
    count: int = 1


@dataclass(frozen=True)
class Price:
    """What each copy fetched of an item that was set aside, to be sold or to be donated."""

    item: str
    price: Decimal


@dataclass(frozen=True)
class Cash:
    amount: Decimal


Change: TypeAlias = Move | Sale | Price | Cash | Debt
"""A `Debt` replaces the one of its name, and an amount of 0 removes that."""


@dataclass(frozen=True)
class Agreement:
    """Someone's consent: through their own link, or else on the executor's word."""

    name: str
    in_person: bool = False
    pays: Decimal | None = None
    """What their link showed that they would then pay. Up to this, their limit gives way."""


@dataclass(frozen=True)
class Amendment:
    changes: tuple[Change, ...]
    agreements: tuple[Agreement, ...] = ()
    reason: str = ""
    replaces: str = ""
    """The fingerprint on the statement that it replaces."""

    @property
    def parties(self) -> list[str]:
        """Those who gain or lose an item."""
        names = [c.giver for c in self.changes if isinstance(c, Move | Sale)]
        names += [c.taker for c in self.changes if isinstance(c, Move)]
        return list(dict.fromkeys(filter(None, names)))

    @property
    def unasked(self) -> list[str]:
        """The parties who are not known to have agreed."""
        agreed = {agreement.name for agreement in self.agreements}
        return [name for name in self.parties if name not in agreed]

    def to_dict(self) -> dict[str, Any]:
        agreed = [_stated(name=a.name, in_person=a.in_person, pays=a.pays) for a in self.agreements]
        changes = list(map(write_change, self.changes))
        return {
            "changes": changes,
            "agreed": agreed,
            "reason": self.reason,
            "replaces": self.replaces,
        }


def write_change(change: Change) -> dict[str, Any]:
    keys = {"giver": "from", "taker": "to", "price": "sold_for"}
    fields = {keys.get(key, key): value for key, value in vars(change).items()}
    return _stated(type=type(change).__name__.lower(), **fields)


def _stated(**fields: Any) -> dict[str, Any]:
    stated = {key: value for key, value in fields.items() if value is not None}
    return {key: _shortest(v) if isinstance(v, Decimal) else v for key, v in stated.items()}


def _shortest(amount: Decimal) -> str:
    whole, _, decimals = f"{amount:f}".partition(".")
    return f"{whole}.{decimals.rstrip('0')}".removesuffix(".")


def apply(division: Division, owners: Owners, changes: Iterable[Change]) -> tuple[Division, Owners]:
    """The division after the changes, in order. Raises `BadInput` for one that cannot be made."""
    estate = _Estate(division, owners)
    for position, change in enumerate(changes):
        estate.place = f"changes[{position}]"
        estate.make(change)
    return estate.divided()


class _Estate:
    """Where every copy is. Each in `sold` and `donated` is an item with a count of 1."""

    def __init__(self, division: Division, owners: Owners) -> None:
        self.place = ""
        self._problem, self._bequeathed = division.problem, division.bequeathed
        self._held = {name: Counter(own) for name, own in division.shared.bundles(owners).items()}
        self._sold, self._donated = _singly(division.sold), _singly(division.donated)

    def make(self, change: Change) -> None:
        match change:
            case Move(name, giver, taker, count):
                self._take(name, giver, count)
                self._give(name, taker, count, giver)
            case Sale(name, giver, price, count):
                self._take(name, giver, count)
                item = replace(self._problem.item(name), count=1, sell=True, sold_for=price)
                self._sold += [item] * count
            case Price(name, price):
                self._reprice(name, price)
            case Cash(amount):
                self._problem = replace(self._problem, cash=amount)
            case Debt():
                self._owe(change)

    def divided(self) -> tuple[Division, Owners]:
        bundles = list(self._held.values())
        shared = with_counts(self._problem, sum(bundles, Counter[str]()))
        holders: dict[str, list[int]] = {name: [] for name in shared.item_positions}
        for person, bundle in enumerate(bundles):
            for name in bundle.elements():
                holders[name].append(person)
        aside = _together(self._sold), _together(self._donated)
        owners = tuple(person for own in holders.values() for person in own)
        return Division(self._problem, shared, self._bequeathed, *aside), owners

    def _take(self, name: str, giver: str | None, count: int) -> None:
        if self._problem.item(name).to:
            raise self._refusal(f"{name} is a bequest. It is outside the shares and the money.")
        if giver is None:
            for _ in range(count):
                pile = next((p for p in (self._sold, self._donated) if _last(p, name) >= 0), None)
                if pile is None:
                    raise self._refusal(f"The estate has no {name} left to sell or donate.")
                del pile[_last(pile, name)]
        elif (has := self._held[giver][name]) < count:
            lack = f"has only {counted(has, 'copy', 'copies')} of" if has else "does not have"
            raise self._refusal(f"{giver} {lack} {name}.")
        else:
            self._held[giver][name] -= count

    def _give(self, name: str, taker: str, count: int, giver: str | None) -> None:
        person = self._problem.people[self._problem.person_positions[taker]]
        if taker == giver:
            raise self._refusal(f"{taker} has {name} already.")
        if not person.share or name in person.cannot:
            raise self._refusal(f"{taker} cannot be given {name}.")
        self._held[taker][name] += count
        if self._problem.item(name).distinct and self._held[taker][name] > 1:
            raise self._refusal(f"Nobody may have two of {name}, and {taker} would.")

    def _reprice(self, name: str, price: Decimal) -> None:
        self._sold += [item for item in self._donated if item.name == name]
        self._donated = [item for item in self._donated if item.name != name]
        if _last(self._sold, name) < 0:
            raise self._refusal(f"{name} is not for sale. Sell it from whoever has it.")
        self._sold = [replace(i, sold_for=price) if i.name == name else i for i in self._sold]

    def _owe(self, debt: Debt) -> None:
        others = [other for other in self._problem.debts if other.name != debt.name]
        if not debt.amount and len(others) == len(self._problem.debts):
            raise self._refusal(f"There is no debt called {debt.name} to remove.")
        self._problem = replace(self._problem, debts=(*others, *[debt] * bool(debt.amount)))

    def _refusal(self, message: str) -> BadInput:
        return BadInput.at(self.place, message)


def _last(pile: list[Item], name: str) -> int:
    return max((place for place, item in enumerate(pile) if item.name == name), default=-1)


def _singly(items: Iterable[Item]) -> list[Item]:
    return [copy for item in items for copy in [replace(item, count=1)] * item.count]


def _together(copies: Iterable[Item]) -> tuple[Item, ...]:
    return tuple(replace(item, count=count) for item, count in Counter(copies).items())
