"""A rota's period: that its balances follow from the period before and from its duties."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace
from fractions import Fraction

from evenhand.audit.report import Check
from evenhand.audit.shape import PeriodMember, SecondRecord
from evenhand.audit.tallies import further_balances
from evenhand.solver.phrases import listed
from evenhand.solver.result import Result
from evenhand.solver.roster.books.opening import Opening
from evenhand.solver.roster.duties import Duty, Timing, read_duties
from evenhand.solver.roster.result import RosterResult


def period_checks(record: SecondRecord, result: Result) -> Iterator[Check]:
    stated, story = record.period, record.story
    if stated is None:
        # A period that 0.1.0 queued, or one that is certified again after a change, states none.
        if story and story.period and story.chosen_by != "amendment" and result.problem.is_roster:
            raise KeyError("period")
        return
    duties = read_duties(row.model_dump(by_alias=True) for row in stated.duties)
    open_ = {str(position) for position, duty in enumerate(duties) if duty.open}
    yield Check.of(
        story
        and story.period == stated.id
        and stated.causes.keys() == open_
        and _are_the_results(stated, duties, result),
        "The period's duties are those of the result.",
        "The period or its duties are not those of the result.",
    )

    before, last = (
        _numbers(stated.before),
        _numbers(stated.previous.after if stated.previous else {}),
    )
    between = _numbers(stated.between)
    moved = listed([f"{name} {float(change):+.4g}" for name, change in between.items()])
    everyone = result.problem.person_positions.keys()
    start = "follow from the period before" if stated.previous else "are the rota's first"
    yield Check.of(
        everyone <= stated.before.keys()
        and before == _numbers({n: last.get(n, 0) + between.get(n, 0) for n in last | between}),
        f"The opening balances {start}." + (f" Entered since then: {moved}." if moved else ""),
        "The opening balances do not follow from the period before.",
    )
    busy = result.period.opening.busy if isinstance(result, RosterResult) else {}
    after = Opening(before, busy=busy).after(result.problem, duties).balances
    yield Check.of(
        stated.after.keys() == stated.before.keys() and _numbers(stated.after) == _numbers(after),
        "Each closing balance is the opening one, plus what they hold, less what is due to them.",
        "The closing balances do not follow from the opening ones and the duties.",
    )
    yield from _further_checks(stated, result)


def _further_checks(stated: PeriodMember, result: Result) -> Iterator[Check]:
    if isinstance(result, RosterResult):
        opening = replace(
            result.period.opening,
            tallies={name: _numbers(own.before) for name, own in (stated.tallies or {}).items()},
            wishes=_numbers(stated.wishes.before if stated.wishes else {}),
        )
        result = replace(result, period=replace(result.period, opening=opening))
    given = stated.model_dump(include={"tallies", "wishes"}, exclude_unset=True)
    if (computed := further_balances(result)) or given:
        yield Check.of(
            given == computed,
            f"The balances of its {listed(list(computed))} follow from its duties too.",
            "The balances of its tallies or wishes do not follow from its duties.",
        )


def follows(record: object, earlier: object) -> Check:
    """Whether one record's period starts from what another's ended with."""
    wrong = Check(False, "It does not follow from the earlier record that you gave.")
    if not (isinstance(record, SecondRecord) and isinstance(earlier, SecondRecord)):
        return wrong
    previous = record.period and record.period.previous
    if not (previous and earlier.period and earlier.job and previous.job == earlier.job.id):
        return wrong
    stated, signed = _numbers(previous.after), _numbers(earlier.period.after)
    # Whoever was renamed in between has the same balance under another name.
    kept = stated.keys() & signed.keys()
    if any(stated[name] != signed[name] for name in kept):
        return wrong
    if sorted(stated.values()) != sorted(signed.values()):
        return wrong
    return Check(True, "It starts from the balances with which the earlier record ends.")


def _are_the_results(stated: PeriodMember, duties: tuple[Duty, ...], result: Result) -> bool:
    if isinstance(result, RosterResult):
        span, earlier = result.period.span, result.period.opening.nearby
        return (
            (stated.start, stated.end) == (span.start.isoformat(), span.end.isoformat())
            and duties == result.duties
            and read_duties(row.model_dump(by_alias=True) for row in stated.earlier) == earlier
        )
    given = Counter((item, name) for name, own in result.allocation.items() for item in own)
    undated = stated.start, stated.end, "1", Timing.PERIOD
    return (
        given == Counter((duty.item, duty.person) for duty in duties)
        and all((row.start, row.end, row.effort, row.timing) == undated for row in stated.duties)
        and {(duty.item, duty.copy) for duty in duties}
        == {(item.name, copy) for item in result.problem.items for copy in range(item.count)}
        and not stated.earlier
    )


def _numbers(balances: Mapping[str, str | Fraction | int]) -> dict[str, Fraction]:
    """Without the zeros, which a missing name stands for too."""
    return {name: number for name, text in balances.items() if (number := Fraction(text))}
