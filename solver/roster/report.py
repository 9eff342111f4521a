"""How a period went for each person, beside their share: soft rules, wishes and tallies."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from evenhand.solver.problem import Amount, plain
from evenhand.solver.recurrence import Span
from evenhand.solver.roster.attendance import Attendance
from evenhand.solver.roster.books.accounts import in_balance, movements
from evenhand.solver.roster.breaches import Breach
from evenhand.solver.roster.duties import Duty
from evenhand.solver.roster.wishes import DayWish, met_by, wishes_in


@dataclass
class TallyLine:
    """In effort."""

    held: Amount = 0
    due: Amount = 0


@dataclass(frozen=True)
class PersonReport:
    name: str
    misses: tuple[Breach, ...]
    """Of soft rules."""
    met: tuple[DayWish, ...]
    lost: tuple[DayWish, ...]
    tallies: Mapping[str, TallyLine]

    def to_dict(self) -> dict[str, Any]:
        return {
            "soft_rules_missed": [m.to_dict() | {"amount": str(m.amount)} for m in self.misses],
            "wishes_met": [wish.to_dict() for wish in self.met],
            "wishes_lost": [wish.to_dict() for wish in self.lost],
            "tallies": {
                name: {"held": plain(line.held), "due": str(line.due)}
                for name, line in self.tallies.items()
            },
        }


def reports(
    attendance: Attendance,
    span: Span | None,
    duties: Sequence[Duty],
    nearby: Sequence[Duty],
    misses: Sequence[Breach],
) -> tuple[PersonReport, ...]:
    """One for each person; or none, if the problem has nothing to report on."""
    problem = attendance.problem
    soft, wishing = any(r.soft for r in problem.rules), any(p.wishes for p in problem.people)
    if not (soft or wishing or problem.even):
        return ()
    met, wishes = met_by(problem, [*duties, *nearby]), defaultdict(list)
    for wish in wishes_in(attendance, span) if span and problem.has_dates else ():
        wishes[wish.person, met(wish)].append(wish)
    lines = defaultdict[tuple[str, str], TallyLine](TallyLine)
    for tally in problem.even:
        counted = (
            d for d in duties if in_balance(problem, d) and attendance.calendar.counts(tally, d)
        )
        for entry in movements(((duty, 1) for duty in counted), attendance.dues, lambda _: None):
            line = lines[entry.person, tally.name]
            line.held, line.due = line.held + max(entry.effort, 0), line.due - min(entry.effort, 0)
    return tuple(
        PersonReport(
            name,
            tuple(miss for miss in misses if name in miss.people),
            tuple(wishes[name, True]),
            tuple(wishes[name, False]),
            {tally.name: lines[name, tally.name] for tally in problem.even},
        )
        for name in problem.person_positions
    )
