"""The commands that allocate or certify, with no server and no database."""

from __future__ import annotations

import sys
from typing import Any

import click

import evenhand
from evenhand.cli import options, show, show_roster
from evenhand.cli.progress import progress
from evenhand.formats.export import period_tables, result_tables
from evenhand.solver.plan import DEFAULT_TIME_LIMIT, METHODS, Task
from evenhand.solver.problem import Problem
from evenhand.solver.result import Result
from evenhand.solver.roster.period import Period
from evenhand.solver.rota import period_problem

_output = options.together(options.as_json, options.exporting)


@click.command()
@options.problem_file
@click.option("--method", type=click.Choice(METHODS[Task.SOLVE]), default="preferred")
@options.searching
@_output
def solve(
    problem: Problem,
    method: str,
    guarantee: str | None,
    best_effort: bool,
    time_limit: float,
    **how: Any,
) -> None:
    with progress() as report:
        result = evenhand.solve(
            problem,
            method,
            guarantee,
            best_effort=best_effort,
            time_limit=time_limit,
            progress=report,
        )
    _report(result, **how)


@click.command()
@options.problem_file
@options.searching
@_output
def optimise(
    problem: Problem, guarantee: str | None, best_effort: bool, time_limit: float, **how: Any
) -> None:
    with progress() as report:
        result = evenhand.optimise(
            problem,
            guarantee or "balanced",
            best_effort=best_effort,
            time_limit=time_limit,
            progress=report,
        )
    _report(result, **how)


@click.command()
@options.problem_file
@click.option("--method", type=click.Choice(METHODS[Task.LOTTERY]))
@click.option("--record", metavar="FILE", help="Write the audit record, which `verify` checks.")
@_output
def lottery(problem: Problem, method: str | None, record: str | None, **how: Any) -> None:
    _report(evenhand.lottery(problem, method, record=record), **how)


@click.command()
@options.problem_file
@click.argument("allocation")
@options.guarantee
@_output
def check(problem: Problem, allocation: str, guarantee: str | None, **how: Any) -> None:
    _report(evenhand.check(problem, allocation, guarantee or "balanced"), **how)


@click.command()
@options.problem_file
@click.option("--periods", type=click.IntRange(1, 10_000), required=True)
@click.option("--time-limit", default=DEFAULT_TIME_LIMIT, help="Seconds, for each period.")
@_output
def rota(
    problem: Problem,
    periods: int,
    time_limit: float,
    as_json: bool,
    output: str | None,
    table: str | None,
) -> None:
    with progress(periods) as report:
        found = evenhand.rota(problem, periods, time_limit=time_limit, progress=report)
    if output:
        duties = [(period.span, period.duties) for period in found]
        options.export(period_tables(list(problem.person_positions), duties), output, table)
    if as_json:
        options.print_json({"periods": [period.to_dict() for period in found]})
    else:
        click.echo(show_roster.rota(found))
    sys.exit(3 if any(map(_impossible, found)) else not all(period.fair for period in found))


def _impossible(period: Period) -> bool:
    """A roster may leave a duty open, but a plain list of items has to be given out whole."""
    if not period.problem.is_plain:
        return period.result is None and not period.fair
    return bool(period.open) and period_problem(period.problem, period.span) is not None


def _report(result: Result, as_json: bool, output: str | None, table: str | None) -> None:
    if output:
        options.export(result_tables(result), output, table)
    if as_json:
        options.print_json(result.to_dict(), indent=None if result.lottery else 2)
    else:
        click.echo(show.result(result))
    sys.exit(not result.certificate.kept)
