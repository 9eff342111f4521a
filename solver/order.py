"""An order of people and items that owes nothing to the file, the alphabet or the clock."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Mapping, Sequence

from evenhand.solver.problem import Problem


def people_order(problem: Problem) -> list[int]:
    """The positions of the people, in the order that breaks ties."""
    names = [person.name for person in problem.people]
    return _by_hash(names, problem.ties.people if problem.ties else {}, _salt(problem))


def item_order(problem: Problem) -> list[int]:
    """The positions of the items, in the order that breaks ties."""
    names = [item.name for item in problem.items]
    return _by_hash(names, problem.ties.items if problem.ties else {}, _salt(problem))


def _salt(problem: Problem) -> bytes:
    # With every name in the salt, no one name is lucky in all problems that have no seed.
    # Someone with no share is left out: listing a future member must not change today's result.
    sharers = sorted(problem.people[position].name for position in problem.sharers)
    drawn = [problem.ties.seed] if problem.ties else [sharers, sorted(problem.item_positions)]
    return hashlib.sha256(json.dumps([problem.seed, *drawn]).encode()).digest()


def _by_hash(names: Sequence[str], ids: Mapping[str, str], salt: bytes) -> list[int]:
    hashes = [hashlib.sha256(salt + ids.get(name, name).encode()).digest() for name in names]
    return sorted(range(len(names)), key=hashes.__getitem__)
