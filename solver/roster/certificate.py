"""Whether one period's duties are fair and keep the rules, in exact arithmetic.

With equal efforts and no dates, this and `solver.certificate` agree in every figure.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any, TypeAlias

from evenhand.solver.certificate import (
    BrokenQuota,
    Certificate,
    PersonCertificate,
    Prefix,
    broken_quotas,
    depths_and_sizes,
)
from evenhand.solver.problem import Amount, Guarantee, Kind, Problem, plain
from evenhand.solver.recurrence import Span
from evenhand.solver.roster.attendance import Attendance, Bar, Busy
from evenhand.solver.roster.breaches import Breach, Checker
from evenhand.solver.roster.duties import Duty
from evenhand.solver.roster.pins import Pinboard
from evenhand.solver.roster.report import PersonReport, reports
from evenhand.solver.roster.rules import blocks
from evenhand.solver.roster.rules.runs import DaysOff
from evenhand.solver.roster.rules.totals import Total

_Row: TypeAlias = tuple[int, int, int, int, int]
"""A prefix: its tiers, its size, what is held, what is due, and its largest effort."""


@dataclass(frozen=True)
class Exemption:
    """A breach that an organiser has chosen, with the reason that its pin gives."""

    breach: Breach
    reason: str


@dataclass(frozen=True)
class RosterCertificate(Certificate):
    """The JSON has these members only where a document uses the fields that they are about."""

    exceptions: tuple[Exemption, ...] = ()
    misses: tuple[Breach, ...] = ()
    """Of soft rules."""
    reports: tuple[PersonReport, ...] = ()
    """Parallel to `people`; or none, with no soft rules, wishes or tallies."""
    blocks: Mapping[str, Amount] = field(default_factory=dict)
    """For items that rules tie to other duties, the effort that counts as indivisible."""

    def to_dict(self) -> dict[str, Any]:
        data = super().to_dict()
        for person, report in zip(data["people"], self.reports, strict=False):
            person.update(report.to_dict())
        if self.exceptions:
            data["exceptions"] = [
                e.breach.to_dict() | {"reason": e.reason} for e in self.exceptions
            ]
        if self.blocks:
            data["blocks"] = {item: plain(effort) for item, effort in self.blocks.items()}
        return data


def certify_duties(
    problem: Problem,
    duties: Sequence[Duty],
    guarantee: Guarantee,
    nearby: Sequence[Duty] = (),
    span: Span | None = None,
    busy: Busy | None = None,
) -> RosterCertificate:
    """The certificate of one period. `nearby` are duties of other periods, for the rules.

    An open duty is due to nobody, and one that is given by `to` stands outside the guarantee.
    """
    checker = Checker(problem, busy)
    tied = blocks(problem, checker.attendance.owing(duties))
    load = Load(checker.attendance, duties, tied)
    broken, exceptions = excused(checker, duties, nearby, span)
    people = (
        load.certify(position, guarantee, forbidden(broken, person.name))
        for position, person in enumerate(problem.people)
    )
    misses = tuple(checker.misses(duties, nearby, span))
    return RosterCertificate(
        guarantee,
        tuple(people),
        _broken_quotas(checker.attendance, duties),
        broken_rules=broken,
        exceptions=exceptions,
        misses=misses,
        reports=reports(checker.attendance, span, duties, nearby, misses),
        blocks=tied,
    )


def excused(
    checker: Checker, duties: Sequence[Duty], nearby: Sequence[Duty], span: Span | None
) -> tuple[tuple[Breach, ...], tuple[Exemption, ...]]:
    """The breaches that stand, and those that a pin with a reason brings about."""
    problem, breaches = checker.problem, list(checker.breaches(duties, nearby, span))
    board = Pinboard({duty for breach in breaches for duty in breach.duties})
    reasons = {d: pin.reason for pin in problem.pins if pin.reason for d in board.holding(pin)}
    rest, around = ([d for d in some if d not in reasons] for some in (duties, nearby))
    anyway = list(checker.breaches(rest, around, span)) if reasons else []

    def reason_for(breach: Breach) -> str:
        rule = problem.rules[breach.rule] if isinstance(breach.rule, int) else None
        if breach.violation.days:  # No pin is the cause of too little work.
            stands = isinstance(rule, Total | DaysOff)
        else:
            stands = any(other.is_within(breach) for other in anyway)
        return "" if stands else next((reasons[d] for d in breach.duties if d in reasons), "")

    found = [(breach, reason_for(breach)) for breach in breaches]
    return (
        tuple(breach for breach, reason in found if not reason),
        tuple(Exemption(breach, reason) for breach, reason in found if reason),
    )


def forbidden(broken: Sequence[Breach], name: str) -> list[str]:
    """The items that a person holds in spite of a bar."""
    barred = (breach.duties[0] for breach in broken if isinstance(breach.rule, Bar))
    return [duty.item for duty in barred if duty.person == name]


class Load:
    """The duties that a period's guarantee is about, counted in steps that divide every effort."""

    def __init__(
        self, attendance: Attendance, duties: Sequence[Duty], blocks: Mapping[str, Amount]
    ) -> None:
        self.problem = problem = attendance.problem
        shared = [
            duty
            for duty in duties
            if duty.person
            and duty.item in problem.item_positions
            and not problem.item(duty.item).to
        ]
        efforts = {duty.effort for duty in shared} | set(blocks.values()) or {1}
        scale = math.lcm(*(effort.denominator for effort in efforts))
        step = math.gcd(*(int(effort * scale) for effort in efforts))
        self._step: Amount = step if scale == 1 else Fraction(step, scale)
        self._sizes, self._largest = Counter[int](), Counter[int]()
        self._held: dict[str | None, Counter[int]] = {}
        self._owed: dict[int, tuple[Mapping[str, Fraction], Counter[int]]] = {}
        for duty in shared:
            item, steps = problem.item_positions[duty.item], int(duty.effort // self._step)
            self._sizes[item] += steps
            self._largest[item] = max(
                self._largest[item], steps, blocks.get(duty.item, 0) // self._step
            )
            self._held.setdefault(duty.person, Counter())[item] += steps
            dues = attendance.dues(duty)
            self._owed.setdefault(id(dues), (dues, Counter()))[1][item] += steps

    def prefixes(self, person: int, guarantee: Guarantee) -> list[Prefix]:
        """All of a person's prefixes that have a duty in them, shortest first."""
        rows, whole = self._rows(person)
        return [self._prefix(row, whole, guarantee, rows[-1][1]) for row in rows]

    def certify(
        self, person: int, guarantee: Guarantee, forbidden: Sequence[str]
    ) -> PersonCertificate:
        problem, chores = self.problem, self.problem.kind is Kind.CHORES
        rows, whole = self._rows(person)
        _, total, held, due, _ = rows[-1]
        # For chores a prefix can be worse than the one before only if more is held in it.
        earlier = [0, *(row[2] for row in rows)]
        critical = [
            row
            for n, row in enumerate(rows)
            if row is rows[-1] or not chores or row[2] > earlier[n]
        ][::-1]
        prefixes = {
            rule: [self._prefix(row, whole, rule, total) for row in critical]
            for rule in {guarantee, Guarantee.BALANCED, Guarantee.PROP1}
        }

        def strain(pair: tuple[Prefix, _Row]) -> tuple[Amount, bool, int]:
            prefix, row = pair
            excess = row[2] * whole - row[3]
            if chores:
                return prefix.miss, prefix.most < prefix.size, excess
            return prefix.miss, prefix.least > 0, -excess

        tightest, _ = max(zip(prefixes[guarantee], critical, strict=True), key=strain)
        depths = depths_and_sizes(problem, person)[0]
        witness = (
            [i for i in sorted(self._sizes) if depths[i] <= tightest.tiers] if tightest.miss else []
        )
        return PersonCertificate(
            name=problem.people[person].name,
            share=Fraction(due, whole * total) if total else Fraction(0),
            due=Fraction(due, whole) * self._step,
            held=held * self._step,
            tightest=tightest,
            witness=tuple(problem.items[item].name for item in witness),
            balanced=not any(prefix.miss for prefix in prefixes[Guarantee.BALANCED]),
            prop1=not any(prefix.miss for prefix in prefixes[Guarantee.PROP1]),
            forbidden=tuple(forbidden),
            ranked=bool(problem.people[person].ranking),
            unit=problem.unit,
            total=total * self._step,
            judged=guarantee is not Guarantee.NONE,
        )

    def _rows(self, person: int) -> tuple[list[_Row], int]:
        """The person's prefixes, with what is due in parts of which `whole` make a step."""
        name = self.problem.people[person].name
        parts = [(dues[name], steps) for dues, steps in self._owed.values() if name in dues]
        whole, owed = math.lcm(*(part.denominator for part, _ in parts)), Counter[int]()
        for part, steps in parts:
            weight = int(part * whole)
            owed.update({item: weight * size for item, size in steps.items()})
        depths = depths_and_sizes(self.problem, person)[0].tolist()
        own = self._held.get(name, Counter())
        rows: dict[int, _Row] = {}
        size = held = due = largest = 0
        for item in sorted(self._sizes, key=depths.__getitem__):
            size, held, due = size + self._sizes[item], held + own[item], due + owed[item]
            largest = max(largest, self._largest[item])
            rows[depths[item]] = depths[item], size, held, due, largest
        return list(rows.values()) or [(0, 0, 0, 0, 1)], whole

    def _prefix(self, row: _Row, whole: int, guarantee: Guarantee, total: int) -> Prefix:
        tiers, size, held, due, largest = row
        floor, ceiling = due // whole, -(-due // whole)
        chores = self.problem.kind is Kind.CHORES
        if guarantee is Guarantee.NONE:
            least, most = 0, size
        elif guarantee is Guarantee.PROP1:
            least, most = (0, floor + largest) if chores else (ceiling - largest, size)
        else:  # Strictly within the largest effort, or block, of what is due.
            least = floor - largest + 1 if size == total or not chores else 0
            most = ceiling + largest - 1 if size == total or chores else size
        steps = (size, held, max(least, 0), min(most, size))
        return Prefix(tiers, *(number * self._step for number in steps))


def _broken_quotas(attendance: Attendance, duties: Sequence[Duty]) -> tuple[BrokenQuota, ...]:
    """Quotas count copies. Whoever is there for none of the period's duties is excused them."""
    problem = attendance.problem
    if not problem.quotas:
        return ()
    there = {name for duty in duties for name in attendance.dues(duty)}
    people = [p if p.name in there else replace(p, share=Fraction(0)) for p in problem.people]
    groups = {None, *(group for person in people if person.share for group in person.groups)}
    bundles: dict[str | None, list[int]] = {person.name: [] for person in people}
    for duty in duties:
        if duty.person in bundles and duty.item in problem.item_positions:
            bundles[duty.person].append(problem.item_positions[duty.item])
    found = broken_quotas(replace(problem, people=tuple(people)), list(bundles.values()))
    return tuple(broken for broken in found if problem.quotas[broken.quota].group in groups)
