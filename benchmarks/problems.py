"""Seeded problems: weights 1–5, and strict rankings that mostly agree."""

from __future__ import annotations

import json
from fractions import Fraction
from pathlib import Path
from typing import Literal

import numpy as np

from evenhand.solver.problem import Item, Kind, Objective, Person, Problem

Costs = Literal["random", "rank", "none"]

SMALL = json.loads((Path(__file__).parents[1] / "examples/flat-chores.json").read_text())

NOISE = 0.5
"""The spread of personal taste, against 1 for the part of an item's appeal that all agree on."""


def generate(
    people: int, items: int, costs: Costs, kind: Kind = Kind.CHORES, *, alike: bool = False
) -> Problem:
    """A loaded problem. Where people are `alike`, all have one ranking and one set of costs."""
    random = np.random.default_rng(people * items)
    names = np.array([f"Item {number}" for number in range(items)], dtype=object)
    numbers = np.array(range(max(items + 1, 1000)), dtype=object)
    appeal = random.normal(size=items)
    shared_costs = random.integers(1000, size=items)
    everyone, values = [], {}
    for number in range(people):
        taste = appeal if alike else appeal + NOISE * random.normal(size=items)
        ranking = tuple(names[np.argsort(taste)])
        person = Person(f"Person {number}", Fraction(int(random.integers(1, 6))), ranking)
        everyone.append(person)
        if costs == "rank":
            values[person.name] = dict(zip(ranking, numbers[1:], strict=False))
        elif costs == "random":
            drawn = shared_costs if alike else random.integers(1000, size=items)
            values[person.name] = dict(zip(names, numbers[drawn], strict=True))
    objective = Objective(values=values) if values else None
    return Problem(kind, tuple(map(Item, names)), tuple(everyone), objective=objective).loaded()
