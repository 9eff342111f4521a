"""`make rosters`. See `--help`.

The solvers run one after another, each in a process of its own. Evenhand's time is that of the
whole command, from reading the document to printing the certified result. The peers get
two cores' CPU time for their search alone, however long that takes.
"""

from __future__ import annotations

import argparse
import json
import os
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from benchmarks.rosters import cp_sat, document, timefold
from benchmarks.rosters.instance import Instance, Roster, read
from benchmarks.solver import ROOT, apart
from evenhand.solver.roster.explanations.causes import CUT_SHORT

BEST_KNOWN = dict(
    enumerate(
        [607, 828, 1001, 1716, 1143, 1950, 1056, 1300, 439, 4631, 3443, 4040, 1348, 1278, 3829,
         3225, 5746, 4459, 3149, 4769, 21133, 30241, 17428, 42463],
        start=1,
    )
)  # fmt: skip
"""As listed in benchmark/nrp.yml of wssuite/NurseScheduler."""
SOLVERS = "evenhand", "fifth", "fair", "cp-sat", "timefold"
_FIRST_LONG = 20


@dataclass(frozen=True)
class Outcome:
    roster: Roster | None
    remarks: Sequence[str] = ()


def evenhand(instance: Instance, seconds: float, *, fair: bool) -> Outcome:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "instance.json")
        path.write_text(json.dumps(document.document(instance)))
        task = ["solve", "--best-effort"] if fair else ["optimise", "--guarantee", "none"]
        command = [sys.executable, "-m", "evenhand", *task, str(path), "--json"]
        with subprocess.Popen(
            [*command, "--time-limit", str(seconds)], stdout=subprocess.PIPE
        ) as run:
            assert run.stdout
            output = run.stdout.read()
            _, status, usage = os.wait4(run.pid, 0)
    memory = f"{usage.ru_maxrss / 1024:,.0f} MB"
    if "duties" not in (result := json.loads(output or "{}")):
        return Outcome(None, [f"exit status {os.waitstatus_to_exitcode(status)}", memory])
    roster = document.roster(instance, result["duties"])
    if not fair and result["objective_value"] != instance.score(roster):
        raise AssertionError(f"Evenhand scores its roster as {result['objective_value']}")
    return Outcome(roster, [*_claims(result), memory])


def _claims(result: dict[str, Any]) -> list[str]:
    bound = (result.get("optimality") or {}).get("bound")
    claims = [] if bound is None else [f"bound {bound:,}"]
    if not all(person["balanced"] for person in result["certificate"]["people"]):
        claims.append("not balanced")
    if CUT_SHORT in result.get("notes", ()):
        claims.append("cut short")
    return claims


def run(solver: str, instance: Instance, seconds: float, installed: Path) -> Outcome:
    match solver:
        case "cp-sat":
            return Outcome(apart(cp_sat.solve, instance, seconds))
        case "timefold":
            return Outcome(timefold.solve(instance, seconds, installed))
        case "fifth":
            return evenhand(instance, seconds / 5, fair=False)
        case _:
            return evenhand(instance, seconds, fair=solver == "fair")


def _clocks() -> tuple[float, float]:
    """The CPU time shows whether a solver really had the cores."""
    times = os.times()
    return times.elapsed, times.children_user + times.children_system


def judged(instance: Instance, roster: Roster | None, best: int) -> str:
    if roster is None:
        return "no roster"
    if faults := instance.faults(roster):
        return f"breaks {len(faults)} rules, such as {faults[0]}"
    asked = Counter(request.person for request in instance.requests)
    lost = Counter(request.person for request in instance.lost(roster))
    worst = max(asked, key=lambda person: (lost[person] / asked[person], lost[person]))
    score, wishes = instance.score(roster), f"{lost[worst]} of {asked[worst]} wishes"
    return f"{score:,} ({score / best - 1:+.1%}), the worst off lost {wishes}"


def main() -> None:
    parser = argparse.ArgumentParser(description="Curtois and Qu's shift scheduling benchmark.")
    parser.add_argument("folder", type=Path, help="where Instance2.txt and the others are")
    parser.add_argument("instances", nargs="*", type=int, help="by default, all that are there")
    parser.add_argument(
        "--solvers",
        nargs="+",
        choices=SOLVERS,
        default=SOLVERS,
        help="fifth is Evenhand with a fifth of the time, and fair is its default method",
    )
    parser.add_argument(
        "--seconds", type=float, help=f"by default 60, and 600 from instance {_FIRST_LONG}"
    )
    parser.add_argument(
        "--timefold", type=Path, default=Path(ROOT, ".venv-timefold"), help="where it is installed"
    )
    options = parser.parse_args()
    paths = {number: options.folder / f"Instance{number}.txt" for number in BEST_KNOWN}
    numbers = options.instances or [number for number, path in paths.items() if path.exists()]
    if not numbers or not all(number in paths and paths[number].exists() for number in numbers):
        parser.error(f"{options.folder} does not have those instances")
    for number in numbers:
        instance = read(paths[number])
        seconds = options.seconds or (60 if number < _FIRST_LONG else 600)
        for solver in options.solvers:
            before = _clocks()
            outcome = run(solver, instance, seconds, options.timefold)
            elapsed, cpu = (now - then for now, then in zip(_clocks(), before, strict=True))
            verdict = judged(instance, outcome.roster, BEST_KNOWN[number])
            remarks = [verdict, *outcome.remarks, f"{elapsed:.1f} s ({cpu:.0f} of CPU)"]
            print(f"{number}, {solver}:", "; ".join(remarks), flush=True)


if __name__ == "__main__":
    main()
