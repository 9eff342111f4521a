"""How published duties that have not begun differ from what today's document would give."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime
from enum import StrEnum
from importlib.metadata import version

from sqlalchemy import func, select

from evenhand.solver.errors import BadInput
from evenhand.solver.problem import Problem
from evenhand.solver.roster.breaches import Breach
from evenhand.solver.roster.duties import Duty, Timing
from evenhand.solver.roster.explanations import words
from evenhand.solver.roster.pins import Pinboard
from evenhand.store.database import Scope
from evenhand.store.events import emit
from evenhand.store.problems import problems
from evenhand.store.rotas.books import openings
from evenhand.store.rotas.corrections import outlines
from evenhand.store.rotas.corrections.outlines import Outline
from evenhand.store.rotas.directory import Directory
from evenhand.store.rotas.events import OrganiserNeeded
from evenhand.store.rotas.tables import Rota, RotaState, StoredPeriod

ZONE_DATA = version("tzdata")


class MismatchKind(StrEnum):
    SCHEDULE = "schedule"
    TIMES = "times"
    ZONE_DATA = "zone-data"
    """The document is as it was, but the law has changed the clocks."""
    DUTIES = "duties"
    PIN = "pin"
    RULE = "rule"


@dataclass(frozen=True)
class Mismatch:
    kind: MismatchKind
    day: date
    published: Duty | None = None
    wanted: Duty | None = None
    breach: Breach | None = None

    @property
    def sentence(self) -> str:
        was, now, day = self.published, self.wanted, words.day(self.day)
        law = "The time zone's rules have changed. " if self.kind is MismatchKind.ZONE_DATA else ""
        if self.breach:
            return f"{self.breach.sentence} The rule is newer than the period."
        if self.kind is MismatchKind.PIN and now:
            return f"{words.named(now)} is published without its pin."
        if was and now and words.hours_of(was) == words.hours_of(now):
            what = "in another time zone" if was.effort == now.effort else "with another effort"
            return f"{words.named(was)} is published {what} than it now has."
        if was and now:
            old, new = (words.hours_of(duty) or "any time" for duty in (was, now))
            return f"{law}{was.item} on {day} is published for {old}, and should be {new}."
        if was:
            return f"{words.named(was)} is published, but the rota no longer has it."
        if now:
            return f"{words.named(now)} is not among the published duties."
        return f"The published period from {day} does not start or end as the schedule says."


def applies_from(scope: Scope, rota: Rota) -> datetime | None:
    """When the first period that an edit would reach begins. None if nothing ahead is allocated."""
    own = (
        StoredPeriod.rota_id == rota.id,
        StoredPeriod.end > scope.now,
        openings.counting(scope.now),
    )
    end = scope.session.scalar(select(func.max(StoredPeriod.end)).where(*own))
    return end and Directory.of(scope, rota).local(end)


def find(scope: Scope, rota: Rota) -> list[Mismatch]:
    """The earliest first. Absences are not among them: a repair sees to those."""
    directory = Directory.of(scope, rota)
    if rota.state is not RotaState.ACTIVE or directory.problem.schedule is None:
        return []
    today = directory.local(scope.now).date()
    try:
        found = outlines.of(scope, directory, directory.problem.schedule, today)
    except BadInput:  # It has more duties than a period may, which the next period will say.
        return []
    mismatches = [m for outline in found.periods for m in _of(scope, directory, outline)]
    for period in (period for period in found.withdrawn if period.published):
        if not _same_times(_as_allocated(scope, directory, period), directory.problem):
            mismatches.append(Mismatch(MismatchKind.SCHEDULE, period.span.first_day))
    return sorted(mismatches, key=lambda mismatch: mismatch.day)


def check_zone_data(scope: Scope, rota: Rota) -> None:
    """Tell the organisers, once for each release of the data, if it moves a published duty."""
    if rota.zone_data == ZONE_DATA:
        return
    rota.zone_data, rota.forecast = ZONE_DATA, None
    if moved := [m for m in find(scope, rota) if m.kind is MismatchKind.ZONE_DATA]:
        subject = f"A change of the clocks moves duties of {rota.problem.name}"
        mend = (
            "Choose Divide again to put them back at their local times. Nothing moves until then."
        )
        emit(scope, OrganiserNeeded(rota.id, subject, f"{moved[0].sentence}\n\n{mend}"))


def _of(scope: Scope, directory: Directory, outline: Outline) -> Iterator[Mismatch]:
    if (period := outline.period) is None:  # Its own mismatch says enough, but for the clocks.
        for duty, held in outline.rows.items():
            moved = (was := directory.duty(held)).timing is Timing.CLOCK and was.start != duty.start
            if moved and _same_times(
                _as_allocated(scope, directory, held.period), directory.problem
            ):
                yield Mismatch(MismatchKind.ZONE_DATA, duty.day, was, duty)
        return
    then, problem = _as_allocated(scope, directory, period), directory.problem
    retimed = MismatchKind.ZONE_DATA if _same_times(then, problem) else MismatchKind.TIMES
    for duty in outline.duties:
        if (row := outline.rows.get(duty)) is None or not (row.status.open or row.replaced):
            yield Mismatch(MismatchKind.DUTIES, duty.day, wanted=duty)
        elif (was := directory.duty(row)).occurrence != duty.occurrence:
            yield Mismatch(retimed, duty.day, was, duty)
        elif was.effort != duty.effort:
            yield Mismatch(MismatchKind.DUTIES, duty.day, was, duty)
    for row in outline.dropped:
        if row.whole not in outline.rows.values():
            yield Mismatch(MismatchKind.DUTIES, row.by_ids.day, directory.duty(row))
    yield from _unkept(scope, directory, period, outline, then)


def _unkept(
    scope: Scope, directory: Directory, period: StoredPeriod, outline: Outline, then: Problem
) -> Iterator[Mismatch]:
    """The pins and rules that have come since the period was allocated."""
    problem, held = directory.problem, directory.held(period.duties)
    board, free = Pinboard(held), Pinboard(d for d, row in outline.rows.items() if not row.pinned)
    for pin in outline.pins:
        if not board.holding(pin) and (meant := free.meant_by(pin)):
            yield Mismatch(MismatchKind.PIN, meant[0].day, wanted=meant[0])
    if new := {n for n, rule in enumerate(problem.rules) if rule not in then.rules}:
        movable = {directory.duty(row) for row in outline.rows.values() if not row.reason}
        nearby = openings.nearby(scope, directory, period.start, period.end, without=[period])
        for breach in directory.checker.breaches(held, nearby, outline.span):
            first = min((duty.day for duty in movable.intersection(breach.duties)), default=None)
            if not first and (lacking := breach.violation.days):
                days = (duty.day for duty in movable if lacking[0] <= duty.day <= lacking[1])
                first = min(days, default=None)
            if breach.rule in new and first:
                yield Mismatch(MismatchKind.RULE, first, breach=breach)


def _as_allocated(scope: Scope, directory: Directory, period: StoredPeriod) -> Problem:
    number = period.job.version if period.job else None
    return problems.version(scope, directory.rota.problem, number).problem


def _same_times(then: Problem, now: Problem) -> bool:
    whens = ([item.when for item in one.items] for one in (then, now))
    return then.schedule == now.schedule and next(whens) == next(whens)
