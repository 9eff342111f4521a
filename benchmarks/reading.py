"""`python -m benchmarks.reading`: a large CSV, against `csv.reader` and an `int()` of each cell.

Each table is read in a fresh process, by `evenhand.load`, and the baseline takes turns with it.
"""

from __future__ import annotations

import csv
import multiprocessing
import resource
import statistics
import sys
import tempfile
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import NamedTuple

import numpy as np

import evenhand

REPEATS = 3
MOST_TIMES_THE_BASELINE, MOST_MEGABYTES = 5, 500


class Case(NamedTuple):
    name: str
    people: int
    items: int


CASES = (
    Case("ranks, people in rows", 500, 498),
    Case("ranks, people in rows", 1_000, 995),
    Case("ranks, people in rows", 2_000, 1_990),
    Case("ranks, items in rows", 2_000, 1_990),
    Case("ratings from 1 to 5", 2_000, 1_990),
)


def rows_of(case: Case) -> Iterator[Sequence[object]]:
    random = np.random.default_rng(0)
    people = [f"Person {n}" for n in range(case.people)]
    items = [f"Chore {n}" for n in range(case.items)]
    if "ratings" in case.name:
        marks = random.integers(1, 6, (case.people, case.items))
    else:
        marks = np.array([random.permutation(case.items) + 1 for _ in people])
    corner, top, side = "Name", items, people
    if "items in rows" in case.name:
        corner, top, side, marks = "Chore", people, items, marks.T
    yield [corner, *top]
    for label, row in zip(side, marks, strict=True):
        yield [label, *row.tolist()]


def baseline(path: Path) -> None:
    with path.open(newline="") as file:
        rows = csv.reader(file)
        next(rows)
        for row in rows:
            [int(cell) for cell in row[1:]]


def measure(case: Case, path: Path) -> tuple[float, float, float]:
    """Our seconds, the baseline's, and the peak of memory in megabytes."""
    warnings.simplefilter("ignore", evenhand.FileWarning)

    def load(path: Path) -> None:
        problem = evenhand.load(path, "chores", scores="ratings" in case.name)
        if problem.ranks.shape != (case.people, case.items):
            raise AssertionError(f"{case} was read as {problem.ranks.shape}")

    times = [(_seconds(load, path), _seconds(baseline, path)) for _ in range(REPEATS)]
    ours, theirs = map(statistics.median, zip(*times, strict=True))
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return ours, theirs, peak / (2**20 if sys.platform == "darwin" else 2**10)


def _seconds(work: Callable[[Path], None], path: Path) -> float:
    started = time.process_time()
    work(path)
    return time.process_time() - started


def main() -> int:
    print("| Table | People × items | Ours | Baseline | Ratio | Memory |\n" + "|---" * 6 + "|")
    missed = False
    for case in CASES:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / "table.csv"
            with path.open("w", newline="") as file:
                csv.writer(file).writerows(rows_of(case))
            with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
                ours, theirs, megabytes = process.submit(measure, case, path).result()
        print(
            f"| {case.name} | {case.people:,} × {case.items:,} | {ours:.2f} s | {theirs:.2f} s "
            f"| {ours / theirs:.1f}× | {megabytes:.0f} MB |",
            flush=True,
        )
        if case.people == CASES[-1].people:
            missed |= ours > MOST_TIMES_THE_BASELINE * theirs or megabytes > MOST_MEGABYTES
    return missed


if __name__ == "__main__":
    sys.exit(main())
