"""`make bench`: the solver against its baselines. Arguments choose rows by the words in them.

Each side runs in a fresh process, timed from a loaded problem to a certified result.
"""

from __future__ import annotations

import json
import multiprocessing
import os
import resource
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import evenhand
from benchmarks import baselines
from benchmarks.problems import Costs, generate
from evenhand.solver.algorithms.lotteries import build_lottery
from evenhand.solver.lottery import Lottery
from evenhand.solver.optimality import proves_best
from evenhand.solver.problem import Guarantee, Problem
from evenhand.solver.result import Result

ROOT = Path(__file__).parents[1]
AAMAS = (
    Path(os.environ.get("EVENHAND_TEST_PREFLIB", ROOT.parent / "shared/data/preflib"))
    / "00037-00000001.cat"
)
REPEATS, PATIENCE_SECONDS = 5, 12

Load = Callable[[], Problem]
Work = Callable[[Problem], Result | Lottery]


@dataclass(frozen=True)
class Figure:
    seconds: float
    megabytes: float
    optimum: object


def _measure(load: Load, work: Work) -> Figure:
    problem, times = load(), list[float]()
    while len(times) < REPEATS and sum(times) < PATIENCE_SECONDS:
        started = time.perf_counter()
        answer = work(problem)
        if not answer.certificate.fair:
            raise AssertionError(f"{work} gave an unfair answer")
        times.append(time.perf_counter() - started)
    if isinstance(answer, Lottery):
        return Figure(
            statistics.median(times), peak_megabytes(), round(float(answer.expected_rank), 6)
        )
    optimum = answer.objective_value if problem.objective else answer.total_rank
    return Figure(statistics.median(times), peak_megabytes(), optimum)


def peak_megabytes() -> float:
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / (2**20 if sys.platform == "darwin" else 2**10)


def apart(function: Callable[..., Any], *arguments: Any) -> Any:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def _best(guarantee: Guarantee, problem: Problem) -> Result:
    run = evenhand.optimise if problem.objective else evenhand.solve
    return run(problem, guarantee=guarantee)


def _costs(problem: Problem) -> Any:
    return problem.values.units if problem.values else problem.ranks


def _slots(problem: Problem) -> Result:
    return baselines.slot_assignment(problem, _costs(problem))


def _every_arc(problem: Problem) -> Result:
    return baselines.every_arc(problem, _costs(problem), Guarantee.BALANCED)


def race(load: Load, ours: Work, theirs: Work, same_optimum: bool = True) -> str:
    us, them = apart(_measure, load, ours), apart(_measure, load, theirs)
    if same_optimum and us.optimum != them.optimum:
        raise AssertionError(f"the optima differ: {us.optimum} and {them.optimum}")
    return f"{_against(us.seconds, them.seconds)}; {us.megabytes:,.0f} MB"


def _against(ours: float, theirs: float) -> str:
    ratio = f"{theirs / ours:.1f}× faster" if ours < theirs else f"{ours / theirs:.1f}× slower"
    return f"{ours:.2f} s against {theirs:.2f} s, {ratio}"


def against_fairpyx() -> str:
    if not AAMAS.exists():
        return f"not run: set EVENHAND_TEST_PREFLIB to a folder with {AAMAS.name}"
    problem = (load := partial(evenhand.load, AAMAS, "chores"))()
    ranks = {
        person.name: {
            i.name: rank
            for i, rank in zip(problem.items, row.tolist(), strict=True)
            if i.name not in person.cannot
        }
        for person, row in zip(problem.people, problem.ranks, strict=True)
    }
    command = [f"{ROOT}/.venv-fairpyx/bin/python", "-P", f"{ROOT}/benchmarks/fairpyx_baseline.py"]
    run = subprocess.run(
        command, input=json.dumps(ranks), capture_output=True, text=True, check=True
    )
    (seconds, total), us = run.stdout.split()[-2:], apart(_measure, load, evenhand.solve)
    return f"{_against(us.seconds, float(seconds))}; total rank {us.optimum} against {total}"


def proof_against_solving(load: Load) -> str:
    """Checking the potentials of a loaded problem's optimum, against finding that optimum."""
    problem, solving, proving = load(), [], []
    for _ in range(REPEATS):
        started = time.perf_counter()
        result = _best(Guarantee.BALANCED, problem)
        solved = time.perf_counter()
        claim = problem, result.method, result.guarantee, result.owners
        if not proves_best(*claim, result.potentials or {}):
            raise AssertionError("the potentials prove nothing")
        solving.append(solved - started)
        proving.append(time.perf_counter() - solved)
    return _against(statistics.median(proving), statistics.median(solving))


def _as_json(people: int, items: int) -> str:
    return json.dumps(evenhand.to_document(generate(people, items, "none")))


def _from_text(text: str) -> str:
    started = time.perf_counter()
    problem = evenhand.load(json.loads(text))
    loaded = time.perf_counter()
    evenhand.solve(problem).to_dict()
    seconds = f"{loaded - started:.2f} s to load, {time.perf_counter() - loaded:.2f} s to solve"
    return f"{seconds}; {peak_megabytes():,.0f} MB"


def growth(people: int, items: int) -> str:
    """From a document's JSON text to a result's data."""
    return apart(_from_text, apart(_as_json, people, items))


def rows() -> Iterator[tuple[str, Callable[[], str]]]:
    prop1, balanced = (partial(_best, rule) for rule in (Guarantee.PROP1, Guarantee.BALANCED))
    both: tuple[Costs, ...] = ("random", "rank")
    for people in (20, 200):
        for costs in both:
            load = partial(generate, people, 5_000, costs)
            yield (
                f"optimise {people} × 5,000, {costs} costs, slots",
                partial(race, load, prop1, _slots),
            )
    for costs in (*both, "none"):
        load, what = (
            partial(generate, 1_000, 10_000, costs),
            "solve" if costs == "none" else f"optimise {costs} costs",
        )
        yield f"{what}, 1,000 × 10,000, every arc", partial(race, load, balanced, _every_arc)
    for costs in both:
        load = partial(generate, 200, 5_000, costs, alike=True)
        yield (
            f"all alike, 200 × 5,000, {costs} costs, every arc",
            partial(race, load, balanced, _every_arc),
        )
    for costs in (*both, "none"):
        load = partial(generate, 200, 5_000, costs)
        yield f"prove 200 × 5,000, {costs} costs, solving", partial(proof_against_solving, load)
    yield "solve AAMAS 2015, fairpyx", against_fairpyx
    load, rank_maximal = (
        partial(generate, 100, 1_000, "none"),
        partial(evenhand.solve, method="rank-maximal"),
    )
    yield "rank-maximal 100 × 1,000, preferred", partial(race, load, rank_maximal, balanced, False)
    eating = partial(build_lottery, method="eating")
    yield (
        "eating 100 × 1,000, fresh matchings",
        partial(race, load, eating, baselines.fresh_matchings),
    )
    for people, items in ((100, 1_000), (100, 10_000), (1_000, 10_000)):
        yield f"growth {people:,} × {items:,}", partial(growth, people, items)


if __name__ == "__main__":
    for name, measure in rows():
        if all(word in name for word in sys.argv[1:]):
            print(f"{name}: {measure()}", flush=True)
