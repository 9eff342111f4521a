"""Amendments to a division, read against its problem."""

from __future__ import annotations

from collections.abc import Iterable
from decimal import Decimal
from enum import StrEnum
from functools import partial
from typing import Any

from evenhand.formats.amounts import read_money
from evenhand.formats.faults import Faults
from evenhand.formats.fields import Fields, one_of, read_flag
from evenhand.formats.names import Names, fold, read_name
from evenhand.formats.numbers import read_number, read_whole
from evenhand.solver.estate.amendment import Agreement, Amendment, Cash, Change, Move, Price, Sale
from evenhand.solver.problem import Debt, Problem


class ChangeType(StrEnum):
    MOVE = "move"
    SALE = "sale"
    PRICE = "price"
    CASH = "cash"
    DEBT = "debt"


_FIELDS = {
    ChangeType.MOVE: ("item", "from", "to", "count"),
    ChangeType.SALE: ("item", "from", "sold_for", "count"),
    ChangeType.PRICE: ("item", "sold_for"),
    ChangeType.CASH: ("amount",),
    ChangeType.DEBT: ("name", "amount"),
}


def read_changes(problem: Problem, entries: Iterable[dict[str, Any]]) -> tuple[Change, ...]:
    """The inverse of `write_change`. Raises `BadInput` with every fault."""
    faults = Faults()
    people, items = Names("person", problem.person_positions), Names("item", problem.item_positions)
    changes = []
    for position, entry in enumerate(entries):
        place = f"changes[{position}]"
        with faults.at(f"{place}.type"):
            sort = one_of(ChangeType)(entry.get("type"))
            fields = Fields(entry, place, ("type", *_FIELDS[sort]), faults)
            change = _change(sort, fields, people, items)
            if isinstance(change, Debt) and all(d.name != change.name for d in problem.debts):
                alike = (d.name for d in problem.debts if fold(d.name) == fold(change.name))
                change = Debt(next(alike, change.name), change.amount)
            changes.append(change)
    if not (changes or faults.errors):
        faults.add("changes", "There is nothing to change.")
    faults.raise_any()
    return tuple(changes)


def read_amendment(problem: Problem, data: dict[str, Any]) -> Amendment:
    """The inverse of `Amendment.to_dict`."""
    people = Names("person", problem.person_positions)
    agreements = tuple(
        Agreement(
            people.resolve(own["name"]),
            read_flag(own["in_person"]),
            _signed(own["pays"]) if "pays" in own else None,
        )
        for own in data["agreed"]
    )
    changes = read_changes(problem, data["changes"])
    return Amendment(changes, agreements, str(data["reason"]), str(data["replaces"]))


def _change(sort: ChangeType, fields: Fields, people: Names, items: Names) -> Change:
    nothing = Decimal(0)
    if sort is ChangeType.CASH:
        return Cash(fields.need("amount", read_money, nothing))
    if sort is ChangeType.DEBT:
        return Debt(fields.need("name", read_name, ""), fields.need("amount", read_money, nothing))
    item = fields.need("item", items.resolve, "")
    if sort is ChangeType.PRICE:
        return Price(item, fields.need("sold_for", _signed, nothing))
    count = fields.get("count", partial(read_whole, least=1), 1)
    if sort is ChangeType.SALE:
        giver = fields.need("from", people.resolve, "")
        return Sale(item, giver, fields.get("sold_for", _signed, None), count)
    taker = fields.need("to", people.resolve, "")
    return Move(item, fields.get("from", people.resolve, None), taker, count)


def _signed(value: object) -> Decimal:
    return Decimal(read_number(value))
