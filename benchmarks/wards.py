"""`make wards`: hospital rosters, against Timefold. See `--help`.

Each side runs in a fresh process, one after the other. Both rosters are then judged by Evenhand's
certificate. Our time includes importing the solvers; Timefold's is its limit, which leaves out
starting Java and handing over the data.
"""

from __future__ import annotations

import argparse
import json
import math
import os
import subprocess
import time
from collections import Counter
from collections.abc import Sequence
from datetime import timedelta
from fractions import Fraction
from itertools import takewhile
from pathlib import Path
from typing import Any

import evenhand
from benchmarks.solver import ROOT, apart, peak_megabytes
from evenhand.solver.problem import Problem
from evenhand.solver.recurrence import Span, spans
from evenhand.solver.roster.attendance import Attendance
from evenhand.solver.roster.duties import Duty, duties_of, effort_of
from evenhand.solver.roster.opening import Opening
from evenhand.solver.roster.period import Period
from evenhand.solver.roster.rules import Cap, Rest

Weeks = Sequence[tuple[Span, tuple[Duty, ...]]]


def weeks_of(problem: Problem) -> Weeks:
    """The periods that have duties, all open."""
    assert problem.schedule
    found = ((span, duties_of(problem, span)) for span in spans(problem.schedule))
    return list(takewhile(lambda week: week[1], found))


def ours(path: Path) -> tuple[float, float, list[str | None]]:
    """Seconds, megabytes, and who has each duty."""
    problem = evenhand.load(path)
    count, started = len(weeks_of(problem)), time.perf_counter()
    periods = evenhand.rota(problem, count)
    if any(period.cut_short or period.certificate.broken_rules for period in periods):
        raise AssertionError("the search was cut short, or broke a rule")
    holders = [duty.person for period in periods for duty in period.duties]
    return time.perf_counter() - started, peak_megabytes(), holders


def timefold(problem: Problem, python: str, seconds: int) -> tuple[float, list[str | None]]:
    """The CPU seconds that it had, which show whether the machine was busy, and its roster."""
    ward = json.dumps(_for_timefold(problem) | {"seconds": seconds})
    command = [python, "-P", f"{ROOT}/benchmarks/timefold_baseline.py"]
    run = subprocess.run(command, input=ward, stdout=subprocess.PIPE, text=True, check=True)
    cpu, holders = json.loads(run.stdout.splitlines()[-1])
    return cpu, [None if n is None else problem.people[n].name for n in holders]


def _for_timefold(problem: Problem) -> dict[str, Any]:
    """A ward has one rule of rest and one cap, for everyone."""
    [rest] = (rule for rule in problem.rules if isinstance(rule, Rest))
    [cap] = (rule for rule in problem.rules if isinstance(rule, Cap))
    attendance, weeks = Attendance(problem), [week for _, week in weeks_of(problem)]
    duties = [duty for week in weeks for duty in week]
    moments, days = (sorted({getattr(d, name) for d in duties}) for name in ("start", "day"))
    runs, pause = days[: max(len(days) - cap.days + 1, 1)], timedelta(hours=float(rest.hours))

    def limits(duty: Duty) -> list[int]:
        covered = [duty.start <= moment < duty.end + pause for moment in moments]
        covered += [0 <= (duty.day - first).days < cap.days for first in runs]
        return [limit for limit, counts in enumerate(covered) if counts]

    rows = [
        {
            "kind": period * len(problem.items) + problem.item_positions[duty.item],
            "effort": duty.effort,
            "limits": limits(duty),
            "takers": [n for n, p in enumerate(problem.people) if not attendance.bar(p, duty)],
        }
        for period, week in enumerate(weeks)
        for duty in week
    ]
    return {
        "limits": [1] * len(moments) + [cap.most] * len(runs),
        "people": [_bounds(attendance, n, weeks) for n in range(len(problem.people))],
        "duties": rows,
    }


