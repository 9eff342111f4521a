"""A receipt's verification in three lines, for the person whose receipt it is."""

from __future__ import annotations

import json
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

from evenhand.audit.report import Check, Report
from evenhand.audit.story import SentRanking, about_ranking
from evenhand.audit.verify import verify
from evenhand.audit.wording import Line
from evenhand.solver.phrases import listed
from evenhand.solver.plan import AMENDED
from evenhand.solver.problem import Guarantee


@dataclass(frozen=True)
class Finding:
    about: Literal["fair", "ranking", "server"]
    answer: Literal["yes", "no", "note"]
    headline: str
    detail: str


@dataclass(frozen=True)
class ThreeLines:
    findings: tuple[Finding, Finding, Finding]
    report: Report


def three_lines(receipt: bytes, sent: SentRanking | None, keys: Sequence[str]) -> ThreeLines:
    """`sent` is handed in because a record of format 1 does not hold it."""
    data, report = json.loads(receipt), verify(receipt, server_keys=keys)
    whose, _signature, *content = report.checks
    ranking = _ranking(sent, "ranking" in data["person"], data["person"].get("cannot", []))
    server = (
        Finding(
            "server",
            "yes",
            "It came from this server.",
            "It bears the server's signature, unchanged.",
        )
        if whose.passed
        else Finding("server", "no", "It did not come from this server.", whose.statement)
    )
    if data["plan"]["guarantee"] == Guarantee.NONE:  # Its check of their share cannot pass.
        share = next((check for check in content if check.about == "fair"), None)
        content = [check for check in content if check is not share]
    failures = sorted((c for c in content if not c.passed), key=lambda c: c.about == "fair")
    fair = _failed(failures[0]) if failures else _fair(data, sent)
    return ThreeLines((fair, ranking, server), report)


def _failed(check: Check) -> Finding:
    headline = "It is not fair to you." if check.about == "fair" else "It does not pass its check."
    return Finding("fair", "no", headline, f"{check.statement} Tell the organiser.")


def _fair(receipt: dict[str, Any], sent: SentRanking | None) -> Finding:
    if receipt["plan"]["guarantee"] == Guarantee.NONE:
        detail = "It keeps your rules. The organiser chose not to hold it to fair shares."
        return Finding("fair", "note", "It was not checked for fairness.", detail)
    if sent and sent.sent_at and sent.changed_by:
        headline = "It is fair by the ranking that it used."
        return Finding("fair", "note", headline, "By the one that you sent, it may not be.")
    if by := (receipt["story"] or {}).get("limits", {}).get(receipt["person"]["name"]):
        headline = "It is fair by the limit on payments that it used."
        return Finding("fair", "note", headline, Line("limit_changed", {"by": by}).text)
    detail = "Worked out again just now: you have your share, if not always what you wanted most."
    if receipt["certificate"].get("agreed"):
        amended = "It was fair to you when it was divided, and nothing of yours has changed since"
        return Finding("fair", "note", "It is as you agreed.", f"{amended} without your agreement.")
    if receipt["plan"]["method"] == AMENDED:
        return Finding("fair", "note", "It is fair to you.", f"{detail} It has been amended.")
    if receipt["plan"]["type"] == "check":
        by_hand = "Many results can be fair, and this one was picked by hand."
        return Finding("fair", "note", "It is fair to you.", f"{detail} {by_hand}")
    return Finding("fair", "yes", "It is fair to you.", detail)


def _ranking(sent: SentRanking | None, ranked: bool, barred: list[str]) -> Finding:
    line = about_ranking(sent, ranked)
    detail = line.text + (f" An organiser ruled out {listed(barred)} for you." if barred else "")
    if sent is None or sent.sent_at is None:
        return Finding("ranking", "note", "It had no ranking from you.", detail)
    if sent.changed_by:
        return Finding("ranking", "no", "It did not use the ranking that you sent.", detail)
    answer: Literal["yes", "note"] = "note" if line.caution or barred else "yes"
    return Finding("ranking", answer, "It used your ranking.", detail)
