"""The command that writes a distribution statement."""

from __future__ import annotations

from pathlib import Path

import click

import evenhand
from evenhand.audit.record import RECORD, fingerprint, standalone_record
from evenhand.audit.verify import result_in
from evenhand.cli import options
from evenhand.formats.options import Options
from evenhand.formats.reader import read_problem
from evenhand.formats.statement import content
from evenhand.formats.statement.pdf import write_pdf
from evenhand.library import open_file, write_file
from evenhand.settings import Settings
from evenhand.solver.algorithms.methods import allocate
from evenhand.solver.errors import BadInput
from evenhand.solver.plan import DEFAULT_TIME_LIMIT, METHODS, Task, make_plan
from evenhand.solver.result import Result


@click.command()
@click.argument("file")
@click.argument("pdf")
@click.option("--method", type=click.Choice(METHODS[Task.SOLVE]), help="Default: preferred.")
@click.option("--time-limit", default=DEFAULT_TIME_LIMIT, help="Seconds, for the search.")
@options.reading_options
def statement(file: str, pdf: str, method: str | None, time_limit: float, options: Options) -> None:
    """Write an estate's distribution statement as a PDF.

    FILE is an audit record, or else an estate. That is divided first, and its record is signed
    and written beside the PDF.
    """
    if not pdf.lower().endswith(".pdf"):
        raise BadInput.at(pdf, "A statement is a PDF, so its name must end in .pdf.")
    record = open_file(file, limit=None).content
    if f'"{RECORD}"'.encode() in record:
        if method:
            raise BadInput.at("--method", "A record holds its result already. Leave this out.")
        write_file(pdf, write_pdf(content.statement(_verified(file, record), fingerprint(record))))
        click.echo(f"Wrote {pdf}.")
        return

    reading = read_problem(open_file(file), options)
    plan = make_plan(reading.problem, Task.SOLVE, method, time_limit=time_limit)
    result = allocate(reading.problem, plan)
    for warning in (*reading.warnings, *result.notes):
        click.echo(f"Warning: {warning}", err=True)
    key = Settings.from_environment().keyring().signing_key()
    record, beside = (
        standalone_record(plan, result, None, key),
        Path(pdf).with_suffix(".record.json"),
    )
    write_file(pdf, write_pdf(content.statement(result, fingerprint(record))))
    write_file(beside, record)
    click.echo(f"Wrote {pdf}, and its record {beside}. The record holds everyone's ranking.")


def _verified(file: str, record: bytes) -> Result:
    """One that is genuine but not fair has a statement too, which says so at its head."""
    if not (report := evenhand.verify(record)).genuine:
        failed = next(c for c in report.checks if not c.passed and c.about != "fair")
        raise BadInput.at(file, f"This record does not verify. {failed.statement}")
    return result_in(record)
