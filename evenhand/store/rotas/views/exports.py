"""A stretch of a rota as tables: the list, the grid, and hours for payroll. Drafts are marked."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction

from evenhand.formats.export import Table, Value
from evenhand.solver.problem import plain
from evenhand.solver.roster.duties import Timing
from evenhand.solver.rota import DutyStatus
from evenhand.store.rotas.duties import NamedDuty
from evenhand.store.rotas.views.grid import (
    Absence,
    Cell,
    Grid,
    Line,
    holder,
    hours_of,
    is_uncovered,
)

PUBLISHED, IN_REVIEW, DRAFT = "Published", "In review", "Draft"
NOT_WORKED = "Not worked"

_ABSENCES = {Absence.AWAY: "(away)", Absence.UNAVAILABLE: "(not free)"}


def tables(grid: Grid) -> list[Table]:
    lines = grid.lines + [grid.open] * grid.shows_open
    names = {line.name for line in lines}
    listed = [duty for duty in grid.duties if holder(duty) in names]
    return [_list(grid, listed), _grid(grid, lines), _hours(grid)]


def state(duty: NamedDuty) -> str:
    return PUBLISHED if duty.published else DRAFT if duty.draft else IN_REVIEW


def _list(grid: Grid, duties: Sequence[NamedDuty]) -> Table:
    def row(duty: NamedDuty) -> list[Value]:
        # A workbook's times have no zone, so these are on the rota's own clock.
        times = [moment.replace(tzinfo=None) for moment in (duty.start, duty.end)]
        return [
            *(duty.day, duty.item, holder(duty)),
            *(times if duty.timing is Timing.CLOCK else (duty.day, duty.last_day)),
            *(_rounded(hours_of(grid.problem, duty)) or None, plain(duty.effort), state(duty)),
            duty.mark or duty.cause or {"done": "Done", "undone": "Not done"}.get(duty.status),
        ]

    header = "Day", "Item", "Person", "Start", "End", "Hours", "Effort", "State", "Note"
    return Table("List", header, list(map(row, duties)))


def _grid(grid: Grid, lines: Sequence[Line]) -> Table:
    def held(duties: Sequence[NamedDuty]) -> str | None:
        marked = (d.item if d.published else f"{d.item} ({state(d).lower()})" for d in duties)
        return ", ".join(marked) or None

    def said(cell: Cell) -> str | None:
        absence = cell.absence and _ABSENCES.get(cell.absence)
        return " ".join(filter(None, (held(cell.duties), absence))) or None

    undated = any(line.undated for line in lines)
    rows = [
        [line.name or "(open)", *map(said, line.cells.values()), *[held(line.undated)] * undated]
        for line in lines
    ]
    return Table("Grid", ["Person", *grid.days, *["Any time"] * undated], rows)


def _hours(grid: Grid) -> Table:
    """What is not published, or not worked, has rows of its own, so that it is not paid for."""
    items = list(dict.fromkeys([*grid.cover, *(duty.item for duty in grid.duties)]))
    tallies = {name: counted for name, counted in grid.tallies.items() if name not in items}
    timed = any(hours_of(grid.problem, duty) for duty in grid.duties)

    def row(line: Line, held: Sequence[NamedDuty], stage: str) -> list[Value]:
        def hours(some: Sequence[NamedDuty]) -> Value:
            each = (hours_of(grid.problem, duty) * _for_pay(duty)[stage] for duty in some)
            return _rounded(sum(each, Fraction(0)))

        def size(some: Sequence[NamedDuty]) -> Value:
            return hours(some) if timed else len(some)

        effort = sum((duty.effort * _for_pay(duty)[stage] for duty in held), Fraction(0))
        return [
            *(line.name, grid.days[0], grid.days[-1], stage),
            *(len(held), hours(held), plain(effort)),
            *(size([duty for duty in held if duty.item == item]) for item in items),
            *(size([duty for duty in held if duty in counted]) for counted in tallies.values()),
        ]

    rows = [
        row(line, held, stage)
        for line in grid.lines
        for stage in (PUBLISHED, NOT_WORKED, IN_REVIEW, DRAFT)
        if (held := [duty for duty in line.counted if _for_pay(duty).get(stage)])
        or stage == PUBLISHED
    ]
    parts = [f"{name} ({'hours' if timed else 'duties'})" for name in (*items, *tallies)]
    header = "Person", "From", "Until", "State", "Duties", "Hours", "Effort", *parts
    return Table("Hours", header, rows)


def _for_pay(duty: NamedDuty) -> dict[str, Fraction]:
    """The part of it that is in each kind of row."""
    if duty.published and 0 < duty.worked < 1:
        return {PUBLISHED: duty.worked, NOT_WORKED: 1 - duty.worked}
    missed = duty.status is DutyStatus.UNDONE or is_uncovered(duty)
    return {NOT_WORKED if duty.published and missed else state(duty): Fraction(1)}


def _rounded(hours: Fraction) -> int | float:
    return plain(round(hours, 4))
