"""How a result came about: the facts, and the same in sentences.

A record holds both, and verification words the facts again. So the sentences are part of format 2:
to reword one is to raise the format.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Literal

from evenhand.audit.parts import Count, Hash, Id, Strict, Timestamp
from evenhand.solver.phrases import counted

_MONTHS = "January February March April May June July August September October November December"

_GUARANTEES = {
    "balanced": "It was held to the full guarantee, called balanced: everyone's share, as nearly "
    "as whole things allow.",
    "prop1": "It was held only to the weaker guarantee, called prop1, which lets someone be one "
    "whole thing worse off than their share.",
}


class SentRanking(Strict):
    """What became of the last ranking that came through someone's own link."""

    sent_at: Timestamp | None
    """None if they sent none, and an organiser edited the one on file after the first version."""
    changed_by: str | None
    """The organiser whose ranking was used in its place."""
    items_changed_by: str | None
    """The organiser who added, removed or renamed items afterwards."""


class Elsewhere(Strict):
    """An earlier result of another problem, with the same items and people or nearly so."""

    job: Id
    at: Timestamp
    commitment: Hash | None
    exact: bool


class Replaced(Strict):
    job: Id
    published_at: Timestamp
    reason: str | None


class Publishing(Strict):
    at: Timestamp
    by: str
    runs_since: Count
    replaced: Replaced | None


@dataclass(frozen=True)
class Line:
    text: str
    caution: bool = False
    """Whether it tells of something by which an organiser could have steered the result."""


class Story(Strict):
    chosen_by: Literal["solver", "draw", "organiser", "amendment"]
    asked_by: str
    guarantee: Literal["balanced", "prop1"]
    period: Id | None
    """The rota's period that it is for. Its runs are counted apart from the problem's."""
    runs_before: Count
    ties: Literal["server", "names"]
    own_seed: str | None
    rankings: dict[str, SentRanking]
    """For those who sent one or had one edited. A receipt has only its own person's."""
    rankings_changed: Count
    rankings_entered: Count
    elsewhere: list[Elsewhere]
    publishings: list[Publishing]
    first_edition: Hash | None
    """The SHA-256 of the record as it was first signed, if this was signed again on publishing."""
    told: list[str]

    def worded(self) -> Story:
        return self.model_copy(update={"told": [line.text for line in self.lines()]})

    def lines(self) -> Iterator[Line]:
        yield self._chooser()
        weaker = self.guarantee == "prop1"
        why = " A rota does that to even out people's balances." * bool(weaker and self.period)
        yield Line(_GUARANTEES[self.guarantee] + why, weaker and not self.period)
        if self.chosen_by != "amendment":
            before = f"{counted(self.runs_before, 'run')} came before this one."
            yield Line(before, True) if self.runs_before else Line("No run came before this one.")
        if self.rankings_changed:
            people = counted(self.rankings_changed, "person", "people")
            yield Line(f"An organiser changed the ranking that {people} had sent.", True)
        if self.rankings_entered:
            people = counted(self.rankings_entered, "person", "people")
            edited = f"an organiser entered or changed the ranking of {people} who had sent none"
            yield Line(f"After it was set up, {edited}.", True)
        yield from self._ties()
        yield from self._elsewhere()
        for publishing in self.publishings:
            yield from _published(publishing)

    def _chooser(self) -> Line:
        if self.chosen_by == "organiser":
            return Line(f"This was chosen by hand, by {self.asked_by}. Evenhand checked it.", True)
        if self.chosen_by == "amendment":
            return Line(f"This is the period after a change by hand, by {self.asked_by}.")
        return Line(
            f"This was chosen by {'a draw' if self.chosen_by == 'draw' else 'the solver'}, and not "
            f"by a person. It was asked for by {self.asked_by}."
        )

    def _ties(self) -> Iterator[Line]:
        if self.chosen_by in ("solver", "draw") and self.own_seed:
            words = f'An organiser chose the seed "{self.own_seed}" to break ties.'
            yield Line(f"{words} Another seed can give another result, which is fair too.", True)
        elif self.chosen_by == "solver" and self.ties == "server":
            yield Line("Ties were broken by a seed that the server drew once, and nobody chose.")
        elif self.chosen_by == "solver":
            yield Line("Ties were broken by a fixed shuffle of the names, as they were spelt.")

    def _elsewhere(self) -> Iterator[Line]:
        draws = [other for other in self.elsewhere if other.commitment]
        others = [other for other in self.elsewhere if not other.commitment]
        for found, thing in ((draws, "earlier draw"), (others, "earlier run")):
            if found:
                same = "the same" if any(other.exact for other in found) else "nearly the same"
                yield Line(
                    f"Set up separately, {same} items and people had {counted(len(found), thing)}, "
                    f"most recently on {day(max(other.at for other in found))}.",
                    True,
                )


def _published(publishing: Publishing) -> Iterator[Line]:
    by, replaced = publishing.by, publishing.replaced
    if publishing.runs_since:
        later = counted(publishing.runs_since, "later run")
        yield Line(f"It was picked for publishing by {by}, over {later}.", True)
    if replaced:
        why = (
            f'The reason given: "{replaced.reason}"' if replaced.reason else "No reason was given."
        )
        yield Line(
            f"It replaced the result that was published on {day(replaced.published_at)}. That was "
            f"done by {by} on {day(publishing.at)}. {why}",
            True,
        )


def count_edits(rankings: Mapping[str, SentRanking]) -> tuple[int, int]:
    """How many were changed after being sent, and how many for someone who sent none."""
    edited = [sent.sent_at for sent in rankings.values() if sent.changed_by]
    return len(edited) - edited.count(None), edited.count(None)


def about_ranking(sent: SentRanking | None, ranked: bool) -> Line:
    """Whether someone's ranking is the one that they sent, said to them."""
    if sent is None and ranked:
        return Line("You sent no ranking. It used one that an organiser entered for you.", True)
    if sent is None:
        return Line("You sent no ranking, so it did not know what you wanted.", True)
    if sent.sent_at is None:
        edited = f"entered or changed by {sent.changed_by}"
        return Line(f"You sent no ranking yourself. The one that it used was {edited}.", True)
    when = day(sent.sent_at)
    if sent.changed_by:
        return Line(f"The ranking that you sent on {when} was changed by {sent.changed_by}.", True)
    used = f"It used the ranking that you sent on {when}."
    if by := sent.items_changed_by:
        return Line(f"{used} After that, items were added, removed or renamed by {by}.", True)
    return Line(used)


def day(timestamp: str) -> str:
    year, month, number = map(int, timestamp[:10].split("-"))
    return f"{number} {_MONTHS.split()[month - 1]} {year}"
