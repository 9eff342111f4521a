"""Which rules some duties break, decided from the problem and the duties alone.

Nothing here is shared with the search, so that a mistake in it cannot vouch for itself.
"""

from __future__ import annotations

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import timedelta
from fractions import Fraction
from typing import Any, TypeVar

from evenhand.solver.phrases import counted, listed
from evenhand.solver.problem import Person, Problem
from evenhand.solver.roster import words
from evenhand.solver.roster.attendance import Attendance, Bar
from evenhand.solver.roster.duties import Duty, Timing
from evenhand.solver.roster.rules import Apart, Cap, Needs, Rest, Rule, Together

K = TypeVar("K", bound=Hashable)
T = TypeVar("T")


@dataclass(frozen=True)
class Breach:
    rule: int | str
    """A rule's position in the problem; or `overlap`, `twice` or a `Bar`, which always hold."""
    duties: tuple[Duty, ...]
    sentence: str
    """What is wrong, in the present tense."""
    would: str
    """The same of a change that is only proposed."""

    @property
    def people(self) -> list[str]:
        return list(dict.fromkeys(duty.person for duty in self.duties if duty.person))

    def to_dict(self) -> dict[str, Any]:
        """No sentence: records hash this, and a better wording must not fail an old one."""
        rule = self.rule if isinstance(self.rule, int) else str(self.rule)
        return {"rule": rule, "duties": [duty.to_dict() for duty in self.duties]}


def breaches(problem: Problem, duties: Sequence[Duty], nearby: Sequence[Duty] = ()) -> list[Breach]:
    """Every breach that one of `duties` has a part in. `nearby` are those of other periods."""
    return list(Checker(problem).breaches(duties, nearby))


def new_breaches(
    problem: Problem, before: Sequence[Duty], after: Sequence[Duty], nearby: Sequence[Duty] = ()
) -> list[Breach]:
    """What a change such as a swap would break that was not broken already. Say their `would`."""
    return Checker(problem).new_breaches(before, after, nearby)


class Checker:
    def __init__(self, problem: Problem) -> None:
        self.problem, self.attendance = problem, Attendance(problem)

    def new_breaches(
        self, before: Sequence[Duty], after: Sequence[Duty], nearby: Sequence[Duty] = ()
    ) -> list[Breach]:
        old = _grouped(self.breaches(before, nearby), lambda breach: breach.rule)
        return [
            breach
            for breach in self.breaches(after, nearby)
            if not any(set(breach.duties) <= set(known.duties) for known in old[breach.rule])
        ]

    def breaches(self, duties: Sequence[Duty], nearby: Sequence[Duty] = ()) -> Iterator[Breach]:
        held = [duty for duty in duties if duty.person]
        yield from filter(None, map(self.barred, held))
        own = {duty for duty in held if duty.dated}
        slots = {duty.slot for duty in duties}
        others = (d for d in nearby if d.person and d.dated and d.slot not in slots)
        dated = sorted([*own, *others], key=lambda d: (d.start, d.end, d.item, d.copy))
        found = [
            _clashes(dated),
            *(self._of(*rule, dated) for rule in enumerate(self.problem.rules)),
        ]
        yield from (
            breach for some in found for breach in some if not own.isdisjoint(breach.duties)
        )

    def barred(self, duty: Duty) -> Breach | None:
        """Why its holder may not have this duty, whatever else they hold."""
        person = self._holder(duty)
        if (bar := self.attendance.bar(person, duty)) is None:
            return None
        if bar is Bar.NOT_THEIRS:
            reason = (
                f"it is kept for {listed(list(dict.fromkeys(self.problem.item(duty.item).to)))}"
            )
        else:
            reason = {
                Bar.NO_SHARE: "has no share in the rota",
                Bar.CANNOT: "cannot do it",
                Bar.AWAY: "is away",
                Bar.UNAVAILABLE: "is not available",
            }[bar]
        return _said(bar, [duty], person.name, f"{words.named(duty)}, but {reason}")

    def _holder(self, duty: Duty) -> Person:
        """Someone who has since been removed has no share and no groups."""
        position = self.problem.person_positions.get(name := duty.person or "")
        return Person(name, Fraction(0)) if position is None else self.problem.people[position]

    def _of(self, position: int, rule: Rule, dated: Sequence[Duty]) -> Iterator[Breach]:
        covered = [duty for duty in dated if rule.covers(self.problem.item(duty.item))]
        if isinstance(rule, Needs):
            yield from self._needs(position, rule, covered)
        elif isinstance(rule, Together | Apart):
            yield from _company(position, rule, covered)
        else:
            for own in _grouped(covered, lambda duty: duty.person).values():
                if rule.binds(self._holder(own[0])):
                    yield from (
                        _rest(position, rule, own)
                        if isinstance(rule, Rest)
                        else _cap(position, rule, own)
                    )

    def _needs(self, position: int, rule: Needs, duties: Sequence[Duty]) -> Iterator[Breach]:
        for copies in _grouped(duties, lambda duty: duty.occurrence).values():
            team = [self._holder(duty) for duty in copies]
            if any(map(rule.binds, team)) and not any(rule.group in p.groups for p in team):
                yield _said(position, copies, words.named(copies[0]), f"nobody from {rule.group}")


