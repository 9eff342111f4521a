"""Options and output that several commands share."""

from __future__ import annotations

import functools
import json
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any

import click

from evenhand.formats.export import Table, write_tables
from evenhand.formats.options import Layout, Options, Subject
from evenhand.formats.reader import read_problem
from evenhand.library import open_file, write_file
from evenhand.solver.errors import BadInput, Fault
from evenhand.solver.plan import DEFAULT_TIME_LIMIT
from evenhand.solver.problem import Guarantee, Kind

Command = Callable[..., Any]
Decorator = Callable[[Command], Command]


def together(*decorators: Decorator) -> Decorator:
    return lambda command: functools.reduce(lambda c, d: d(c), reversed(decorators), command)


as_json = click.option("--json", "as_json", is_flag=True, help="Print JSON.")
guarantee = click.option(
    "--guarantee", type=click.Choice([g.value for g in Guarantee]), help="Default: balanced."
)
searching = together(
    guarantee,
    click.option("--best-effort", is_flag=True, help="If nothing is fair, give the nearest."),
    click.option("--time-limit", default=DEFAULT_TIME_LIMIT, help="Seconds, for a long search."),
)
_exporting = together(
    click.option("--output", "-o", metavar="FILE", help="Also write a .csv or .xlsx file."),
    click.option("--table", help="Write only this table, such as odds or settlement."),
)

_reading = together(
    click.option("--kind", type=click.Choice([kind.value for kind in Kind])),
    click.option(
        "--as",
        "subject",
        type=click.Choice([subject.value for subject in Subject]),
        help="What the table is.",
    ),
    click.option("--into", metavar="FILE", help="The problem that a sheet of absences adds to."),
    click.option("--takeover", metavar="DATE", help="The day from which a rota so far carries on."),
    click.option("--zone", help="The time zone of a rota so far, such as Europe/Lisbon."),
    click.option("--layout", type=click.Choice([layout.value for layout in Layout])),
    click.option(
        "--mapping", multiple=True, metavar="FILE", help="A table's mapping, or its JSON."
    ),
    click.option("--scores", is_flag=True, help="Numbers are points: higher is more wanted."),
    click.option("--case", type=click.Choice(["match", "ignore"]), help="Letter case in names."),
    click.option("--encoding", help="Such as cp1252."),
    click.option("--decimal", type=click.Choice([".", ","]), help="The decimal mark."),
    click.option("--sheet", help="The sheet that holds the rankings."),
    click.option("--share", "shares", multiple=True, metavar="NAME=SHARE"),
    click.option("--items", metavar="FILE", help="A table of copies, categories and values."),
    click.option("--costs", metavar="FILE", help="A grid of costs, for optimise."),
    click.option("--maximise", "--maximize", is_flag=True, help="The costs are benefits."),
    click.option("--each", type=int, help="Everyone gets this many, and places may stay empty."),
    click.option("--copies", type=int, help="Of each item for which the file gives no number."),
    click.option("--distinct", is_flag=True, help="Nobody gets two copies of one item."),
    click.option(
        "--negative", type=click.Choice(["debts", "items"]), help="What values below zero are."
    ),
)


def exporting(command: Command) -> Command:
    """Add --output and --table, and check them before any work is done."""

    @functools.wraps(command)
    def checked(**given: Any) -> Any:
        if given["table"] and not given["output"]:
            raise BadInput.at("--table", "This chooses what --output writes. Give that a file too.")
        return command(**given)

    return _exporting(checked)


def reading_options(command: Command) -> Command:
    """Add the options that say how to read a file, and pass them on as one `options`."""

    @functools.wraps(command)
    def with_options(**given: Any) -> Any:
        fields = {name: given.pop(name) for name in Options.__dataclass_fields__ if name in given}
        fields["mapping"] = [m if m.startswith("{") else open_file(m) for m in fields["mapping"]]
        for name in ("items", "costs"):
            fields[name] = fields[name] and open_file(fields[name])
        fields["into"] = fields["into"] and read_problem(open_file(fields["into"])).problem
        return command(options=Options.from_words(**fields), **given)

    return _reading(with_options)


def problem_file(command: Command) -> Command:
    """Add FILE and its reading options, and pass on the `problem` that they give."""

    @functools.wraps(command)
    def with_problem(file: str, options: Options, **given: Any) -> Any:
        reading = read_problem(open_file(file), options)
        warn(reading.warnings)
        return command(problem=reading.problem, **given)

    return click.argument("file")(reading_options(with_problem))


def warn(faults: Iterable[Fault], word: str = "Warning") -> None:
    for fault in faults:
        click.echo(f"{word}: {fault}", err=True)


def print_json(data: Any, indent: int | None = 2) -> None:
    click.echo(json.dumps(data, ensure_ascii=False, indent=indent).encode())


def export(tables: Sequence[Table], path: str, only: str | None = None) -> None:
    write_file(path, write_tables(tables, Path(path).suffix.lower().lstrip("."), only))
