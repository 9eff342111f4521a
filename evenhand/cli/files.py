"""The commands that convert or verify a file."""

from __future__ import annotations

import sys

import click

import evenhand
from evenhand.cli import options, show
from evenhand.formats.template import template_tables
from evenhand.solver.errors import BadInput
from evenhand.solver.problem import Problem


@click.command()
@options.problem_file
def convert(problem: Problem) -> None:
    options.print_json(evenhand.to_document(problem))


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
@options.as_json
def verify(record: str, commitment: str | None, key: str | None, as_json: bool) -> None:
    report = evenhand.verify(record, commitment, key)
    if as_json:
        options.print_json(report.to_dict())
    else:
        click.echo(show.report(report))
    sys.exit(not report.verified)
