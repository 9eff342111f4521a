"""Comparing two rankings by what they mean, however they are spelt."""

from __future__ import annotations

from collections.abc import Set

from evenhand.solver.problem import REST, Person


def same_ranking(one: Person, other: Person, items: Set[str], *, naming_counts: bool) -> bool:
    """Whether they order these items alike, but for any that either of them cannot take.

    `naming_counts` where an item that nobody names is sold or given away.
    """
    if one.ranking == other.ranking:
        return True
    items = items - {*one.cannot, *other.cannot}
    (tiers, named), (other_tiers, also_named) = _read(one, items), _read(other, items)
    return tiers == other_tiers and (named == also_named or not naming_counts)


def _read(person: Person, items: Set[str]) -> tuple[list[Set[str]], Set[str]]:
    """The tiers in full, and the items that are named."""
    stated = [*person.ranking, REST] if REST not in person.ranking else person.ranking
    tiers = [{tier} if isinstance(tier, str) else set(tier) for tier in stated]
    named = items & set().union(*tiers)
    full = (items - named if tier == {REST} else items & tier for tier in tiers)
    return [tier for tier in full if tier], named
