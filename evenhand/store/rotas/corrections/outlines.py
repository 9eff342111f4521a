"""What today's document makes of the periods that are published, from some day on.

This is what dividing again has to give out, and what shows that a period is out of date.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime, timedelta
from itertools import takewhile

from sqlalchemy import func, select

from evenhand.solver.dates import Pin, Schedule
from evenhand.solver.recurrence import Span
from evenhand.solver.roster.books.seams import Seam, duties_after, paired
from evenhand.solver.roster.duties import Duty
from evenhand.solver.roster.pins import pins_in
from evenhand.solver.rota import DutyStatus
from evenhand.store.database import Scope
from evenhand.store.problems import problems
from evenhand.store.rotas import duties, pins, scheduling
from evenhand.store.rotas.books import calling_off, openings
from evenhand.store.rotas.directory import Directory
from evenhand.store.rotas.tables import StoredDuty, StoredPeriod


@dataclass(frozen=True)
class Outline:
    span: Span
    period: StoredPeriod | None
    """None for a period of a corrected schedule, which does not exist yet."""
    staying: Sequence[StoredDuty]
    """The rows that are not divided again: what has begun, is ticked or skipped, or was split."""
    duties: Sequence[Duty]
    """The others as the document has them, all open."""
    rows: dict[Duty, StoredDuty]
    """For those of them that are published at this or another time of their day."""
    dropped: Sequence[StoredDuty]
    """Published, and no longer wanted."""
    pins: Sequence[Pin]
    """Those that the document has gained since the period was allocated."""


@dataclass(frozen=True)
class Outlines:
    periods: list[Outline]
    withdrawn: list[StoredPeriod]
    """Those that have not begun, from the first that the schedule no longer has."""


def of(scope: Scope, directory: Directory, schedule: Schedule, first_day: date) -> Outlines:
    since = max(directory.midnight(first_day), directory.local(scope.now))
    own = StoredPeriod.rota_id == directory.rota.id, openings.STANDING
    query = select(StoredPeriod).where(*own, StoredPeriod.end > since).order_by(StoredPeriod.start)
    periods = list(scope.session.scalars(query))
    covered = scope.session.scalar(
        select(func.max(StoredPeriod.end)).where(*own, StoredPeriod.end <= since)
    )
    kept: list[StoredPeriod] = []
    for period in periods:
        if not (_has_begun(period, since) or _on_schedule(period, schedule, covered, since)):
            break
        kept.append(period)
        covered = period.end
    withdrawn = periods[len(kept) :]

    found: list[Outline] = []
    for period in (period for period in kept if period.published):
        followed = any(other.published and other.start == period.end for other in periods)
        outline = _amended(scope, directory, period, since, found)
        found.append(_without_the_next_ones(outline) if followed else outline)
    published = [period for period in withdrawn if period.published]
    coming = scheduling.following(schedule, covered, covered or since) if published else iter(())
    # An hour's overlap with what is withdrawn is no reason to publish a further period.
    coming = takewhile(lambda span: span.first_day <= published[-1].span.last_day, coming)
    rows = [row for period in published for row in period.duties if _is_live(row)]
    spent = {
        pin
        for period in published
        for pin in set(pins_in(directory.problem, period.span)).difference(
            _new_pins(scope, directory, period)
        )
        if pin.day <= period.span.last_day
    }
    for span in takewhile(lambda span: span.start < published[-1].end, coming):
        seam = _seam(scope, directory, span, found)
        seam = seam if covered else replace(seam, resumed=_if_after(scope.now, span))
        stated = duties_after(directory.problem, span, seam)
        pairs = paired(stated, [directory.duty(row) for row in rows])
        held = {stated[new]: rows[old] for new, old in pairs.items()}
        rows = [row for row in rows if row not in held.values()]
        new = [pin for pin in pins_in(directory.problem, span) if pin not in spent]
        found.append(Outline(span, None, (), stated, held, (), new))
    return Outlines(found, withdrawn)


def _amended(
    scope: Scope,
    directory: Directory,
    period: StoredPeriod,
    since: datetime,
    earlier: list[Outline],
) -> Outline:
    problem = directory.problem
    span = Span(*map(directory.local, (period.start, period.end)))
    shown = [row for row in period.duties if not row.replaced]
    wholes = list(dict.fromkeys(row.whole for row in shown))
    under_way = _has_begun(period, since)  # Its chores for any time have then begun with it.
    ahead = [
        row
        for row in wholes
        if duties.lies_ahead(row.by_ids, since) and (row.by_ids.dated or not under_way)
    ]
    seam = _seam(scope, directory, span, earlier)
    if under_way:
        begun = openings.occurrences(directory, (row for row in shown if row.whole not in ahead))
        rest = Span(max(span.start, since), span.end)
        found = duties_after(problem, rest, Seam((*seam.duties, *begun), since))
        stated = [duty for duty in found if duty.dated and duties.lies_ahead(duty, since)]
    else:
        found = duties_after(problem, span, seam)
        stated = [duty for duty in found if duties.lies_ahead(duty, since)]

    regular = [row for row in ahead if not row.extra]
    pairs = paired(stated, [directory.duty(row) for row in regular])
    rows = {stated[new]: regular[old] for new, old in pairs.items()}
    settled = set()
    for duty, row in rows.items():
        split = row.replaced and directory.duty(row).slot == duty.slot
        if split or not (row.replaced or row.status.open or calling_off.called_off(row)):
            settled.add(row)
    wanted = {duty.occurrence for duty in stated}
    for row in ahead:
        extra = row.extra and (directory.duty(row).occurrence in wanted or row.pinned)
        if row not in rows.values() and (extra or not (row.replaced or row.status.open)):
            settled.add(row)
    free = {duty: row for duty, row in rows.items() if row not in settled}
    return Outline(
        span,
        period,
        [row for row in shown if row.whole not in ahead or row.whole in settled],
        [duty for duty in stated if duty not in rows or duty in free],
        free,
        [
            r
            for r in shown
            if r.whole in ahead and r.whole not in settled and r not in free.values()
        ],
        _new_pins(scope, directory, period),
    )


def _seam(scope: Scope, directory: Directory, span: Span, earlier: list[Outline]) -> Seam:
    """To the period before, as it would be."""
    if not (earlier and earlier[-1].span.end == span.start):
        return openings.seam(scope, directory, span)
    stated = (
        d for one in earlier for d in (*openings.occurrences(directory, one.staying), *one.duties)
    )
    first = openings.seam(scope, directory, earlier[0].span).duties
    seam = Seam.after(earlier[-1].span, [*first, *stated])
    return replace(
        seam,
        since=max(earlier[-1].span.start, scope.now),
        resumed=openings.resumed(directory, span),
    )


def _has_begun(period: StoredPeriod, since: datetime) -> bool:
    if period.span.first_day < since.date() and period.start < since:
        return True
    rows = (row for row in period.duties if row.status is not DutyStatus.SKIPPED)
    return any(r.status is DutyStatus.DONE or not duties.lies_ahead(r.by_ids, since) for r in rows)


def _on_schedule(
    period: StoredPeriod, schedule: Schedule, covered: datetime | None, since: datetime
) -> bool:
    """An end that is an hour or two out does no harm: the next period is joined to it."""
    after_a_gap = covered is not None and covered != period.start
    first = (None, period.start) if after_a_gap else (covered, covered or since)
    wanted = next(scheduling.following(schedule, *first), None)
    leeway = min(timedelta(hours=2), (period.end - period.start) / 12)
    return (
        wanted is not None
        and wanted.start.astimezone(UTC) == period.start
        and abs(wanted.end - period.end) <= leeway
    )


def _without_the_next_ones(outline: Outline) -> Outline:
    """A duty that has moved to before the period's end stays in the next, with whoever has it."""
    last = outline.span.end.date()
    own = (d for d in outline.duties if d in outline.rows or d.day < last or not d.dated)
    return replace(outline, duties=list(own))


def _is_live(row: StoredDuty) -> bool:
    return row.status is not DutyStatus.SKIPPED


def _if_after(moment: datetime, span: Span) -> datetime | None:
    return moment if moment > span.start else None


def _new_pins(scope: Scope, directory: Directory, period: StoredPeriod) -> list[Pin]:
    """An older one is spent: its duty is marked as pinned, and may have been swapped since."""
    now = pins_in(directory.problem, period.span)
    if not (now and period.job):
        return now
    then = problems.version(scope, directory.rota.problem, period.job.version).problem
    spent = set(pins.renamed(then.pins, *directory.names_since(period.job.version)))
    return [pin for pin in now if pin not in spent]
