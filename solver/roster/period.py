"""One period of a rota: what is asked of the search, and what comes back.

`solver.algorithms.rota.solve_period(request, progress)` turns the one into the other, for every
rota, with or without dates and effort.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

from evenhand.solver.ledger import Ledger
from evenhand.solver.plan import CARRY_OVER, DEFAULT_TIME_LIMIT
from evenhand.solver.problem import Guarantee, Objective, Places, Problem, Sense
from evenhand.solver.recurrence import Span
from evenhand.solver.result import Optimality
from evenhand.solver.roster import causes
from evenhand.solver.roster.attendance import Attendance
from evenhand.solver.roster.certificate import RosterCertificate, certify_duties
from evenhand.solver.roster.duties import Duty, Occurrence, duties_of, occurrences, places_of
from evenhand.solver.roster.opening import Opening
from evenhand.solver.roster.pins import pinned_duties, pins_in
from evenhand.solver.roster.suggestions import Suggestion, suggestions
from evenhand.solver.rota import period_problem

if TYPE_CHECKING:
    from evenhand.solver.roster.result import RosterResult

Progress: TypeAlias = Callable[[float], None]
"""Told often how much of the work is done, from 0 to 1. It cancels the search by raising."""


@dataclass(frozen=True)
class PeriodRequest:
    problem: Problem
    """The whole problem, with its schedule and absences."""
    span: Span
    opening: Opening = field(default_factory=Opening)
    previous: tuple[Duty, ...] = ()
    """A draft or an earlier roster, to be changed as little as it can be."""
    pinned: tuple[Duty, ...] = ()
    """Duties that stay as they are, held or open, even against a rule."""
    stated: tuple[Duty, ...] | None = None
    """The duties to give out, where they are not the problem's own: those of a published period."""
    guarantee: Guarantee | None = None
    """None is a rota's way: `balanced`, or `prop1` where only that repays a debt."""
    time_limit: float = DEFAULT_TIME_LIMIT
    optimise: bool = False
    """Whether the least total cost is wanted, in place of the default method's aims."""
    may_add: bool = False
    """Whether extra places may be added to `stated` duties, as they may to the problem's own."""

    @cached_property
    def attendance(self) -> Attendance:
        return Attendance(self.problem, self.opening.busy)

    @cached_property
    def places(self) -> dict[Occurrence, tuple[Duty, Places]]:
        """For each occurrence, its first copy and its places."""
        own = places_of(occurrences(self.problem, self.span))
        if self.stated is None:
            return own
        found = places_of((d, Places(0, int(not d.extra), 1)) for d in self.duties)
        for occurrence, (duty, stated) in found.items():
            _, places = own.get(occurrence, (duty, Places(0, 0, 0)))
            most = max(stated.most, places.most * self.may_add)
            found[occurrence] = duty, Places(min(places.least, stated.count), stated.count, most)
        unused = {key: pair for key, pair in own.items() if self.may_add and not pair[1].count}
        return unused | found

    @cached_property
    def fixed(self) -> tuple[Duty, ...]:
        """`pinned`, and then the duties of the document's pins."""
        own = {duty.slot for duty in self.duties}
        adding = self.stated is None or self.may_add
        pinned = [
            d
            for d in self.pinned
            if d.slot in own or (adding and d.extra and d.occurrence in self.places)
        ]
        if not (pins := pins_in(self.problem, self.span)):
            return tuple(pinned)
        before = {duty.slot: duty.person for duty in self.previous}
        copies = [duty.given_to(before.get(duty.slot)) for duty in self.duties]
        extras = self.places if adding else {}
        return (*pinned, *pinned_duties(self.attendance, pins, copies, extras, pinned))

    @cached_property
    def duties(self) -> tuple[Duty, ...]:
        """All open. `previous` and `pinned` are matched to these by `slot`."""
        if self.stated is None:
            return duties_of(self.problem, self.span)
        return tuple(duty.given_to(None) for duty in self.stated)


