"""Runs Rostering.java on the jars that come with Timefold's Python package."""

from __future__ import annotations

import os
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.rosters.instance import Instance, Roster


def solve(instance: Instance, seconds: float, installed: Path) -> Roster | None:
    """Its time leaves out compiling, starting Java and handing over the data."""
    jars = [str(jar) for jar in installed.rglob("*.jar") if "logback" not in jar.name]
    if not jars:
        raise SystemExit(f"Timefold is not installed in {installed}.")
    with tempfile.TemporaryDirectory() as classes:
        path = ["-cp", os.pathsep.join([classes, *jars])]
        source = Path(__file__).with_name("Rostering.java")
        subprocess.run(["javac", "-proc:none", "-d", classes, *path, source], check=True)
        numbers = " ".join(map(str, [int(seconds * 1000), *_numbers(instance)]))
        command = ["java", "-XX:+UseParallelGC", "-Xmx4g", *path, "Rostering"]
        run = subprocess.run(command, input=numbers, capture_output=True, text=True, check=False)
    if run.returncode:
        raise RuntimeError(run.stderr)
    shifts = [None, *instance.shifts]
    lines = [[shifts[int(n)] for n in line.split()] for line in run.stdout.splitlines()]
    return dict(zip(instance.staff, lines, strict=True)) if lines else None


def _numbers(instance: Instance) -> Iterator[int]:
    """In the order in which `Rostering.Problem` reads them. Shift 0 is a day off."""
    shifts, staff = ["", *instance.shifts], list(instance.staff)
    yield from (len(staff), instance.days, len(shifts))
    for shift in instance.shifts.values():
        yield shift.minutes
        yield from (int(other in shift.not_before) for other in instance.shifts)
    for most_shifts, days_off, *limits in instance.staff.values():
        yield from limits
        yield from (most_shifts[shift] for shift in instance.shifts)
        yield from (int(day in days_off) for day in range(instance.days))
    yield len(instance.requests)
    for person, day, name, weight, want in instance.requests:
        yield from (staff.index(person), day, shifts.index(name), -weight if want else weight)
    yield len(instance.cover)
    for day, name, *rest in instance.cover:
        yield from (day, shifts.index(name), *rest)
