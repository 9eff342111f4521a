"""A roster's duties."""

from __future__ import annotations

from collections.abc import Iterator

from evenhand.audit.report import Check
from evenhand.audit.shape import FirstRecord, SecondRecord
from evenhand.solver.phrases import counted
from evenhand.solver.roster.books.seams import Seam
from evenhand.solver.roster.request import one_off
from evenhand.solver.roster.result import RosterResult


def duty_checks(record: FirstRecord, result: RosterResult) -> Iterator[Check]:
    """The rules and the guarantee are in the certificate. This is about which duties there are."""
    if not isinstance(record, SecondRecord) or record.story is None:
        raise ValueError("it has duties, which only a job's record of format 2 can have")
    period, duties = result.period, counted(len(result.duties), "duty", "duties")
    if record.story.chosen_by == "amendment":
        yield Check(True, f"It has the period's {duties} as they stood after a change.")
        return
    first = record.story.period or (
        period.span == one_off(result.problem).span and not period.opening.nearby
    )
    stated = record.period and record.period.seam
    seam = Seam.from_dict(stated.model_dump(by_alias=True)) if stated else None
    yield Check.of(
        first and result.as_scheduled(seam),
        f"Its {duties} are just those that the problem has then. {len(period.open):,} are open.",
        "Its duties are not those that the problem has then.",
    )
