"""From who has each occurrence to who has each of its copies."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence

from evenhand.solver.roster.duties import Duty, Occurrence
from evenhand.solver.roster.period import PeriodRequest


def seated(request: PeriodRequest, holders: Mapping[Occurrence, Sequence[str]]) -> tuple[Duty, ...]:
    """The period's duties, with `holders` in order in the copies that are not pinned.

    Whoever stays keeps the copy that they had, except in turns: there the last copy says who is
    next.
    """
    seats = {duty.slot: duty.person for duty in request.pinned}
    waiting = defaultdict(list, {key: list(names)[::-1] for key, names in holders.items()})
    before = {duty.slot: duty.person for duty in request.previous if duty.slot not in seats}
    for duty in request.duties:
        name = before.get(duty.slot)
        if name and name in waiting[duty.occurrence] and not request.problem.item(duty.item).to:
            seats[duty.slot] = name
            waiting[duty.occurrence].remove(name)
    for duty in request.duties:
        if duty.slot not in seats and waiting[duty.occurrence]:
            seats[duty.slot] = waiting[duty.occurrence].pop()
    return tuple(duty.given_to(seats.get(duty.slot)) for duty in request.duties)