def _bounds(attendance: Attendance, person: int, weeks: Sequence[Sequence[Duty]]) -> dict[str, Any]:
    """What one person should hold: in each prefix of each period, and in all the periods so far."""
    problem = attendance.problem
    name, ranks = problem.people[person].name, problem.ranks[person].tolist()
    kinds = [(period, item) for period in range(len(weeks)) for item in range(len(ranks))]

    def due(duties: Sequence[Duty]) -> Fraction:
        return Fraction(sum(attendance.dues(d).get(name, 0) * d.effort for d in duties))

    bounds: list[tuple[int, int, bool, list[bool]]] = []
    owed = Fraction(0)
    for period, week in enumerate(weeks):
        ranked = [(ranks[problem.item_positions[duty.item]], duty) for duty in week]
        for tier in sorted({rank for rank, _ in ranked}):
            prefix = [duty for rank, duty in ranked if rank >= tier]
            largest, share = max(duty.effort for duty in prefix), due(prefix)
            least = math.floor(share - largest) + 1 if len(prefix) == len(week) else 0
            counted = [own == period and ranks[item] >= tier for own, item in kinds]
            bounds.append((least, math.ceil(share + largest) - 1, True, counted))
        owed += due(week)
        half = Fraction(max(duty.effort for duty in week), 2)
        counted = [own <= period for own, _ in kinds]
        bounds.append((math.ceil(owed - half), math.floor(owed + half), False, counted))
    lows, highs, guarantee, sums = zip(*bounds, strict=True)
    return {
        "least": lows,
        "most": highs,
        "guarantee": guarantee,
        "bounds": [[n for n, own in enumerate(sums) if own[kind]] for kind in range(len(kinds))],
        "rank_costs": [ranks[item] * effort_of(problem.items[item]) for _, item in kinds],
    }


def judged(problem: Problem, holders: Sequence[str | None]) -> str:
    names, opening = iter(holders), Opening()
    faults: Counter[str] = Counter()
    drift, ranked, effort = Fraction(0), Fraction(0), Fraction(0)
    for span, week in weeks_of(problem):
        period = Period(problem, span, opening, tuple(d.given_to(next(names)) for d in week))
        opening = period.closing
        drift = max(drift, *map(abs, opening.balances.values()))
        faults["rules broken"] += len(period.certificate.broken_rules or ())
        faults["open"] += len(period.open)
        faults["not balanced"] += sum(not own.balanced for own in period.certificate.people)
        for duty in period.duties:
            if duty.person:
                place = problem.person_positions[duty.person], problem.item_positions[duty.item]
                ranked += duty.effort * int(problem.ranks[place])
                effort += duty.effort
    counts = ", ".join(f"{count} {what}" for what, count in faults.items())
    return f"drift {float(drift):,.1f}, mean rank {float(ranked / effort):.3f}, {counts}"


def main() -> None:
    parser = argparse.ArgumentParser(description="Hospital rosters, against Timefold.")
    parser.add_argument("wards", nargs="*", default=["2", "8", "12", "13"])
    parser.add_argument("--folder", type=Path, default=os.environ.get("EVENHAND_TEST_WARDS"))
    parser.add_argument("--python", default=f"{ROOT}/.venv-timefold/bin/python")
    parser.add_argument("--seconds", type=int, default=60, help="Timefold's limit for a ward")
    options = parser.parse_args()
    if options.folder is None:
        parser.error("give --folder, or set EVENHAND_TEST_WARDS, to where ward-2.json is")
    for ward in options.wards:
        problem = evenhand.load(path := options.folder / f"ward-{ward}.json")
        seconds, megabytes, holders = apart(ours, path)
        print(f"ward {ward}, Evenhand: {seconds:.1f} s, {megabytes:,.0f} MB,", end=" ")
        print(judged(problem, holders), flush=True)
        cpu, holders = timefold(problem, options.python, limit := options.seconds)
        print(
            f"ward {ward}, Timefold: {limit} s ({cpu:.0f} of CPU), {limit / seconds:.1f}× ours,",
            end=" ",
        )
        print(judged(problem, holders), flush=True)


if __name__ == "__main__":
    main()
