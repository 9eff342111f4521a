"""A rota by people and days, as JSON and as tables."""

from __future__ import annotations

from datetime import date, timedelta

from flask import Response
from pydantic import BaseModel, Field

from evenhand.store.database import Scope
from evenhand.store.rotas.directory import Directory
from evenhand.store.rotas.views import exports, grid
from evenhand.store.rotas.views.grid import Absence, Grid, Line, Severity
from evenhand.web import transfers
from evenhand.web.api.models import Answer, ExportQuery, file_answer
from evenhand.web.api.rotas.models import DutyDetail, blueprint
from evenhand.web.context import reading

_USUAL_DAYS = 31


class GridQuery(BaseModel):
    first: date | None = Field(
        None, alias="from", description="Default: today, in the rota's zone."
    )
    until: date | None = Field(None, description="Included. Default: 31 days. At most a year.")
    who: str | None = Field(None, description="Only this person, or this group.")


class GridExportQuery(GridQuery, ExportQuery):
    pass


class GridTotals(Answer):
    duties: int
    effort: float
    hours: float = Field(description="On the clock, or else the effort if that is a time.")


class GridWish(Answer):
    day: date
    want: bool
    what: list[str]
    met: bool


class GridLine(Answer):
    name: str
    duties: list[int] = Field(description="Positions in the grid's `duties`.")
    totals: GridTotals = Field(description="Of the duties that start on these days.")
    tallies: dict[str, GridTotals]
    absences: dict[date, Absence]
    wishes: list[GridWish]


class GridCover(Answer):
    filled: int
    wanted: int


class GridBreach(Answer):
    rule: int | str = Field(description="A rule's position, or a name such as `overlap`.")
    severity: Severity = Field(description="`excused` has a reason, and `missed` is a soft rule.")
    people: list[str]
    first_day: date
    last_day: date
    sentence: str


class GridDetail(Answer):
    days: list[date]
    duties: list[DutyDetail] = Field(description="With drafts, and without what was skipped.")
    people: list[GridLine]
    cover: dict[str, dict[date, GridCover]] = Field(description="By item, and then by day.")
    broken_rules: list[GridBreach] = Field(description="Those that touch a duty still to end.")


@blueprint.get("/rotas/<problem_id>/grid")
@blueprint.input(GridQuery, "query", arg_name="query")
@blueprint.output(GridDetail)
def get_grid(problem_id: str, query: GridQuery) -> GridDetail:
    """Get people by days, with totals, cover, absences, wishes and broken rules"""
    with reading() as scope:
        found = _asked(scope, Directory.of(scope, problem_id), query)
    breaches = [
        GridBreach(
            rule=finding.breach.rule,
            severity=finding.severity,
            people=finding.breach.people,
            first_day=finding.breach.days[0],
            last_day=finding.breach.days[1],
            sentence=finding.sentence,
        )
        for finding in found.findings
    ]
    return GridDetail.model_validate(
        {"days": found.days, "duties": found.duties, "cover": found.cover}
        | {"people": [_line(found, line) for line in found.lines], "broken_rules": breaches}
    )


@blueprint.get("/rotas/<problem_id>/duties/export")
@blueprint.input(GridExportQuery, "query", arg_name="query")
@blueprint.doc(responses=file_answer("Tables: list, grid, hours."))
def export_duties(problem_id: str, query: GridExportQuery) -> Response:
    """Get some days of a rota as CSV or a workbook, with drafts included and marked"""
    with reading() as scope:
        directory = Directory.of(scope, problem_id)
        found = _asked(scope, directory, query)
        name = f"{directory.rota.problem.name} {found.days[0]} {found.days[-1]}"
    return transfers.download_tables(exports.tables(found), name)


def _asked(scope: Scope, directory: Directory, query: GridQuery) -> Grid:
    first = query.first or grid.today_in(directory.problem, scope.now)
    usual = min(first, date.max - timedelta(_USUAL_DAYS)) + timedelta(_USUAL_DAYS - 1)
    return grid.between(scope, directory, first, query.until or usual).narrowed_to(query.who)


def _line(found: Grid, line: Line) -> GridLine:
    return GridLine.model_validate(
        {
            "name": line.name,
            "duties": [n for n, duty in enumerate(found.duties) if grid.holder(duty) == line.name],
            "totals": found.totals(line),
            "tallies": {name: found.totals(line, name) for name in found.tallies},
            "wishes": [
                vars(wish) | {"met": met}
                for cell in line.cells.values()
                for wish, met in cell.wishes.items()
            ],
            "absences": {day: cell.absence for day, cell in line.cells.items() if cell.absence},
        }
    )
