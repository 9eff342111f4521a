"""What makes shifts hard to live with where no rule forbids it, and the rule that would."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum

from evenhand.solver.phrases import counted
from evenhand.solver.problem import Problem
from evenhand.solver.recurrence import Span
from evenhand.solver.roster.breaches import Breach, Checker
from evenhand.solver.roster.duties import Duty
from evenhand.solver.roster.rules.base import Rule
from evenhand.solver.roster.rules.runs import DaysOff, Run, Stretch, Whole
from evenhand.solver.roster.rules.successions import Rest


class Hardship(StrEnum):
    LONE_DAY = "lone_day"
    LONE_DAY_OFF = "lone_day_off"
    SPLIT_WEEKEND = "split_weekend"
    SHORT_TURNAROUND = "short_turnaround"


_SHIFT_MINUTES = range(6 * 60, 16 * 60 + 1)
"""A shorter duty is a chore, and a longer one is time on call: one day of those is no hardship."""
_CANDIDATES: dict[Hardship, Rule] = {
    Hardship.LONE_DAY: Run(least=2),
    Hardship.LONE_DAY_OFF: DaysOff(least=2),
    Hardship.SPLIT_WEEKEND: Whole(stretch=Stretch.WEEKEND),
    Hardship.SHORT_TURNAROUND: Rest(hours=11),
}
_WORDS = {
    Hardship.LONE_DAY: ("lone working day", "lone working days"),
    Hardship.LONE_DAY_OFF: ("lone day off", "lone days off"),
    Hardship.SPLIT_WEEKEND: ("split weekend", "split weekends"),
    Hardship.SHORT_TURNAROUND: ("short turnaround", "short turnarounds"),
}


@dataclass(frozen=True)
class Suggestion:
    hardship: Hardship
    rule: Rule
    found: tuple[Breach, ...]
    """What the rule would have forbidden."""

    @property
    def sentence(self) -> str:
        return f"It has {counted(len(self.found), *_WORDS[self.hardship])}, which no rule forbids."


def suggestions(
    problem: Problem, span: Span, duties: Sequence[Duty], nearby: Sequence[Duty] = ()
) -> Iterator[Suggestion]:
    """Only for shifts. A kind of rule that the problem has for all of them is not offered."""
    shifts = [
        item
        for item in problem.items
        if any(when.at and when.minutes in _SHIFT_MINUTES for when in item.when)
    ]
    what = (
        ()
        if len(shifts) == sum(bool(i.when) for i in problem.items)
        else tuple(i.name for i in shifts)
    )
    for hardship, candidate in _CANDIDATES.items() if shifts else ():
        alike = [
            rule
            for rule in problem.rules
            if _answers(rule, candidate) and all(map(rule.covers, shifts))
        ]
        rule = replace(candidate, what=what)
        breaches = Checker(replace(problem, rules=(rule,))).breaches(duties, nearby, span)
        unbound = {p.name for p in problem.people if not any(r.binds(p) for r in alike)}
        if unbound and (
            found := tuple(b for b in breaches if b.rule == 0 and b.people[0] in unbound)
        ):
            yield Suggestion(hardship, rule, found)


def _answers(rule: Rule, candidate: Rule) -> bool:
    """Whether the organiser has already said what they want of this."""
    stated = (p for p in candidate.parameters() if getattr(candidate, p.attribute) != p.default)
    directed = isinstance(rule, Rest) and bool(rule.after or rule.before)
    same = type(rule) is type(candidate) and not directed
    return same and all(getattr(rule, p.attribute) is not None for p in stated)
