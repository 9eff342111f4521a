"""Duties, efforts and balances as they are said in a sentence."""

from __future__ import annotations

import re
from collections.abc import Sequence
from datetime import date

from evenhand.solver.dates import Days
from evenhand.solver.phrases import amount, listed
from evenhand.solver.problem import Amount, EffortUnit, Kind, Number, Problem
from evenhand.solver.roster.duties import Duty, Timing
from evenhand.solver.roster.explanations.patterns import Pattern

_WEEKDAYS = {name[:2].upper(): name for name in ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")}


def either(names: Sequence[str]) -> str:
    """`A, B or C`."""
    return " or ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def bounds(least: Number | None, most: Number | None) -> str:
    """`at most 5`, `2 to 5` or `exactly 2`."""
    if least is None or most is None:
        return f"at most {most}" if least is None else f"at least {least}"
    return f"exactly {most}" if least == most else f"{least} to {most}"


def day(when: date) -> str:
    """`Mon 4 Jan`."""
    return f"{when:%a} {when.day} {when:%b}"


def days(these: Days) -> str:
    """`on Sat and Sun`, `on 25 Dec 2027` or `from 1 Mar 2027`."""

    def dated(when: date) -> str:
        return f"{when.day} {when:%b %Y}"

    said = [f"on {listed([dated(when) for when in these.dates], 4)}"] if these.dates else []
    if these.rrule:
        weekly = re.fullmatch(r"FREQ=WEEKLY;BYDAY=([A-Z,]+)", these.rrule)
        named = weekly and [_WEEKDAYS[code] for code in weekly[1].split(",")]
        pattern = Pattern.of(these.rrule)
        other = pattern.phrase() if pattern else f"on the days of {these.rrule}"
        said.append(f"on {listed(named)}" if named else other)
    ends = ("from", these.first_day), ("until", these.last_day)
    said += [f"{word} {dated(when)}" for word, when in ends if when]
    if these.excepted:
        said.append(f"except {listed([dated(when) for when in these.excepted], 4)}")
    return " ".join(said) or ("on every day" if these.dates is None else "on no day")


def hours_of(duty: Duty) -> str:
    """`15:30–18:30`, `19:00–Tue 07:00`, or nothing for a duty with no time of day."""
    if duty.timing is not Timing.CLOCK:
        return ""
    if duty.end == duty.start:
        return f"{duty.start:%H:%M}"
    nights = (duty.last_day - duty.day).days
    ends = "" if not nights else f"{duty.end:%a} " if nights < 6 else f"{day(duty.end)} "
    return f"{duty.start:%H:%M}–{ends}{duty.end:%H:%M}"


def named(duty: Duty) -> str:
    """`Cook on Mon 4 Jan at 15:30`, `Mow on Sat 3 Apr`, or just `Bathroom`."""
    on = f" on {day(duty.day)}" if duty.dated else ""
    return duty.item + on + (f" at {duty.start:%H:%M}" if duty.timing is Timing.CLOCK else "")


def effort(problem: Problem, size: Amount) -> str:
    """`3 h 20 min`, `4.5 points` or `2 duties`: an amount of work, in the rota's own unit."""
    if problem.unit:
        return amount(size, problem.unit)
    one, many = ("chore", "chores") if problem.kind is Kind.CHORES else ("turn", "turns")
    if problem.has_dates and problem.kind is Kind.CHORES:
        one, many = "duty", "duties"
    return f"{(number := amount(size, None))} {one if number == '1' else many}"


def balance(problem: Problem, size: Amount) -> str:
    """`3 h 20 min ahead`, `1.5 chores behind` or `even`."""
    if (words := effort(problem, max(size, -size))) == effort(problem, 0):
        return "even"
    return f"{words} {'ahead' if size > 0 else 'behind'}"


def gap(earlier: Duty, later: Duty) -> str:
    """`8 h`, the real time between two duties."""
    return amount(int((later.start - earlier.end).total_seconds()) // 60, EffortUnit.MINUTES)
