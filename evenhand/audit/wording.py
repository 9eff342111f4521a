"""The words of a story. A line is a code and its values until it is shown."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from string import Formatter
from typing import Any

from evenhand.solver.phrases import counted

_MONTHS = "January February March April May June July August September October November December"

_FORMAT_2_WORDS = {
    "by_solver": "This was chosen by the solver, and not by a person. It was asked for by {by}.",
    "by_draw": "This was chosen by a draw, and not by a person. It was asked for by {by}.",
    "by_organiser": "This was chosen by hand, by {by}. Evenhand checked it.",
    "by_amendment": "This is the period after a change by hand, by {by}.",
    "balanced": "It was held to the full guarantee, called balanced: everyone's share, as nearly "
    "as whole things allow.",
    "prop1": "It was held only to the weaker guarantee, called prop1, which lets someone be one "
    "whole thing worse off than their share.",
    "evening_out": "A rota does that to even out people's balances.",
    "first_run": "No run came before this one.",
    "runs_before": "{n:run} came before this one.",
    "rankings_changed": "An organiser changed the ranking that {n:person/people} had sent.",
    "rankings_entered": "After it was set up, an organiser entered or changed the ranking of "
    "{n:person/people} who had sent none.",
    "own_seed": 'An organiser chose the seed "{seed}" to break ties. Another seed can give '
    "another result, which is fair too.",
    "ties_server": "Ties were broken by a seed that the server drew once, and nobody chose.",
    "ties_names": "Ties were broken by a fixed shuffle of the names, as they were spelt.",
    "same_draws": "Set up separately, the same items and people had {n:earlier draw}, most "
    "recently on {at:day}.",
    "same_runs": "Set up separately, the same items and people had {n:earlier run}, most recently "
    "on {at:day}.",
    "similar_draws": "Set up separately, nearly the same items and people had {n:earlier draw}, "
    "most recently on {at:day}.",
    "similar_runs": "Set up separately, nearly the same items and people had {n:earlier run}, "
    "most recently on {at:day}.",
    "picked": "It was picked for publishing by {by}, over {n:later run}.",
    "replaced": "It replaced the result that was published on {since:day}. That was done by {by} "
    "on {at:day}.",
    "reason": 'The reason given: "{reason}"',
    "no_reason": "No reason was given.",
    "unranked": "You sent no ranking, so it did not know what you wanted.",
    "ranked_for_you": "You sent no ranking. It used one that an organiser entered for you.",
    "ranking_entered": "You sent no ranking yourself. The one that it used was entered or changed "
    "by {by}.",
    "ranking_changed": "The ranking that you sent on {at:day} was changed by {by}.",
    "ranking_used": "It used the ranking that you sent on {at:day}.",
    "items_changed": "After that, items were added, removed or renamed by {by}.",
}
"""Format 2 signed these sentences as facts, so they never change. Reword them in `WORDS`."""

WORDS = _FORMAT_2_WORDS | {
    "by_solver": "Evenhand worked this out, and nobody picked it by hand. It was asked for by "
    "{by}.",
    "around_pins": "An organiser settled {n:duty/duties} by hand, and Evenhand worked out the "
    "rest. It was asked for by {by}.",
    "outsiders": "{n:duty/duties} went to someone outside the rota.",
    "rule_excused": "A duty that was placed by hand breaks a rule.",
    "division_amended": "This is the division after an amendment, entered by {by}.",
    "none": "It was held to no guarantee of fair shares, only to its rules and costs.",
    "first_run": "No other attempt came before this one.",
    "runs_before": "{n:attempt} came before this one.",
    "compared": "It was compared with the result of one other method, from the same rankings.",
    "limits_changed": "An organiser changed the most that {n:person/people} would pay.",
    "own_seed": 'An organiser chose the word "{seed}" to settle ties. Another word can give '
    "another result, which is fair too.",
    "ties_server": "Ties were settled by a lot that the server drew once, and nobody chose.",
    "same_runs": "Set up separately, the same items and people had {n:earlier attempt}, most "
    "recently on {at:day}.",
    "similar_runs": "Set up separately, nearly the same items and people had {n:earlier attempt}, "
    "most recently on {at:day}.",
    "picked": "It was picked for publishing by {by}, over {n:later attempt}.",
    "limit_changed": "The most that you would pay was changed by {by}.",
}
"""`{n:attempt}` counts attempts, and `{at:day}` is the day of a timestamp."""


def words_of(record_format: int) -> Mapping[str, str]:
    return _FORMAT_2_WORDS if record_format <= 2 else WORDS


@dataclass(frozen=True)
class Line:
    codes: str
    """One for each sentence, with spaces between them."""
    values: Mapping[str, Any] = field(default_factory=dict)
    caution: bool = False
    """Whether it tells of something by which an organiser could have steered the result."""

    @property
    def text(self) -> str:
        return self.worded(WORDS)

    def worded(self, words: Mapping[str, str]) -> str:
        return _Wording().vformat(" ".join(words[c] for c in self.codes.split()), (), self.values)


class _Wording(Formatter):
    def format_field(self, value: Any, format_spec: str) -> str:
        if format_spec == "day":
            return day(value)
        return counted(value, *format_spec.split("/")) if format_spec else str(value)


def day(timestamp: str) -> str:
    year, month, number = map(int, timestamp[:10].split("-"))
    return f"{number} {_MONTHS.split()[month - 1]} {year}"
