"""Whether one period's duties are fair and keep the rules, in exact arithmetic.

Like `solver.certificate`, this shares nothing with the search. With equal efforts and no dates the
two agree in every figure.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import TypeAlias

from evenhand.solver.certificate import (
    BrokenQuota,
    Certificate,
    PersonCertificate,
    Prefix,
    broken_quotas,
    depths_and_sizes,
)
from evenhand.solver.problem import Amount, Guarantee, Kind, Problem
from evenhand.solver.roster.attendance import Attendance
from evenhand.solver.roster.breaches import Checker
from evenhand.solver.roster.duties import Duty

_Row: TypeAlias = tuple[int, int, int, int, int]
"""A prefix: its tiers, its size, what is held, what is due, and its largest effort."""


def certify_duties(
    problem: Problem, duties: Sequence[Duty], guarantee: Guarantee, nearby: Sequence[Duty] = ()
) -> Certificate:
    """The certificate of one period. `nearby` are duties of other periods, for the rules.

    An open duty is due to nobody, and one that is given by `to` stands outside the guarantee.
    """
    checker = Checker(problem)
    load = Load(checker.attendance, duties)
    broken = tuple(checker.breaches(duties, nearby))
    forbidden: dict[str | None, list[str]] = {}
    for breach in broken:
        if len(breach.duties) == 1 and not isinstance(breach.rule, int):
            forbidden.setdefault(breach.duties[0].person, []).append(breach.duties[0].item)
    people = (
        load.certify(position, guarantee, forbidden.get(person.name, ()))
        for position, person in enumerate(problem.people)
    )
    quotas = _broken_quotas(checker.attendance, duties)
    return Certificate(guarantee, tuple(people), quotas, broken_rules=broken)


class Load:
    """The duties that a period's guarantee is about, counted in steps that divide every effort."""

    def __init__(self, attendance: Attendance, duties: Sequence[Duty]) -> None:
        self.problem = problem = attendance.problem
        shared = [
            duty
            for duty in duties
            if duty.person
            and duty.item in problem.item_positions
            and not problem.item(duty.item).to
        ]
        efforts = {duty.effort for duty in shared} or {1}
        scale = math.lcm(*(effort.denominator for effort in efforts))
        step = math.gcd(*(int(effort * scale) for effort in efforts))
        self._step: Amount = step if scale == 1 else Fraction(step, scale)
        self._sizes, self._largest = Counter[int](), Counter[int]()
        self._held: dict[str | None, Counter[int]] = {}
        self._owed: dict[int, tuple[Mapping[str, Fraction], Counter[int]]] = {}
        for duty in shared:
            item, steps = problem.item_positions[duty.item], int(duty.effort // self._step)
            self._sizes[item] += steps
            self._largest[item] = max(self._largest[item], steps)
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
            rule: [self._prefix(row, whole, rule, total) for row in critical] for rule in Guarantee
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
        if guarantee is Guarantee.PROP1:
            least, most = (0, floor + largest) if chores else (ceiling - largest, size)
        else:  # Strictly within the largest effort of what is due.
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
