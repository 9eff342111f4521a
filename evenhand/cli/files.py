"""The commands that convert or verify a file."""

from __future__ import annotations

import sys

import click

import evenhand
from evenhand.cli import options, show
from evenhand.formats.options import Options, Reading
from evenhand.formats.reader import open_problem
from evenhand.formats.template import template_tables
from evenhand.library import open_file
from evenhand.solver.errors import BadInput
from evenhand.solver.problem import Problem


@click.command()
@click.argument("file")
@options.reading_options
@click.option("--show-mapping", is_flag=True, help="Print how the table would be read instead.")
def convert(file: str, show_mapping: bool, **given: Options) -> None:
    opened = open_problem(open_file(file), given["options"])
    if not show_mapping:
        reading = opened if isinstance(opened, Reading) else opened.read()
        options.warn(reading.warnings)
        options.print_json(evenhand.to_document(reading.problem))
    elif isinstance(opened, Reading):
        raise BadInput.at(file, f"Only a table has a mapping, and this is {opened.read_as}.")
    else:
        options.warn(opened.faults.warnings)
        options.warn(opened.table.questions, "Question")
        options.print_json(opened.table.to_dict())


@click.command()
@options.problem_file
@click.argument("workbook")
def template(problem: Problem, workbook: str) -> None:
    if not workbook.lower().endswith(".xlsx"):
        raise BadInput.at(workbook, "A template has several sheets, so its name must end in .xlsx.")
    options.export(template_tables(problem), workbook)


@click.command()
@click.argument("record")
@click.option("--commitment", metavar="HEX", help="The commitment that you saw before the draw.")
@click.option("--key", metavar="HEX", help="The server's public key.")
@click.option("--previous", metavar="FILE", help="The record of the period before this one.")
@options.as_json
def verify(
    record: str, commitment: str | None, key: str | None, previous: str | None, as_json: bool
) -> None:
    report = evenhand.verify(record, commitment, key, previous=previous)
    if as_json:
        options.print_json(report.to_dict())
    else:
        click.echo(show.report(report))
    sys.exit(not report.verified)
