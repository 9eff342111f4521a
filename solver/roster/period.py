"""A period as its callers see it: a roster with its flags, its result and its JSON."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from evenhand.solver.plan import CARRY_OVER
from evenhand.solver.problem import NOBODY, Guarantee, Owners, Problem
from evenhand.solver.result import Optimality, Result
from evenhand.solver.roster.explanations import causes
from evenhand.solver.roster.request import one_off
from evenhand.solver.roster.result import RosterResult
from evenhand.solver.roster.roster import Roster
from evenhand.solver.rota import period_problem


@dataclass(frozen=True)
class Period(Roster):
    @cached_property
    def flags(self) -> tuple[str, ...]:
        """Each thing that needs an organiser's eye, with its cause."""
        return causes.flags(self)

    @property
    def flag(self) -> str:
        return " ".join(self.flags)

    @cached_property
    def result(self) -> RosterResult | None:
        """The period as a result, or None if nobody holds anything.

        Where the problem is no roster, the result's has the period's shares, scaled by presence.
        """
        if len(self.open) == len(self.duties):
            return None
        if self.problem.is_roster:
            return RosterResult.of(self, CARRY_OVER)
        result = RosterResult.of(self, CARRY_OVER, period_problem(self.problem, self.span))
        found = Optimality("feasible", None) if self.cut_short else Optimality()
        return replace(result, optimality=found)

    def to_dict(self) -> dict[str, Any]:
        # In an order that owes nothing to how the document lists its items.
        duties = sorted(self.duties, key=lambda d: (d.start, d.item, d.end, d.person or ""))
        names, closing = self.problem.person_positions, self.closing.tallies
        tallies = {
            tally.name: {name: str(closing[tally.name].get(name, 0)) for name in names}
            for tally in self.problem.even
        }
        return {
            "start": self.span.start.isoformat(),
            "end": self.span.end.isoformat(),
            "allocation": self.allocation,
            "duties": [duty.to_dict() for duty in duties],
            "certificate": self.certificate.to_dict(),
            "flag": self.flag or None,
            "balances": {p.name: str(self.closing.balance(p.name)) for p in self.problem.people},
            **({"tallies": tallies} if tallies else {}),
        }


def submitted(problem: Problem, method: str, guarantee: Guarantee, owners: Owners) -> Result:
    """The result of an allocation made elsewhere, as `formats.allocation` reads it.

    For a roster, `owners` has the holder of each duty of `one_off`, or `NOBODY`. Then, for each
    extra place, it has the position of its occurrence and its holder.
    """
    if not problem.is_roster:
        return Result(problem, method, guarantee, owners)
    request = one_off(problem)
    names, size = [person.name for person in problem.people], len(request.duties)
    held = [
        duty if owner == NOBODY else duty.given_to(names[owner])
        for duty, owner in zip(request.duties, owners[:size], strict=True)
    ]
    firsts, copies = list(request.places.values()), Counter(duty.occurrence for duty in held)
    for position, owner in zip(owners[size::2], owners[size + 1 :: 2], strict=True):
        first = firsts[position][0]
        held.append(replace(first, copy=copies[first.occurrence], person=names[owner], extra=True))
        copies[first.occurrence] += 1
    for pinned in (duty for duty in request.fixed if duty.outsider):
        vacant = (n for n, d in enumerate(held) if d.open and d.occurrence == pinned.occurrence)
        if pinned.extra:
            held.append(replace(pinned, copy=copies[pinned.occurrence]))
            copies[pinned.occurrence] += 1
        elif (place := next(vacant, None)) is not None:
            held[place] = replace(held[place], outsider=pinned.outsider)
    duties = tuple(sorted(held, key=lambda duty: duty.start))
    period = Period(request.problem, request.span, request.opening, duties, guarantee)
    return RosterResult.of(period, method, problem)
