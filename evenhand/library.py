"""The functions behind `import evenhand`.

Each imports its algorithm when it is called, so that `verify` loads no solver and a small `solve`
starts quickly.
"""

from __future__ import annotations

import os
import warnings
from collections.abc import Mapping
from datetime import date
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from evenhand.formats import document_out
from evenhand.formats.allocation import read_allocation, read_allocation_file
from evenhand.formats.faults import Faults
from evenhand.formats.options import MAX_FILE_BYTES, File, Options
from evenhand.formats.reader import read_parsed, read_problem
from evenhand.solver.errors import BadInput
from evenhand.solver.plan import DEFAULT_TIME_LIMIT, Task, make_plan
from evenhand.solver.problem import Problem
from evenhand.solver.result import Result
from evenhand.solver.roster.period import submitted
from evenhand.solver.roster.result import RosterResult
from evenhand.solver.rota import rota_refusals

if TYPE_CHECKING:
    from evenhand.audit.report import Report
    from evenhand.solver.roster.period import Period
    from evenhand.solver.roster.request import Progress

FilePath = str | os.PathLike[str]


class FileWarning(UserWarning):
    """A file was read, but something in it was doubtful."""


def load(
    path_or_document: FilePath | Mapping[str, Any],
    kind: str | None = None,
    *,
    as_: str | None = None,
    into: Problem | None = None,
    takeover: date | str | None = None,
    zone: str | None = None,
    layout: str | None = None,
    mapping: FilePath | Mapping[str, Any] | None = None,
    scores: bool = False,
    case: Literal["match", "ignore"] | None = None,
    encoding: str | None = None,
    decimal: Literal[".", ","] | None = None,
    sheet: str | None = None,
    shares: Mapping[str, str] | None = None,
    items: FilePath | None = None,
    costs: FilePath | None = None,
    maximise: bool = False,
    each: int | None = None,
    copies: int | None = None,
    distinct: bool = False,
    negative: Literal["debts", "items"] | None = None,
    **reserved: str | None,
) -> Problem:
    """The problem in a document, or in a file of any format that Evenhand reads.

    The keyword arguments are the reading options of docs/files.md. Python reserves the word `as`,
    so that one is `as_`, or `**{"as": "rota"}`. Raises `BadInput` with every fault, and
    gives a `FileWarning` for whatever had to be assumed.
    """
    if unknown := sorted(reserved.keys() - {"as"}):
        raise TypeError(f"load() got an unexpected keyword argument {unknown[0]!r}")
    options = Options.from_words(
        kind=kind,
        subject=as_ or reserved.get("as"),
        into=into,
        takeover=takeover,
        zone=zone,
        layout=layout,
        mapping=mapping and [mapping if isinstance(mapping, Mapping) else open_file(mapping)],
        scores=scores,
        case=case,
        encoding=encoding,
        decimal=decimal,
        sheet=sheet,
        shares=[f"{name}={share}" for name, share in (shares or {}).items()],
        items=items and open_file(items),
        costs=costs and open_file(costs),
        maximise=maximise,
        each=each,
        copies=copies,
        distinct=distinct,
        negative=negative,
    )
    if isinstance(path_or_document, Mapping):
        reading = read_parsed(dict(path_or_document), options, Faults())
    else:
        reading = read_problem(open_file(path_or_document), options)
    for warning in reading.warnings:
        warnings.warn(str(warning), FileWarning, stacklevel=2)
    return reading.problem.loaded()


def solve(
    problem: Problem,
    method: str = "preferred",
    guarantee: str | None = None,
    *,
    best_effort: bool = False,
    time_limit: float = DEFAULT_TIME_LIMIT,
    progress: Progress | None = None,
) -> Result:
    """A fair allocation by the rankings. The guarantee is `balanced`, or `prop1` for `matching`.

    Raises `NoFairAllocation` with the cause, unless `best_effort` asks for the nearest one. With
    dated items it is of the schedule's first period, and has `duties`. `progress` is as for `rota`.
    """
    from evenhand.solver.algorithms.methods import allocate

    options: dict[str, Any] = {"best_effort": best_effort, "time_limit": time_limit}
    plan = make_plan(problem, Task.SOLVE, method, guarantee, **options)
    return allocate(problem, plan, progress=progress)


