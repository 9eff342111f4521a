"""What an organiser settled by hand in a roster that was otherwise worked out."""

from __future__ import annotations

from evenhand.audit.story import Pinned
from evenhand.solver.result import Result
from evenhand.solver.roster.pins import Pinboard, pins_in
from evenhand.solver.roster.result import RosterResult


def pinned_in(result: Result) -> Pinned | None:
    if not isinstance(result, RosterResult):
        return None
    board = Pinboard(result.duties)
    held = [pin for pin in pins_in(result.problem, result.period.span) if board.holding(pin)]
    reasons = dict.fromkeys(exception.reason for exception in result.certificate.exceptions)
    outsiders = sum(pin.outsider is not None for pin in held)
    return Pinned(duties=len(held), outsiders=outsiders, reasons=list(reasons)) if held else None
