"""How much a participant can store through their link, and how fast.

A link needs no account, so these keep one person from slowing the server for everyone. They apply
to changes only: what is already stored still opens, and can always be made smaller.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import fields, is_dataclass

from evenhand.solver.errors import BadInput
from evenhand.solver.problem import Days
from evenhand.store.accounts import throttle
from evenhand.store.accounts.tables import Role
from evenhand.store.database import Actor, Store
from evenhand.store.errors import TooMany

MAX_CHANGES = 300
"""In the throttle's window. Each adds to the audit log, and most add a version of the problem."""
MAX_FORM_BYTES, MAX_RANKING_BYTES = 2**16, 2**21
MAX_SETS, MAX_DATES, MAX_REPEATS, MAX_COUNTED_REPEATS = 400, 1_000, 50, 5


def count_change(store: Store, actor: Actor) -> None:
    """Call this before taking the lock. It counts only participants."""
    if actor.role is Role.PARTICIPANT:
        try:
            throttle.count_attempt(store, f"changes by {actor.id}", MAX_CHANGES)
        except TooMany:
            raise TooMany(
                f"A link can make {MAX_CHANGES} changes in 15 minutes. Try again after that."
            ) from None


def check_days(before: object, after: object) -> None:
    """Refuse a change that takes one person's sets of days past a limit, or further past it.

    Each argument is a `Person`, or anything else that holds `Days` in dataclasses and tuples.
    """
    was = _sizes(list(_sets_in(before)))
    for (size, most, what), (earlier, _, _) in zip(_sizes(list(_sets_in(after))), was, strict=True):
        if size > max(most, earlier):
            advice = "Remove some that have passed, or give a first and a last day instead."
            raise BadInput.at(
                "", f"The limit is {most:,} {what}, and this makes {size:,}. {advice}"
            )


def check_ranking(tiers: object, items: int) -> None:
    """Refuse a ranking that is too long to be right, before each entry is looked up."""
    listed = tiers if isinstance(tiers, list) else []
    entries = sum(max(len(tier), 1) if isinstance(tier, list) else 1 for tier in listed)
    # Some room, so that a ranking with an item that has since gone is told which one.
    if entries > 2 * items + 100:
        raise BadInput.at("", f"This ranks {entries:,} items, and there are only {items:,}.")


def _sizes(sets: Sequence[Days]) -> Iterable[tuple[int, int, str]]:
    rules = [days.rrule for days in sets if days.rrule]
    dates = sum(len(days.dates or ()) + len(days.excepted) for days in sets)
    return (
        (len(sets), MAX_SETS, "sets of days"),
        (dates, MAX_DATES, "single dates"),
        (len(rules), MAX_REPEATS, "repeating days"),
        (sum("COUNT" in rule for rule in rules), MAX_COUNTED_REPEATS, "repeats with a COUNT"),
    )


def _sets_in(value: object) -> Iterator[Days]:
    if isinstance(value, Days):
        yield value
    elif isinstance(value, tuple | list):
        for part in value:
            yield from _sets_in(part)
    elif is_dataclass(value):
        for field in fields(value):
            yield from _sets_in(getattr(value, field.name))
