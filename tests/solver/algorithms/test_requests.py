"""Drafts, repairs, pinned duties, the time limit and progress."""

from dataclasses import replace

import pytest

import evenhand
from evenhand.solver.algorithms.rota import solve_period
from evenhand.solver.recurrence import spans
from evenhand.solver.roster.books.opening import Opening
from evenhand.solver.roster.request import PeriodRequest
from tests.solver.algorithms.rosters import document, on

SHIFTS = [
    {"name": name, "effort": 480, "count": 2, "when": {"at": at, "minutes": 480}}
    for name, at in (("Early", "06:00"), ("Late", "14:00"))
]
STAFF = [{"name": f"p{n}", "ranking": ["Early", "Late"][:: 1 if n % 3 else -1]} for n in range(8)]
RULES = [{"rest_hours": 11}, {"max": 5, "days": 7}]


def request_for(items=SHIFTS, people=STAFF, rules=RULES, **more):
    problem = evenhand.load(document(items, people, rules=rules))
    return PeriodRequest(problem, next(spans(problem.schedule)), **more)


def without_day(duty, people=STAFF):
    lost = {"unavailable": [{"dates": [str(duty.day)]}]}
    return [person | lost if person["name"] == duty.person else person for person in people]


def moved(before, after):
    return len(set(before.duties) - set(after.duties))


@pytest.fixture(scope="module")
def draft():
    return solve_period(request_for())


def test_a_draft_stays_as_it_is_when_only_rankings_change(draft):
    people = [person | {"ranking": ["*"]} for person in STAFF]
    assert solve_period(request_for(people=people, previous=draft.duties)).duties == draft.duties


@pytest.mark.parametrize("position", [0, 14, 27])
def test_one_person_losing_one_day_moves_at_most_two_duties(draft, position):
    people = without_day(draft.duties[position])
    again = solve_period(request_for(people=people, previous=draft.duties))
    assert 1 <= moved(draft, again) <= 2
    assert again.fair
    assert not again.open


def test_a_repair_leaves_pinned_duties_alone_even_open_or_against_a_rule(draft):
    first, second, *rest = draft.duties[:8]
    later = next(duty for duty in draft.duties[20:] if duty.person != first.person)
    pinned = (first, second.given_to(None), *rest)
    people = without_day(later, without_day(first))
    repair = solve_period(request_for(people=people, previous=draft.duties, pinned=pinned))
    assert repair.duties[:8] == pinned
    assert repair.open == [pinned[1]]
    assert [breach.duties for breach in repair.certificate.broken_rules] == [(first,)]


def test_a_repair_gives_out_what_was_published_though_a_person_and_an_item_have_gone(draft):
    people = [{"name": p["name"]} for p in STAFF if p["name"] != draft.duties[0].person]
    given = {"stated": draft.duties, "previous": draft.duties, "pinned": draft.duties[:1]}
    repair = solve_period(request_for(SHIFTS[:1], people, **given))
    assert [duty.slot for duty in repair.duties] == [duty.slot for duty in draft.duties]
    assert [duty for duty in repair.duties if duty.person == draft.duties[0].person] == [
        draft.duties[0]
    ]
    assert not repair.open


def test_a_later_period_that_is_published_binds_the_rules():
    items = [{"name": "Night", "when": on("SU,MO", "20:00", 720)}]
    request = request_for(items, ["Ines", "Jon"], [{"rest_hours": 24}])
    _, later = evenhand.rota(request.problem, 2)
    for name, other in ("Ines", "Jon"), ("Jon", "Ines"):
        opening = Opening(nearby=(later.duties[0].given_to(name),))
        assert solve_period(replace(request, opening=opening)).duties[-1].person == other


def test_a_plain_draft_changes_only_by_what_a_newcomer_takes():
    items, people = [{"name": name, "count": 4} for name in "xyz"], list("ABC")
    before = solve_period(request_for(items, people, []))
    after = solve_period(request_for(items, [*people, "D"], [], previous=before.duties))
    assert moved(before, after) == len(after.allocation["D"]) == 3


def test_a_search_with_no_time_says_so_and_still_keeps_the_rules(draft):
    hurried = solve_period(request_for(time_limit=1e-9))
    assert hurried.cut_short
    assert not draft.cut_short
    assert not hurried.certificate.broken_rules
    assert len(hurried.open) <= 2


def test_progress_only_rises_and_can_end_the_search():
    heard = []
    solve_period(request_for(), heard.append)
    assert heard == sorted(heard)
    assert heard[0] == 0 < heard[1] < heard[-1] == 1

    def cancel(done):
        if done:
            raise InterruptedError(done)

    with pytest.raises(InterruptedError) as caught:
        solve_period(request_for(), cancel)
    assert caught.value.args == (heard[1],)


def test_efforts_and_debts_at_their_limits_are_solved_exactly():
    items = [{"name": "Huge", "effort": 1_000_000, "count": 3}, {"name": "Tiny", "effort": 0.0001}]
    people = [{"name": "Ines", "carried": -(10**9)}, {"name": "Jon", "carried": 10**9}, "Kai"]
    [period] = evenhand.rota(evenhand.load(document(items, people)), 1)
    assert period.fair
    assert [own.count("Huge") for own in period.allocation.values()] == [2, 0, 1]
