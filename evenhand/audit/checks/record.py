"""A whole record."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from evenhand.audit.canonical import canonical
from evenhand.audit.checks.best import best_checks
from evenhand.audit.checks.draw import draw_checks, promise, require_table
from evenhand.audit.checks.frame import frame_checks, story_check
from evenhand.audit.checks.period import period_checks
from evenhand.audit.checks.roster import duty_checks
from evenhand.audit.commitment import describe, describe_as_format_1
from evenhand.audit.conventions import decimals_in
from evenhand.audit.pinned import pinned_in
from evenhand.audit.report import Check
from evenhand.audit.shape import (
    Claims,
    FirstRecord,
    RecordDraw,
    SecondBody,
    SecondRecord,
    ThirdRecord,
)
from evenhand.audit.story import count_edits
from evenhand.formats.allocation import read_result
from evenhand.formats.document import read_stored
from evenhand.solver.explanation import verdict
from evenhand.solver.phrases import counted, listed
from evenhand.solver.plan import AMENDED
from evenhand.solver.problem import Problem
from evenhand.solver.replay import replays
from evenhand.solver.result import Result
from evenhand.solver.roster.result import RosterResult
from evenhand.solver.ties import Ties


def problem_in(record: FirstRecord) -> Problem:
    """The problem as it was solved, with what broke its ties."""
    problem = read_stored(record.problem)
    if isinstance(record, SecondRecord) and record.ties:
        return replace(problem, ties=Ties(**record.ties.model_dump()))
    return problem


def record_checks(record: FirstRecord) -> Iterator[Check]:
    problem, stated = problem_in(record), record.result
    if stated is None:
        yield from _without_result(record)
        return
    yield from frame_checks(record, drawn=record.draw is not None)
    Claims.model_validate(stated)
    result = read_result(problem, stated)
    if isinstance(result, RosterResult):
        yield from duty_checks(record, result)
    else:
        yield from _division_checks(record, result)
    yield Check(result.certificate.fair, verdict(result.certificate), "fair")
    if result.lottery:
        require_table(result.lottery)
    yield _figures(record, stated, result)
    if result.picking_sequence is not None or result.method == "picking":
        sequence = result.picking_sequence
        yield Check.of(
            sequence is not None and replays(result.shared, result.owners, sequence),
            "Picking in the stated order gives this allocation.",
            "No order of picking is stated that gives this allocation.",
        )
    yield from best_checks(record, result)
    if record.draw or result.lottery:
        yield from _lottery_checks(record, record.draw, result)
    if isinstance(record, SecondRecord):
        yield from period_checks(record, result)
        yield from _story_checks(record, result)


def _division_checks(record: FirstRecord, result: Result) -> Iterator[Check]:
    """That each copy is given out once at most was seen in reading the result."""
    if result.problem.each:
        places = counted(len(result.owners), "place")
        yield Check(
            True, f"No place goes to two people. {len(result.unfilled):,} of {places} stay empty."
        )
    else:
        copies = counted(len(result.owners), "item")
        yield Check(True, f"Everything that is shared out ({copies}) goes to exactly one person.")
    if (amended := result.certificate.amended) or result.method == AMENDED:
        yield Check.of(
            amended and result.method == AMENDED,
            f"It is what {counted(amended, 'amendment')} made of the first division.",
            "Its amendments do not fit its method.",
        )
    elif result.donates_debts and record.version > 2:
        yield Check(False, "It gives away something that is worth less than nothing.")


def _without_result(record: FirstRecord) -> Iterator[Check]:
    job = record.job
    cause = (job and job.error) or {}
    of_results = ("draw", "story", "ties", "proof", "period", "offsets", "decimals")
    stated = [member for member in of_results if getattr(record, member, None) not in (None, [])]
    if stated or not (job and job.status != "succeeded" and cause and record.log):
        yield Check(False, "It has no result, and yet is not the record of a job that gave none.")
    said = "The job gave no allocation, so nothing is shown to be fair."
    yield Check(False, f"{said} {cause.get('message', '')}".strip(), "fair")


def _figures(record: FirstRecord, stated: dict[str, Any], result: Result) -> Check:
    computed = result.to_dict()
    wrong = [
        key
        for key in sorted(stated.keys() | computed.keys())
        if key not in stated.keys() & computed.keys()
        or canonical(stated[key]) != canonical(computed[key])
    ]
    wrong += [key for key in ("method", "guarantee") if getattr(record.plan, key) != stated[key]]
    if isinstance(record, ThirdRecord) and not wrong:
        wrong += ["decimals"] * (record.decimals != decimals_in(stated))
        wrong += ["offsets"] * (bool(record.offsets) != ("period" in stated))
    return Check.of(
        not wrong,
        "The certificate and every figure in the result are as recomputed.",
        f"The result's {listed(wrong)} is missing or not as recomputed.",
    )


def _story_checks(record: SecondRecord, result: Result) -> Iterator[Check]:
    story, problem, ties = record.story, result.problem, result.problem.ties
    if story is None:
        if record.job or ties:
            yield Check(False, "It does not say how it came about.")
        return
    seed = story.own_seed or ""
    people, items = problem.person_positions.keys(), problem.item_positions.keys()
    yield story_check(
        record,
        story,
        story.rankings.keys() | story.limits.keys() <= people
        and story.pinned == pinned_in(result)
        and story.limits_changed == len(story.limits)
        and (story.rankings_changed, story.rankings_entered) == count_edits(story.rankings)
        and (story.ties == "server") == bool(ties)
        and (not ties or (people <= ties.people.keys() and items <= ties.items.keys()))
        and (problem.seed.startswith(seed[:250]) if story.period else problem.seed == seed),
    )


def _lottery_checks(
    record: FirstRecord, draw: RecordDraw | None, result: Result
) -> Iterator[Check]:
    lottery = result.lottery
    if draw is None or lottery is None or result.draw is None:
        raise KeyError("lottery" if draw else "draw")
    certificate, body = lottery.certificate, draw.commitment
    yield Check.of(
        not certificate.unfair_outcomes,
        f"Every outcome that could have been drawn is fair ({len(lottery.table):,} in all).",
        f"{counted(len(certificate.unfair_outcomes), 'outcome')} of the lottery would be unfair.",
        "fair",
    )
    yield promise(lottery.method, certificate.promise_kept)
    second = isinstance(body, SecondBody)
    frozen = (describe if second else describe_as_format_1)(record.problem, draw.salts, lottery)
    yield Check.of(
        all(getattr(body, key) == value for key, value in frozen.items()),
        "The commitment fixed this very problem, these rankings and this table.",
        "The commitment is to another problem, other rankings or another table.",
    )
    drawn = result.draw
    yield from draw_checks(record, draw, lottery, drawn.ticket, drawn.commitment, drawn.outcome)
    yield Check.of(
        result.division.allocation(lottery.owners(drawn.outcome)) == result.allocation,
        "The allocation is the outcome that was drawn.",
        "The allocation is not the outcome that was drawn.",
    )
