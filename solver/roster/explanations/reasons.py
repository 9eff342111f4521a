"""The answer to "why me?": the plainest true fact that speaks for a duty going to its holder."""

from __future__ import annotations

from fractions import Fraction

from evenhand.solver.phrases import listed
from evenhand.solver.problem import Kind, Person, Problem
from evenhand.solver.roster.duties import Duty
from evenhand.solver.roster.explanations import words
from evenhand.solver.roster.explanations.causes import Obstacles
from evenhand.solver.roster.period import Period
from evenhand.solver.roster.pins import Pinboard

_YOU = ("you", "your", "have", "were")


def why_me(period: Period, duty: Duty, *, to_them: bool = True) -> str:
    """A sentence to the duty's holder or, leaving their ranking private, about them."""
    problem, obstacles = period.problem, Obstacles(period)
    if duty.outsider:
        return f"The organiser gave it to {duty.outsider}, who is outside the rota."
    if duty.person is None:
        return obstacles.why_open([duty])
    if (position := problem.person_positions.get(duty.person)) is None:
        return f"{duty.person} has since left the rota."
    name = duty.person
    who, whose, have, were = _YOU if to_them else (name, f"{name}'s", "has", "was")
    if given := _given(problem, duty, who, whose):
        return given
    if not obstacles.others(duty)[0]:
        return "Nobody else was free to take it within the rules."

    own, opening = period.certificate.people[position], period.opening.balance(name)
    subject = "You" if to_them else name
    if to_them and _is_favourite(period, problem.people[position], duty):
        reason = f"You ranked {duty.item} near the top."
    elif opening <= -Fraction(duty.effort, 2):
        reason = f"{subject} {were} {words.balance(problem, opening)}."
    elif period.opening.accounts.get(name, {}).get(duty.item, 0) < 0:
        reason = f"{subject} had had less than a full share of {duty.item} so far."
    elif (short := own.due - own.held + duty.effort) > 0:
        reason = f"Without it {who} would be {words.effort(problem, short)} short of a share."
    else:
        reason = "The duties do not divide evenly, so someone has more."
    load = (
        f"{subject} {have} {words.effort(problem, own.held)} in this period, "
        f"against a share of {words.effort(problem, own.due)}"
    )
    extra = own.held > own.due and period.closing.balance(name) > 0
    return f"{reason} {load}{', and later periods make up for the extra' if extra else ''}."


def _given(problem: Problem, duty: Duty, who: str, whose: str) -> str | None:
    """How the document itself gives it to them, if it does."""
    takers, board = list(dict.fromkeys(problem.item(duty.item).to)), Pinboard([duty])
    if any(map(board.holding, problem.pins)):
        return f"It was given to {who} by hand."
    if takers == [duty.person]:
        kept = f"always {whose} job" if problem.kind is Kind.CHORES else f"kept for {who}"
        return f"{duty.item} is {kept}."
    if duty.person in takers:
        return f"{duty.item} goes to {listed(takers)} in turn, and this is {whose} turn."
    return None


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