def optimise(
    problem: Problem,
    guarantee: str = "balanced",
    *,
    best_effort: bool = False,
    time_limit: float = DEFAULT_TIME_LIMIT,
    progress: Progress | None = None,
) -> Result:
    """The fair allocation that is best by the problem's objective. `progress` is as for `rota`."""
    from evenhand.solver.algorithms.methods import allocate

    options: dict[str, Any] = {"best_effort": best_effort, "time_limit": time_limit}
    plan = make_plan(problem, Task.OPTIMISE, None, guarantee, **options)
    return allocate(problem, plan, progress=progress)


optimize = optimise


def lottery(
    problem: Problem,
    method: str | None = None,
    guarantee: str = "balanced",
    *,
    record: FilePath | None = None,
) -> Result:
    """A lottery over fair allocations, with one outcome drawn from a fresh secret.

    `record` is a file to write the audit record to, signed with the key in `EVENHAND_HOME`.
    """
    from evenhand.audit.commitment import Terms, commit, frozen_part
    from evenhand.solver.algorithms.lotteries import build_lottery

    plan = make_plan(problem, Task.LOTTERY, method, guarantee)
    table = build_lottery(problem, plan.method)
    commitment = commit(*frozen_part(table), Terms())
    result = commitment.draw(table, (), plan.guarantee)
    if record:
        from evenhand.audit.record import standalone_record
        from evenhand.settings import Settings

        key = Settings.from_environment().keyring().signing_key()
        write_file(record, standalone_record(plan, result, commitment.opening(()), key))
    return result


def check(
    problem: Problem,
    allocation: Result | Mapping[str, Any] | FilePath,
    guarantee: str = "balanced",
) -> Result:
    """An allocation made elsewhere, with its certificate: see `result.certificate.fair`."""
    plan = make_plan(problem, Task.CHECK, None, guarantee)
    if isinstance(allocation, str | os.PathLike):
        owners = read_allocation_file(problem, open_file(allocation))
    elif isinstance(allocation, RosterResult):
        owners = read_allocation(problem, allocation.to_dict())
    else:
        data = allocation.allocation if isinstance(allocation, Result) else dict(allocation)
        owners = read_allocation(problem, data)
    return submitted(problem, plan.method, plan.guarantee, owners)


def rota(
    problem: Problem,
    periods: int,
    *,
    time_limit: float = DEFAULT_TIME_LIMIT,
    progress: Progress | None = None,
) -> list[Period]:
    """The first periods of the problem's schedule, kept fair over time by carry-over.

    `time_limit` is in seconds, for each period. `progress` is told how much of all the work is
    done, from 0 to 1, and can stop it by raising.
    """
    from evenhand.solver.algorithms.rota import carry_over

    if periods < 0:
        raise BadInput.at("periods", "The number of periods cannot be negative.")
    if not 0 < time_limit < float("inf"):
        raise BadInput.at("time_limit", "The time limit must be a number of seconds above 0.")
    if faults := list(rota_refusals(problem)):
        raise BadInput(faults)
    found: list[Period] = []

    def report(done: float) -> None:
        if progress:
            progress((len(found) + done) / periods)

    for period in islice(carry_over(problem, time_limit, report), periods):
        found.append(period)  # One at a time, for `report` to count.
    return found


def verify(
    record: FilePath | bytes,
    commitment: str | None = None,
    key: str | None = None,
    *,
    previous: FilePath | bytes | None = None,
) -> Report:
    """Check an audit record or a receipt, offline: see `report.verified`.

    `previous` is the record of the period before, from whose balances this one's must follow.
    """
    from evenhand.audit import verify as auditor

    def content(file: FilePath | bytes) -> bytes:
        return file if isinstance(file, bytes) else open_file(file, limit=None).content

    earlier = None if previous is None else content(previous)
    return auditor.verify(content(record), commitment, key, previous=earlier)


def to_document(problem: Problem) -> dict[str, Any]:
    """The problem as plain JSON data that `load` reads back."""
    return document_out.to_document(problem)


def open_file(path: FilePath, limit: int | None = MAX_FILE_BYTES) -> File:
    """A file's content, up to just past the limit so that its reader can refuse it."""
    try:
        with Path(path).open("rb") as file:
            return File(file.read(limit and limit + 1), Path(path).name)
    except OSError as error:
        raise BadInput.at(str(path), f"This file cannot be read: {error.strerror}.") from None


def write_file(path: FilePath, content: bytes) -> None:
    try:
        Path(path).write_bytes(content)
    except OSError as error:
        raise BadInput.at(str(path), f"This file cannot be written: {error.strerror}.") from None
