"""A period's duties after an edit, joined to those that the document made before it."""

from datetime import date, datetime, timedelta
from fractions import Fraction
from itertools import islice, pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

import evenhand
from evenhand.solver.dates import Days
from evenhand.solver.recurrence import Span, days_of, spans
from evenhand.solver.roster.books.seams import Seam, counted_from, duties_after
from evenhand.solver.roster.duties import duties_of
from evenhand.solver.zones import zone

ZONES = ["Europe/London", "America/Chicago", "America/Los_Angeles", "Asia/Tokyo"]


def rota(shifts, start="2027-01-04T00:00", timezone="Europe/London", rrule="FREQ=DAILY"):
    items = [
        {"name": name, "effort": hours, "when": {"rrule": rule, "at": f"{at:02}:00"}}
        for name, at, hours, *own in shifts
        for rule in own or [rrule]
    ]
    for item in items:
        item["when"]["minutes"] = 60 * item["effort"]
    schedule = {"start": start, "timezone": timezone, "rrule": "FREQ=WEEKLY"}
    return evenhand.load({"kind": "chores", "people": ["A"], "items": items, "schedule": schedule})


def across(old, new):
    """A week of the old document, and then three periods of the new one."""
    span = next(spans(old.schedule))
    duties = list(duties_of(old, span))
    for later in islice(spans(new.schedule, after=span.end + timedelta(2)), 3):
        seam = Seam(tuple(duties), span.start)
        span = Span(span.end.astimezone(later.end.tzinfo), later.end)
        duties += duties_after(new, span, Seam.from_dict(seam.to_dict()))
    return duties


def relay(kind, at):
    return {
        "daily": [("Call", at, 24)],
        "weekly": [("Call", at, 168, "FREQ=WEEKLY")],
        "two": [("Day", at, 12), ("Night", (at + 12) % 24, 12)],
        "weekend": [
            ("Week", at, 24, "FREQ=WEEKLY;BYDAY=MO,TU,WE,TH,FR"),
            ("End", at, 24, "FREQ=WEEKLY;BYDAY=SA,SU"),
        ],
    }[kind]


hours, kinds = st.integers(0, 23), st.sampled_from(["daily", "weekly", "two", "weekend"])


@given(kinds, hours, hours, hours, st.booleans(), st.integers(1, 13), st.sampled_from(ZONES))
def test_continuous_cover_stays_so_whatever_the_edit(kind, was, now, hour, tied, day, timezone):
    old = rota(relay(kind, was), f"2027-01-04T{was if tied else 0:02}:00")
    new = rota(relay(kind, now), f"2027-01-{day:02}T{now if tied else hour:02}:00", timezone)
    duties = across(old, new)
    assert all(first.end == second.start for first, second in pairwise(duties))
    assert duties[-1].end > duties[0].start + timedelta(20)
    assert all(
        abs(duty.effort - Fraction((duty.end - duty.start) // timedelta(minutes=1), 60)) < 0.01
        for duty in duties
    )


@given(st.lists(st.tuples(hours, st.integers(1, 50)), min_size=1, max_size=4), hours)
def test_without_an_edit_nothing_changes(shifts, hour):
    problem = rota([(str(n), *shift) for n, shift in enumerate(shifts)], f"2027-03-15T{hour:02}:00")
    plain = [d for span in islice(spans(problem.schedule), 4) for d in duties_of(problem, span)]
    assert across(problem, problem) == plain


@given(hours, hours, hours, st.sampled_from(ZONES))
def test_a_daily_duty_is_neither_lost_nor_doubled(was, now, hour, timezone):
    start = f"2027-01-04T{hour:02}:00"
    duties = across(rota([("Cook", was, 1)], start), rota([("Cook", now, 1)], start, timezone))
    local = zone(timezone)  # The last old duty may be just where the new document wants one.
    assert all(
        second.day - timedelta(1) in (first.day, first.start.astimezone(local).date())
        for first, second in pairwise(duties)
    )


def test_shifts_that_overlap_at_the_handover_leave_no_gap():
    old, new = (rota([("Day", at, 13), ("Night", at + 12, 13)]) for at in (7, 10))
    assert all(second.start <= first.end for first, second in pairwise(across(old, new)))


def test_after_a_pause_nothing_lies_in_the_past():
    problem = rota(relay("daily", 10))
    resumed = datetime.fromisoformat("2027-01-09T16:00Z")
    first, second = duties_after(problem, next(spans(problem.schedule)), Seam(resumed=resumed))
    assert (first.start, first.effort, second.effort) == (resumed, 18, 24)


@pytest.mark.parametrize(
    "rule",
    ["FREQ=WEEKLY;INTERVAL=2;BYDAY=MO,FR", "FREQ=DAILY;INTERVAL=3", "FREQ=MONTHLY;INTERVAL=5"],
)
@pytest.mark.parametrize("first", [date(2026, 11, 3), date(2027, 3, 18)])
def test_a_rule_is_restated_in_step(rule, first):
    origin, last = date(2027, 1, 6), date(2028, 1, 1)
    restated = counted_from(Days(rrule=rule), origin, first)
    assert restated.first_day <= first
    window = max(first, origin), last
    assert [*days_of(restated, date.min, *window)] == [*days_of(Days(rrule=rule), origin, *window)]
