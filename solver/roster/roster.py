"""The duties of one period as they are given out, and what follows from them."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple, Self

from evenhand.solver.ledger import Ledger
from evenhand.solver.problem import Guarantee, Objective, Problem, Sense
from evenhand.solver.recurrence import Span
from evenhand.solver.roster.books.opening import Opening
from evenhand.solver.roster.certificate import RosterCertificate, certify_duties
from evenhand.solver.roster.duties import Duty
from evenhand.solver.roster.explanations.suggestions import Suggestion, suggestions


class Shortfall(NamedTuple):
    breaches: int
    open: int


@dataclass(frozen=True)
class Clash:
    """A few hard rules that, as far as a search tells, cannot be kept with every place filled."""

    eased: Mapping[int, Shortfall]
    """By each one's position, what would still be lacking without it."""


@dataclass(frozen=True)
class Roster:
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

    def with_findings(self, **found: Any) -> Self:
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