def _clashes(dated: Sequence[Duty]) -> Iterator[Breach]:
    for name, own in _grouped(dated, lambda duty: duty.person or "").items():
        for first, second in _closer_than(timedelta(microseconds=1), own):
            if first.occurrence == second.occurrence:
                yield _said("twice", [first, second], name, f"two places at {words.named(first)}")
            elif first.timing is second.timing is Timing.CLOCK and second.start < first.end:
                both = f"{words.named(first)} and {words.named(second)}, which overlap"
                yield _said("overlap", [first, second], name, both)


def _rest(position: int, rule: Rest, own: Sequence[Duty]) -> Iterator[Breach]:
    for first, second in _closer_than(timedelta(microseconds=int(rule.hours * 3600 * 10**6)), own):
        rest = f"only {words.gap(first, second)} of" if second.start > first.end else "no"
        between = f"between {words.named(first)} and {words.named(second)}"
        what = f"{rest} rest {between}, where the rule is {rule.hours} h"
        yield _said(position, [first, second], first.person or "", what)


def _cap(position: int, rule: Cap, own: Sequence[Duty]) -> Iterator[Breach]:
    days, reported = [duty.day.toordinal() for duty in own], 0
    for first, begins in enumerate(days):
        past = bisect_left(days, begins + rule.days)
        if past - first > rule.most and past > reported:
            window, reported = own[first:past], past
            on = words.day(window[0].day)
            within = f"on {on}" if rule.days == 1 else f"in the {rule.days} days from {on}"
            sort = f"{rule.what} " if rule.what else ""
            duties = counted(len(window), f"{sort}duty", f"{sort}duties")
            what = f"{duties} {within}, where the most is {rule.most}"
            yield _said(position, window, window[0].person or "", what)


def _company(position: int, rule: Together | Apart, duties: Sequence[Duty]) -> Iterator[Breach]:
    theirs = (duty for duty in duties if duty.person in rule.people)
    for day, held in _grouped(theirs, lambda duty: duty.day).items():
        serving = [name for name in rule.people if any(duty.person == name for duty in held)]
        absent = [name for name in rule.people if name not in serving]
        on = f"a duty on {words.day(day)}"
        if isinstance(rule, Together) and absent:
            yield _said(position, held, serving[0], f"{on} without {listed(absent)}")
        elif isinstance(rule, Apart) and len(serving) > 1:
            what = f"{on} as well as {listed(serving[1:])}, and they are to be kept apart"
            yield _said(position, held, serving[0], what)


def _closer_than(gap: timedelta, own: Sequence[Duty]) -> Iterator[tuple[Duty, Duty]]:
    """Pairs with less than `gap` from the end of one to the start of the next. `own` is sorted."""
    for position, first in enumerate(own):
        for later in range(position + 1, len(own)):
            if own[later].start - first.end >= gap:
                break
            yield first, own[later]


def _said(rule: int | str, duties: Sequence[Duty], subject: str, what: str) -> Breach:
    return Breach(rule, tuple(duties), f"{subject} has {what}.", f"{subject} would have {what}.")


def _grouped(things: Iterable[T], key: Callable[[T], K]) -> defaultdict[K, list[T]]:
    groups: defaultdict[K, list[T]] = defaultdict(list)
    for thing in things:
        groups[key(thing)].append(thing)
    return groups
