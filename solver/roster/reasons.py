"""The answer to "why me?": the plainest true fact that speaks for a duty going to its holder."""

from __future__ import annotations

from fractions import Fraction

from evenhand.solver.phrases import listed
from evenhand.solver.problem import Kind, Person
from evenhand.solver.roster import words
from evenhand.solver.roster.causes import Obstacles
from evenhand.solver.roster.duties import Duty
from evenhand.solver.roster.period import Period


def why_me(period: Period, duty: Duty, *, to_them: bool = True) -> str:
    """A sentence to the duty's holder or, leaving their ranking private, about them."""
    problem, obstacles = period.problem, Obstacles(period)
    if duty.person is None:
        return obstacles.why_open([duty])
    if (position := problem.person_positions.get(duty.person)) is None:
        return f"{duty.person} has since left the rota."
    name = duty.person
    who, whose, have, were = (
        ("you", "your", "have", "were") if to_them else (name, f"{name}'s", "has", "was")
    )

    def said(sentence: str) -> str:
        return sentence[0].upper() + sentence[1:] if to_them else sentence

    takers = list(dict.fromkeys(problem.item(duty.item).to))
    if takers == [name]:
        return (
            f"{duty.item} is always {whose} job."
            if problem.kind is Kind.CHORES
            else f"{duty.item} is kept for {who}."
        )
    if name in takers:
        return f"{duty.item} goes to {listed(takers)} in turn, and this is {whose} turn."
    if not obstacles.others(duty)[0]:
        return "Nobody else was free to take it within the rules."

    own = period.certificate.people[position]
    load = (
        f"{who} {have} {words.effort(problem, own.held)} in this period, "
        f"against a share of {words.effort(problem, own.due)}."
    )
    opening = period.opening.balance(name)
    if to_them and _is_favourite(period, problem.people[position], duty):
        return f"You ranked {duty.item} near the top, and {load}"
    if opening <= -Fraction(duty.effort, 2):
        return said(f"{who} {were} {words.balance(problem, opening)}, and {load}")
    if period.opening.accounts.get(name, {}).get(duty.item, 0) < 0:
        return said(f"{who} had had less than a full share of {duty.item} so far, and {load}")
    return f"It makes up a share: {load}"


def _is_favourite(period: Period, person: Person, duty: Duty) -> bool:
    """Whether under a third of the other items are ranked above it, and some are below it."""
    problem = period.problem
    if duty.item not in problem.item_positions:
        return False
    position = problem.person_positions[person.name]
    ranks = problem.ranks[position][~problem.barred[position]]
    rank = problem.ranks[position, problem.item_positions[duty.item]]
    named = any(
        duty.item in ((tier,) if isinstance(tier, str) else tier) for tier in person.ranking
    )
    return named and bool(3 * (ranks < rank).sum() < len(ranks) and (ranks > rank).any())
