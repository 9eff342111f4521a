"""`evenhand batch`: a folder of problems, queued for the installation's workers."""

from __future__ import annotations

import sys
import time
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import Any

import click

from evenhand.cli import admin, options
from evenhand.formats.faults import Faults
from evenhand.formats.options import Options
from evenhand.formats.schedule import read_schedule
from evenhand.library import open_file
from evenhand.solver.errors import BadInput, EvenhandError
from evenhand.solver.plan import Task
from evenhand.solver.problem import Schedule
from evenhand.store import health
from evenhand.store.batches import batch_progress, batches, submissions
from evenhand.store.batches.batch_progress import Progress
from evenhand.store.batches.submissions import Submission
from evenhand.store.batches.tables import Batch
from evenhand.store.database import Actor, Store
from evenhand.store.imports import mappings
from evenhand.store.jobs import jobs

_SECONDS_WITHOUT_A_WORKER = 15


@click.command()
@click.argument(
    "folder", type=click.Path(exists=True, file_okay=False, path_type=Path), required=False
)
@admin.org_option
@click.option(
    "--type", "task", type=click.Choice(["solve", "optimise", "lottery"]), default="solve"
)
@click.option("--method")
@options.guarantee
@click.option("--best-effort", is_flag=True)
@click.option("--at", metavar="TIME", help="Such as 2027-01-04T09:00. Default: now.")
@click.option("--rrule", help="Run again on this rule, from --at.")
@click.option("--timezone", default="UTC", show_default=True, help="The zone of --at.")
@click.option("--id", "batch_id", help="Follow this batch instead of making one.")
@click.option(
    "--retry",
    is_flag=True,
    help="With --id: queue its failures again. Give the FOLDER too to read mended files.",
)
@click.option("--wait/--no-wait", default=True, help="Follow a batch that runs now to its end.")
@options.exporting
@options.reading_options
def batch(
    folder: Path | None, org: str, batch_id: str | None, retry: bool, wait: bool, **given: Any
) -> None:
    if bool(folder) == bool(batch_id) and not (folder and retry):
        raise click.UsageError("Give a FOLDER or an --id.")
    store = admin.open_store()
    actor = admin.operator(store, org)
    if batch_id and retry:
        _retry(store, actor, batch_id, folder, given["options"])
    batch_id = batch_id or _create(store, actor, folder or Path(), given)

    click.echo(f"Batch {batch_id}")
    progress = _follow(store, actor, batch_id, wait)
    for outcome in progress.outcomes:
        unfair = " (not fair)" if outcome.job and outcome.job.unfair else ""
        cause = " ".join((outcome.error or outcome.warning or "").split())
        click.echo(f"{outcome.status + unfair:10} {outcome.name}  {cause}".rstrip())
    if given["output"]:
        with store.reading(actor) as scope:
            options.export(batch_progress.tables(scope, progress), given["output"], given["table"])
    sys.exit(any(o.error or (o.job and o.job.unfair) for o in progress.outcomes))


def _create(store: Store, actor: Actor, folder: Path, given: dict[str, Any]) -> str:
    when = _when(given["at"], given["rrule"], given["timezone"])
    paths = sorted(
        p for p in folder.iterdir() if p.is_file() and not p.name.startswith((".", "~$"))
    )
    batches.check_count(len(paths))
    recall = mappings.recall(store, actor)
    entries = [
        Submission.of_file(open_file(p), given["options"], recall, flags=True) for p in paths
    ]
    request = jobs.Request(
        Task(given["task"]), given["method"], given["guarantee"], given["best_effort"]
    )
    with store.writing(actor) as scope:
        return batches.create(scope, folder.resolve().name, entries, request, when).id


def _retry(store: Store, actor: Actor, batch_id: str, folder: Path | None, stated: Options) -> None:
    """A file that could not be read is read again: from the folder, if that has one of its name."""
    with store.reading(actor) as scope:
        uploads = submissions.unread(scope, batch_id)
        entries = batch_progress.entries_of(scope, scope.get(Batch, batch_id))
    paths = {path.name: path for path in folder.iterdir()} if folder else {}
    changes = {name: value for name, value in vars(stated).items() if value}
    recall, read_again = mappings.recall(store, actor), {}
    for entry in entries:
        kept, path = uploads.get(entry.position), paths.get(entry.name)
        if file := open_file(path) if path and not entry.problem_id else kept and kept.file:
            how = replace(kept.options if kept else stated, **changes)
            read_again[entry.position] = Submission.of_file(file, how, recall, flags=True)
    with store.writing(actor) as scope:
        retried = batches.retry_failures(scope, batch_id, read_again)
    click.echo(f"{retried.queued:,} queued again, and {retried.left:,} still to be mended.")


def _when(at: str | None, rrule: str | None, timezone: str) -> datetime | Schedule | None:
    if at is None:
        if rrule:
            raise BadInput.at("--at", "A rule needs a time to start from.")
        return None
    faults = Faults()
    rule = rrule or "FREQ=DAILY;COUNT=1"
    schedule = read_schedule({"start": at, "timezone": timezone, "rrule": rule}, faults)
    faults.raise_any()
    return schedule


def _follow(store: Store, actor: Actor, batch_id: str, wait: bool) -> Progress:
    last_worker, shown = time.monotonic(), -1
    while True:
        with store.reading(actor) as scope:
            progress = batch_progress.progress(scope, scope.get(Batch, batch_id))
        if progress.finished or progress.run is None or not wait:
            return progress
        if progress.ended != shown:
            click.echo(
                f"{(shown := progress.ended):,} of {len(progress.outcomes):,} done", err=True
            )
        if health.live_workers(store):
            last_worker = time.monotonic()
        elif time.monotonic() > last_worker + _SECONDS_WITHOUT_A_WORKER:
            raise EvenhandError(
                "No worker is running. The batch stays queued for `evenhand serve`."
            )
        time.sleep(1)
