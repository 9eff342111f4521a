"""An allocation made elsewhere, and a stored result, read against their problem."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from evenhand.formats.amendments import read_amendment
from evenhand.formats.faults import Faults, Invalid, quoted
from evenhand.formats.fields import read_list
from evenhand.formats.json_text import parse_json
from evenhand.formats.names import Names
from evenhand.formats.options import File
from evenhand.formats.reader import looks_like_json
from evenhand.formats.reading import text_of
from evenhand.formats.roster.duties import (
    Holding,
    read_holders,
    read_roster_result,
    stated_holdings,
)
from evenhand.solver.draw import Draw
from evenhand.solver.errors import BadInput
from evenhand.solver.estate.amended import amend
from evenhand.solver.estate.division import Division, divide, for_sale
from evenhand.solver.lottery import Lottery
from evenhand.solver.phrases import counted, listed
from evenhand.solver.problem import NOBODY, Guarantee, Owners, Problem
from evenhand.solver.result import Optimality, Result

_MOST_DECIMALS = 4
_OF_THE_FIRST = ("allocation", "donated")


def read_allocation_file(problem: Problem, file: File) -> Owners:
    """From JSON, or from a table with a column of people and one of items."""
    faults = Faults()
    text = text_of(file, faults)
    if text is not None and looks_like_json(text):
        return read_allocation(problem, parse_json(text))
    from evenhand.formats.roster.duty_table import table_holdings
    from evenhand.formats.sheets.allocation import allocation_entries

    if problem.is_roster:
        return read_holders(problem, table_holdings(file, text, problem, faults), faults)
    return _owners(problem, allocation_entries(file, text, problem, faults), faults)


def read_allocation(problem: Problem, data: object) -> Owners:
    """From a result, or a bare object of bundles. Each shared copy must be given exactly once.

    A bequest may be left out, or be with the person whose it is. A roster is read from its
    `duties`, where it has them. `solver.roster.result.submitted` makes a result of what is read.
    """
    if problem.is_roster and (duties := _listed_duties(problem, data)) is not None:
        faults = Faults()
        return read_holders(problem, stated_holdings(duties, faults), faults)
    if isinstance(data, dict) and isinstance(data.get("allocation"), dict):
        data = data["allocation"]
    if not isinstance(data, dict):
        raise BadInput.at("allocation", f"Expected an object of bundles, not {quoted(data)}.")
    faults, people = Faults(), Names("person", problem.person_positions)

    def entries() -> Iterator[tuple[str, object, object]]:
        for person, bundle in data.items():
            place = f"allocation[{quoted(person)}]"
            with faults.at(place):
                name, items = people.resolve(person), read_list(bundle)
                yield from ((f"{place}[{n}]", name, item) for n, item in enumerate(items))

    if problem.is_roster:
        return read_holders(problem, (Holding(*entry) for entry in entries()), faults)
    return _owners(problem, entries(), faults)


def _listed_duties(problem: Problem, data: object) -> object:
    """The duties in a bare list, a result, a period, or the first period of a rota."""
    if not isinstance(data, dict):
        return data if isinstance(data, list) else None
    fields = {key: value for key, value in data.items() if key not in problem.person_positions}
    if isinstance(periods := fields.get("periods"), list) and periods:
        return _listed_duties(problem, periods[0])
    return fields.get("duties")


def _owners(
    problem: Problem, entries: Iterable[tuple[str, object, object]], faults: Faults
) -> Owners:
    """Under `each`, the copies that nobody is given are unfilled."""
    people, items = Names("person", problem.person_positions), Names("item", problem.item_positions)
    division = divide(problem)
    holders: dict[str, list[int]] = {item.name: [] for item in division.shared.items}
    bequests = Counter((name, item) for name, own in division.bequests.items() for item in own)
    for place, person, item in entries:
        with faults.at(place):
            name, holder = items.resolve(item), problem.person_positions[people.resolve(person)]
            if name not in holders:
                bequest = problem.people[holder].name, name
                if not bequests[bequest]:
                    raise Invalid(_why_not_shared(division, name))
                bequests[bequest] -= 1
                continue
            count = problem.items[problem.item_positions[name]].count
            if len(holders[name]) == count:
                copies = counted(count, "copy", "copies")
                raise Invalid(f"{quoted(name)} is given out too often: it has {copies}.")
            holders[name].append(holder)
    faults.raise_any()
    for thing in division.shared.items:
        missing = thing.count - len(holders[thing.name])
        if problem.each:
            holders[thing.name] += [NOBODY] * missing
        elif missing:
            copies = counted(missing, "copy", "copies")
            faults.add("allocation", f"Nobody is given {quoted(thing.name)} ({copies}).")
    faults.raise_any()
    return tuple(holder for held in holders.values() for holder in held)


def _why_not_shared(division: Division, name: str) -> str:
    item = division.problem.items[division.problem.item_positions[name]]
    if item.to:
        copies = counted(item.count, "copy", "copies")
        return f"{quoted(name)} ({copies}) is for {listed(item.to)}, and is not shared out."
    if for_sale(item):
        return f"{quoted(name)} is sold, and is not shared out."
    fate = "sold" if item in division.sold else "given away"
    return f"No ranking names {quoted(name)}, so it is {fate}."


def read_lottery(problem: Problem, method: str, outcomes: list[dict[str, Any]]) -> Lottery:
    """The inverse of `Lottery.outcomes_to_list`."""
    tickets = tuple(int(outcome["tickets"]) for outcome in outcomes)
    table = np.array([outcome["owners"] for outcome in outcomes], dtype=np.int16)
    return Lottery(problem, method, tickets, table)


def read_result(problem: Problem, data: dict[str, Any]) -> Result:
    """The inverse of `Result.to_dict`. Certificates are not read: they are computed afresh."""
    if "duties" in data:
        return read_roster_result(problem, data)
    if problem.is_roster:
        raise KeyError("duties")
    if "settlement" in data:
        if (decimals := len(data["settlement"]["total"].partition(".")[2])) > _MOST_DECIMALS:
            raise ValueError("no currency has so many decimals")
        problem = replace(problem, decimals=decimals)
    if "amendments" in data:
        plan = {"method": data["method"], "guarantee": data["guarantee"], "notes": []}
        first = read_result(problem, plan | {key: data["first"][key] for key in _OF_THE_FIRST})
        amended = amend(first, *(read_amendment(problem, own) for own in data["amendments"]))
        return replace(amended, notes=tuple(data["notes"]))
    lottery = draw = None
    if "lottery" in data:
        lottery = read_lottery(problem, data["method"], data["lottery"]["outcomes"])
        draw = Draw(
            int(data["draw"]["ticket"]), data["draw"]["outcome"], data["draw"]["commitment"]
        )
    return Result(
        problem=problem,
        method=data["method"],
        guarantee=Guarantee(data["guarantee"]),
        owners=read_allocation(problem, data),
        picking_sequence=tuple(data["picking_sequence"]) if "picking_sequence" in data else None,
        optimality=Optimality(**data["optimality"]) if "optimality" in data else None,
        lottery=lottery,
        draw=draw,
        notes=tuple(data["notes"]),
        donates_debts=any((problem.item(name).value or 0) < 0 for name in data.get("donated", ())),
    )
