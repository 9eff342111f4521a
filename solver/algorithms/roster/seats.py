"""From who has each occurrence to who has each of its copies."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace

from evenhand.solver.roster.duties import Duty, Occurrence
from evenhand.solver.roster.request import PeriodRequest


def seated(request: PeriodRequest, holders: Mapping[Occurrence, Sequence[str]]) -> tuple[Duty, ...]:
    """The period's duties, with `holders` in order in the copies that are not pinned.

    Whoever stays keeps the copy that they had, except in turns: there the last copy says who is
    next. Whoever is left over has an extra place, which follows all the `stated` duties.
    """
    fixed = {duty.slot: duty for duty in request.fixed}
    seats = {slot: duty.person for slot, duty in fixed.items()}
    waiting = defaultdict(list, {key: list(names)[::-1] for key, names in holders.items()})
    before = {duty.slot: duty.person for duty in request.previous if duty.slot not in seats}
    free = Counter(d.occurrence for d in request.duties if d.slot not in seats and not d.extra)
    for duty in sorted(request.duties, key=lambda duty: duty.extra):
        name, names = before.get(duty.slot), waiting[duty.occurrence]
        needed = duty.extra and len(names) <= free[duty.occurrence]
        if name and name in names and not needed and not request.problem.item(duty.item).to:
            seats[duty.slot] = name
            names.remove(name)
            free[duty.occurrence] -= not duty.extra
    for duty in sorted(request.duties, key=lambda duty: duty.extra):
        if duty.slot not in seats and waiting[duty.occurrence]:
            seats[duty.slot] = waiting[duty.occurrence].pop()
    duties = [
        replace(duty, person=seats.get(duty.slot), outsider=fixed.pop(duty.slot, duty).outsider)
        for duty in request.duties
    ]
    duties += fixed.values()
    copies = Counter(duty.occurrence for duty in duties)
    for key, names in waiting.items():
        for copy, name in enumerate(reversed(names), start=copies[key]):
            duties.append(replace(request.places[key][0], copy=copy, person=name, extra=True))
    if request.stated is None and len(duties) > len(request.duties):
        positions = request.problem.item_positions
        duties.sort(key=lambda duty: (duty.start, positions[duty.item]))
    return tuple(duties)