class Shortfall(NamedTuple):
    breaches: int
    open: int


@dataclass(frozen=True)
class Clash:
    """A few hard rules that, as far as a search tells, cannot be kept with every place filled."""

    eased: Mapping[int, Shortfall]
    """By each one's position, what would still be lacking without it."""


@dataclass(frozen=True)
class Period:
    """The certificate is not a field: it is always computed, so it cannot be handed in."""

    problem: Problem
    span: Span
    opening: Opening
    duties: tuple[Duty, ...]
    guarantee: Guarantee = Guarantee.BALANCED
    cut_short: bool = False
    """Whether the time limit ended the search, so that another run may differ."""
    notes: tuple[str, ...] = ()
    """Anything more that the search has to say."""
    bound: Fraction | None = None
    """Under `optimise`, a cost that no roster is below, where one is known."""
    clash: Clash | None = None

    @cached_property
    def certificate(self) -> RosterCertificate:
        nearby, busy = self.opening.nearby, self.opening.busy
        return certify_duties(self.problem, self.duties, self.guarantee, nearby, self.span, busy)

    def with_findings(self, **found: Any) -> Period:
        """With a `bound` or a `clash`. Neither bears on the certificate, which is slow to make."""
        period = replace(self, **found)
        vars(period)["certificate"] = self.certificate
        return period

    @cached_property
    def suggestions(self) -> tuple[Suggestion, ...]:
        return tuple(suggestions(self.problem, self.span, self.duties, self.opening.nearby))

    @property
    def shortfall(self) -> Shortfall:
        return Shortfall(len(self.certificate.broken_rules or ()), len(self.open))

    @cached_property
    def cost(self) -> Fraction:
        """What `optimise` makes least. An objective that is to be most counts against it."""
        problem, certificate = self.problem, self.certificate
        weights = [Fraction(rule.weight or 0) for rule in problem.rules]
        extra = sum(duty.extra and duty.person is not None for duty in self.duties)
        objective = problem.objective or Objective()
        values = (
            objective.values.get(duty.person, {}).get(duty.item, objective.default or 0)
            for duty in self.duties
            if duty.person and not problem.item(duty.item).to
        )
        return (
            sum(map(Fraction, values)) * (1 if objective.sense is Sense.MIN else -1)
            + sum(weights[int(miss.rule)] * miss.amount for miss in certificate.misses)
            + sum(Fraction(wish.weight) for own in certificate.reports for wish in own.lost)
            + Fraction(problem.penalties.open * len(self.open) + problem.penalties.extra * extra)
        )

    @cached_property
    def closing(self) -> Opening:
        """The next period's opening."""
        return self.opening.after(self.problem, self.duties, self.span)

    @property
    def ledger(self) -> Ledger:
        """The copies of each item, as they stand afterwards."""
        return Ledger(self.closing.accounts)

    @property
    def fair(self) -> bool:
        """An open duty is flagged, and fails nothing."""
        return self.certificate.fair

    @property
    def open(self) -> list[Duty]:
        return [duty for duty in self.duties if duty.open]

    @property
    def allocation(self) -> dict[str, list[str]]:
        bundles: dict[str, list[str]] = {person.name: [] for person in self.problem.people}
        for duty in self.duties:
            if duty.person:
                bundles.setdefault(duty.person, []).append(duty.item)
        return bundles

    @cached_property
    def flags(self) -> tuple[str, ...]:
        """Each thing that needs an organiser's eye, with its cause."""
        return tuple(dict.fromkeys(causes.flags(self)))

    @property
    def flag(self) -> str:
        return " ".join(self.flags)

    @cached_property
    def result(self) -> RosterResult | None:
        """The period as a result, or None if nobody holds anything.

        Where the problem is no roster, the result's has the period's shares, scaled by presence.
        """
        from evenhand.solver.roster.result import RosterResult  # It is built on this class.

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
