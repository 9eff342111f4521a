"""What a period's signed record says of its duties and of the balances around it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from fractions import Fraction
from typing import Any

from evenhand.solver.recurrence import Span
from evenhand.solver.roster.duties import Duty, write_duties
from evenhand.solver.roster.period import Period
from evenhand.solver.zones import zone


def period_member(period: Period, id_: str, previous: Mapping[str, Any] | None) -> dict[str, Any]:
    """`previous` has the `job` of the period before, and the balances `after` it, if there is one.

    `between` is then all that was posted since: corrections, and opening balances.
    """
    before, after = period.opening.balances, period.closing.balances
    last = (previous or {}).get("after", {})
    names = dict.fromkeys([*period.problem.person_positions, *before, *last])
    between = {name: before.get(name, 0) - Fraction(last.get(name, 0)) for name in names}
    return {
        "id": id_,
        "start": period.span.start.isoformat(),
        "end": period.span.end.isoformat(),
        "duties": write_duties(period.duties),
        "earlier": write_duties(period.opening.nearby),
        "previous": previous,
        "between": {name: str(change) for name, change in between.items() if change},
        "before": {name: str(before.get(name, 0)) for name in names},
        "after": {name: str(after.get(name, 0)) for name in names},
    }


def write_span(span: Span) -> dict[str, str]:
    start, end = span.start.isoformat(), span.end.isoformat()
    return {"start": start, "end": end, "timezone": str(span.end.tzinfo)}


def read_span(data: Mapping[str, Any]) -> Span:
    local = zone(data["timezone"])
    return Span(*(datetime.fromisoformat(data[end]).astimezone(local) for end in ("start", "end")))


def handed_out(duties: Iterable[Duty], bundles: Mapping[str, Sequence[str]]) -> tuple[Duty, ...]:
    """A plain period's duties, each with the holder that an allocation gives it."""
    holders = defaultdict(list)
    for person, bundle in bundles.items():
        for item in bundle:
            holders[item].append(person)
    return tuple(duty.given_to(holders[duty.item][duty.copy]) for duty in duties)
