"""An order of people and items that owes nothing to the file, the alphabet or the clock."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Sequence

from evenhand.solver.problem import Problem


def people_order(problem: Problem) -> list[int]:
    """The positions of the people, in the order that breaks ties."""
    return _by_hash([person.name for person in problem.people], _salt(problem))


def item_order(problem: Problem) -> list[int]:
    """The positions of the items, in the order that breaks ties."""
    return _by_hash([item.name for item in problem.items], _salt(problem))


def _salt(problem: Problem) -> bytes:
    # With every name in the salt, no one name is lucky in all problems that have no seed.
    # Someone with no share is left out: listing a future member must not change today's result.
    sharers = sorted(person.name for person in problem.people if person.share)
    names = [problem.seed, sharers, sorted(problem.item_positions)]
    return hashlib.sha256(json.dumps(names).encode()).digest()


def _by_hash(names: Sequence[str], salt: bytes) -> list[int]:
    hashes = [hashlib.sha256(salt + name.encode()).digest() for name in names]
    return sorted(range(len(names)), key=hashes.__getitem__)
