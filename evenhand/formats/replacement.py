"""A file in place of a stored problem: what can be kept of the old one, and what is lost."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from evenhand.formats.document import read_edited
from evenhand.formats.document_out import as_object, to_document
from evenhand.solver.phrases import listed
from evenhand.solver.problem import Problem

_DETAILS = {
    "items": {
        "count": "copies",
        "value": "values",
        "categories": "categories",
        "effort": "efforts",
        "when": "days and times",
        "to": "named takers",
        "note": "notes",
        "for": "the groups that items are for",
        "min": "fewest places",
        "max": "most places",
        "distinct": "which items nobody has twice",
        "sell": "what is to be sold",
        "sold_for": "sale prices",
    },
    "people": {
        "share": "shares",
        "cannot": "barred items",
        "groups": "groups",
        "from": "first days",
        "until": "last days",
        "away": "absences",
        "unavailable": "unavailable days",
        "carried": "opening balances",
        "max_payment": "payment limits",
        "wishes": "wishes",
    },
}
_SETTINGS = {
    "objective": "costs",
    "quotas": "quotas",
    "seed": "tie-break word",
    "rules": "rules",
    "effort_unit": "unit of effort",
    "cash": "cash",
    "currency": "currency",
    "unwanted": "what becomes of unwanted items",
    "even": "what is kept even",
    "pins": "pinned duties",
    "weights": "the weights of open and extra places",
    "debts": "debts",
    "each": "the number of places each",
}


def completed(new: Problem, old: Problem) -> tuple[Problem, list[str]]:
    """The new problem with all that it is silent about taken from the old, and what that was.

    A grid of ranks cannot hold quotas or absences, so their lack is no wish to drop them. A detail
    is taken only if the new problem gives it for nobody. Raises `BadInput` if the two do not fit.
    """
    staying = {name: name for name in new.item_positions}
    before = to_document(replace(old, people=tuple(p.with_items(staying) for p in old.people)))
    document, kept = to_document(new), []
    for sort, details in _DETAILS.items():
        document[sort] = [as_object(entry) for entry in document[sort]]
        known = {entry["name"]: entry for entry in map(as_object, before[sort])}
        pairs = [(entry, known.get(entry["name"], {})) for entry in document[sort]]
        for detail, words in details.items():
            if not any(detail in entry for entry, _ in pairs) and _fill(pairs, detail):
                kept.append(words)
        if ranked := _fill(pairs, "ranking"):
            kept.append(f"the {'rankings' if ranked[1:] else 'ranking'} of {listed(ranked)}")

    if objective := before.get("objective"):
        objective["values"] = {
            person: {item: value for item, value in row.items() if item in staying}
            for person, row in objective.get("values", {}).items()
            if person in new.person_positions
        }
    pins = [
        pin
        for pin in before.pop("pins", ())
        if pin["item"] in staying and ("person" not in pin or pin["person"] in new.person_positions)
    ]
    before |= {"pins": pins} if pins else {}
    if (
        (schedule := document.get("schedule"))
        and "breaks" not in schedule
        and old.schedule
        and old.schedule.breaks
    ):
        schedule["breaks"] = before["schedule"]["breaks"]
        kept.append("breaks")
    elif pins and "schedule" not in document and "schedule" in before:
        document["schedule"] = before["schedule"]
    for field, words in _SETTINGS.items():
        if field in before and field not in document:
            document[field] = before[field]
            kept.append(words)
    return read_edited(document), kept


def _fill(pairs: list[tuple[dict[str, Any], dict[str, Any]]], detail: str) -> list[str]:
    """Copy a detail from old to new wherever only the old has it. Returns whose it was."""
    lacking = [(new, old) for new, old in pairs if detail in old and detail not in new]
    for new, old in lacking:
        new[detail] = old[detail]
    return [new["name"] for new, _ in lacking]


def losses(new: Problem, old: Problem) -> Iterator[str]:
    """A sentence for each thing in the old problem that the new one drops or overrules."""
    staying = [name for name in old.item_positions if name in new.item_positions]
    pairs = [
        (person, new.people[new.person_positions[person.name]])
        for person in old.people
        if person.name in new.person_positions
    ]
    found = {
        "These people are removed, and their links stop working": [
            name for name in old.person_positions if name not in new.person_positions
        ],
        "These items are removed": [n for n in old.item_positions if n not in new.item_positions],
        "The rankings of these people are replaced": [
            then.name
            for then, _ in pairs
            if then.ranking and _order(old, then.name, staying) != _order(new, then.name, staying)
        ],
        "These people lose days away": [
            then.name for then, now in pairs if not set(then.away) <= set(now.away)
        ],
        "These people lose days on which they are unavailable": [
            then.name for then, now in pairs if not set(then.unavailable) <= set(now.unavailable)
        ],
        "These people lose the limit on what they will pay": [
            then.name
            for then, now in pairs
            if then.max_payment is not None and now.max_payment is None
        ],
        "These people lose wishes": [
            then.name for then, now in pairs if not set(then.wishes) <= set(now.wishes)
        ],
        "These items are no longer for the same group": [
            name for name in staying if old.item(name).group not in (None, new.item(name).group)
        ],
        "These tallies are no longer kept even": [t.name for t in old.even if t not in new.even],
        "These debts are dropped": [debt.name for debt in old.debts if debt not in new.debts],
        "These pins are dropped": [f"{p.item} on {p.day}" for p in old.pins if p not in new.pins],
        "These items lose their days and times": [
            name for name in staying if old.item(name).when and not new.item(name).when
        ],
        "These items are no longer kept for the same people": [
            name for name in staying if old.item(name).to not in ((), new.item(name).to)
        ],
        "These people are no longer barred from some items": [
            then.name
            for then, now in pairs
            if set(then.cannot).intersection(staying) - set(now.cannot)
        ],
    }
    yield from (f"{words}: {listed(names)}." for words, names in found.items() if names)
    if old.objective and not new.objective:
        yield "The costs are dropped."
    if not set(old.quotas) <= set(new.quotas):
        yield "Quotas are dropped."
    if old.has_effort and not new.has_effort:
        yield "The efforts are dropped, so every item counts as one."
    if old.schedule and new.schedule and not set(old.schedule.breaks) <= set(new.schedule.breaks):
        yield "Breaks are dropped."
    if old.cash and not new.cash:
        yield "The cash is dropped."
    yield from (f"This rule is dropped: {r.sentence()}" for r in old.rules if r not in new.rules)


def _order(problem: Problem, person: str, items: list[str]) -> list[int]:
    """The person's tier for each of these items, however the ranking is written."""
    ranks = problem.ranks[problem.person_positions[person]]
    stated = ranks[[problem.item_positions[item] for item in items]]
    return np.unique(stated, return_inverse=True)[1].tolist()
