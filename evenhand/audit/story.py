"""How a result came about: the facts, and the lines that tell them."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Literal

from pydantic import Field

from evenhand.audit.parts import Count, Hash, Id, Strict, Timestamp
from evenhand.audit.wording import WORDS
from evenhand.audit.wording import Line as Line
from evenhand.audit.wording import day as day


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
    compared: bool = False
    """Whether the next run only tried another method on the same version."""


class Pinned(Strict):
    """The duties that pins placed, and why any of them stands against a rule."""

    duties: Count
    outsiders: Count
    reasons: list[str]


class Story(Strict):
    chosen_by: Literal["solver", "draw", "organiser", "amendment"]
    asked_by: str
    guarantee: Literal["balanced", "prop1", "none"]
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
    """The lines in words, for whoever reads the file itself."""
    compared: bool = False
    """Whether the run before it only tried another method on the same version."""
    limits: dict[str, str] = Field(default_factory=dict)
    """By name, the organiser who changed their `max_payment`. A receipt has only its person's."""
    limits_changed: Count = 0
    pinned: Pinned | None = None

    def worded(self, words: Mapping[str, str] = WORDS) -> Story:
        return self.model_copy(update={"told": [line.worded(words) for line in self.lines()]})

    def lines(self) -> Iterator[Line]:
        yield from self._chooser()
        if self.guarantee == "prop1" and self.period:
            yield Line("prop1 evening_out")
        else:
            yield Line(self.guarantee, caution=self.guarantee != "balanced")
        if self.chosen_by != "amendment" and self.runs_before > self.compared:
            yield Line("runs_before", {"n": self.runs_before}, caution=True)
        elif self.chosen_by != "amendment":
            yield Line("compared" if self.compared else "first_run")
        for code in ("rankings_changed", "rankings_entered", "limits_changed"):
            if people := getattr(self, code):
                yield Line(code, {"n": people}, caution=True)
        if self.chosen_by in ("solver", "draw") and self.own_seed:
            yield Line("own_seed", {"seed": self.own_seed}, caution=True)
        elif self.chosen_by == "solver":
            yield Line(f"ties_{self.ties}")
        yield from self._elsewhere()
        for publishing in self.publishings:
            yield from self._published(publishing)

    def about_limit(self, name: str) -> Line | None:
        by = self.limits.get(name)
        return Line("limit_changed", {"by": by}, caution=True) if by else None

    @property
    def _amends_a_division(self) -> bool:
        return self.chosen_by == "amendment" and not self.period

    def _chooser(self) -> Iterator[Line]:
        by = {"by": self.asked_by}
        if self.chosen_by == "solver" and (pinned := self.pinned):
            yield Line("around_pins", by | {"n": pinned.duties}, caution=True)
            if pinned.outsiders:
                yield Line("outsiders", {"n": pinned.outsiders})
            for reason in pinned.reasons:
                yield Line("rule_excused reason", {"reason": reason}, caution=True)
        elif self._amends_a_division:
            yield Line("division_amended", by)
        else:
            yield Line(f"by_{self.chosen_by}", by, caution=self.chosen_by == "organiser")

    def _elsewhere(self) -> Iterator[Line]:
        for things, drawn in (("draws", True), ("runs", False)):
            if found := [other for other in self.elsewhere if bool(other.commitment) == drawn]:
                how = "same" if any(other.exact for other in found) else "similar"
                values = {"n": len(found), "at": max(other.at for other in found)}
                yield Line(f"{how}_{things}", values, caution=True)

    def _published(self, publishing: Publishing) -> Iterator[Line]:
        values = {"by": publishing.by, "at": publishing.at, "n": publishing.runs_since}
        if publishing.runs_since > publishing.compared:
            yield Line("picked", values, caution=True)
        elif publishing.compared:
            yield Line("compared")
        if replaced := publishing.replaced:
            values |= {"since": replaced.published_at, "reason": replaced.reason}
            why = "reason" if replaced.reason else "no_reason"
            yield Line(f"replaced {why}", values, caution=not self._amends_a_division)


def count_edits(rankings: Mapping[str, SentRanking]) -> tuple[int, int]:
    """How many were changed after being sent, and how many for someone who sent none."""
    edited = [sent.sent_at for sent in rankings.values() if sent.changed_by]
    return len(edited) - edited.count(None), edited.count(None)


def about_ranking(sent: SentRanking | None, ranked: bool) -> Line:
    """Whether someone's ranking is the one that they sent, said to them."""
    if sent is None:
        return Line("ranked_for_you" if ranked else "unranked", caution=True)
    values = {"at": sent.sent_at, "by": sent.changed_by or sent.items_changed_by}
    if sent.changed_by:
        return Line("ranking_changed" if sent.sent_at else "ranking_entered", values, caution=True)
    if sent.items_changed_by:
        return Line("ranking_used items_changed", values, caution=True)
    return Line("ranking_used", values)
