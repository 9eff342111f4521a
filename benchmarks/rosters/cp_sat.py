"""The textbook model for CP-SAT: a Boolean for each person, day and shift."""

from __future__ import annotations

import time
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any, TypeAlias

from ortools.sat.python import cp_model

from benchmarks.rosters.instance import Contract, Instance, Roster

_Line: TypeAlias = list[dict[str, Any]]
"""For each day, a Boolean for each shift that is possible."""


def solve(instance: Instance, seconds: float) -> Roster | None:
    """It has two cores' CPU time, once the model is built. Eight workers run all its methods."""
    model = cp_model.CpModel()
    lines = {name: _line(model, instance, own) for name, own in instance.staff.items()}
    costs = []
    for request in instance.requests:
        held = lines[request.person][request.day].get(request.shift, 0)
        costs.append(request.weight * (1 - held if request.want else held))
    for cover in instance.cover:
        under, over = model.new_int_var(0, cover.people, ""), model.new_int_var(0, len(lines), "")
        staffed = sum(line[cover.day].get(cover.shift, 0) for line in lines.values())
        model.add(staffed + under - over == cover.people)
        costs += cover.under * under, cover.over * over
    model.minimize(sum(costs))
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 8
    with ThreadPoolExecutor(1) as thread:
        end, solving = time.process_time() + 2 * seconds, thread.submit(solver.solve, model)
        while wait([solving], timeout=0.1).not_done:
            if time.process_time() > end:
                solver.stop_search()
    if solving.result() not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return None
    return {
        name: [next((s for s, held in day.items() if solver.value(held)), None) for day in line]
        for name, line in lines.items()
    }


def _line(model: cp_model.CpModel, instance: Instance, contract: Contract) -> _Line:
    shifts = [shift for shift, most in contract.most_shifts.items() if most]
    line = [
        {} if day in contract.days_off else {shift: model.new_bool_var("") for shift in shifts}
        for day in range(instance.days)
    ]
    works = [model.new_bool_var("") for _ in line]
    for day, working in zip(line, works, strict=True):
        model.add_exactly_one([~working, *day.values()])
    _successions(model, instance, line)
    _totals(model, instance, contract, line, works)
    for first in range(instance.days - contract.longest_run):
        model.add_bool_or([~day for day in works[first : first + contract.longest_run + 1]])
    _no_short_run(model, works, contract.shortest_run)
    _no_short_run(model, [~day for day in works], contract.shortest_rest)
    return line


def _successions(model: cp_model.CpModel, instance: Instance, line: _Line) -> None:
    leading = defaultdict(list)
    for name, shift in instance.shifts.items():
        if shift.not_before:
            leading[shift.not_before].append(name)
    for day in range(instance.days - 1):
        for barred, names in leading.items():
            today = [held for shift, held in line[day].items() if shift in names]
            model.add_at_most_one(
                today + [held for s, held in line[day + 1].items() if s in barred]
            )


def _totals(
    model: cp_model.CpModel, instance: Instance, contract: Contract, line: _Line, works: list[Any]
) -> None:
    minutes = sum(instance.shifts[s].minutes * held for day in line for s, held in day.items())
    model.add_linear_constraint(minutes, contract.least_minutes, contract.most_minutes)
    for shift, most in contract.most_shifts.items():
        model.add(sum(day.get(shift, 0) for day in line) <= most)
    weekends = {saturday: model.new_bool_var("") for saturday in range(5, instance.days, 7)}
    for saturday, worked in weekends.items():
        model.add_max_equality(worked, works[saturday : saturday + 2])
    model.add(sum(weekends.values()) <= contract.most_weekends)


def _no_short_run(model: cp_model.CpModel, days: list[Any], least: int) -> None:
    for length in range(1, least):
        for first in range(1, len(days) - length):
            inside = [~day for day in days[first : first + length]]
            model.add_bool_or([days[first - 1], *inside, days[first + length]])
