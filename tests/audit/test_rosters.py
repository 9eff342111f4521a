"""Records and receipts of rosters that use every field: true ones are genuine, and lies are not."""

import json
import random
from dataclasses import replace
from datetime import timedelta

import pytest

import evenhand
from evenhand.audit.pinned import pinned_in
from evenhand.audit.receipt import make_receipt
from evenhand.solver.problem import Guarantee
from evenhand.solver.recurrence import Span
from evenhand.solver.roster.books.opening import Opening
from evenhand.solver.roster.period import Period
from evenhand.solver.roster.request import one_off
from evenhand.solver.roster.result import RosterResult
from evenhand.solver.roster.rules.base import PersonalRule
from tests.audit.conftest import CHORES, WARD
from tests.audit.forging import DELETED, FORGER, changed, failures, forged, signed_again

STRICT = WARD | {
    "schedule": WARD["schedule"] | {"breaks": [{"dates": ["2027-01-07"]}]},
    "rules": [
        *WARD["rules"],
        {"max": 24, "of": "hours", "days": 3, "who": "Nurses"},
        {"run": {"min": 2, "max": 4}, "who": "Cy"},
        {"days_off": {"min": 2}, "who": ["Di", "Ann"]},
        {"after": "Night", "before": ["Day"], "rest_hours": 30},
        {"after": "Night", "then": "Day", "who": "Bob"},
        {"whole": "weekend", "who": "Di"},
        {"needs": "Nurses", "min": 1, "what": "Day"},
    ],
}


@pytest.mark.parametrize("seed", range(12))
def test_a_true_record_of_any_roster_is_genuine_and_so_is_each_receipt(files, seed):
    """Duties are dealt at random, so most rules are broken by someone."""
    dice, problem = random.Random(seed), evenhand.load(STRICT)
    request, names = one_off(problem), list(problem.person_positions)
    duties = tuple(
        duty.given_to(who)
        if (who := dice.choice([*names, None, ""])) != ""
        else replace(duty, outsider="An agency")
        for duty in request.duties
    )
    start = dice.choice(duties).start
    opening = Opening(busy={dice.choice(names): (Span(start, start + timedelta(hours=30)),)})
    guarantee = dice.choice(list(Guarantee))
    period = Period(problem, request.span, opening, duties, guarantee)
    result = RosterResult.of(period, "submitted")
    lie = {
        "story.pinned": (pinned := pinned_in(result)) and pinned.model_dump(),
        "problem": evenhand.to_document(problem),
        "result": result.to_dict(),
        "plan.guarantee": guarantee.value,
        "story.guarantee": guarantee.value,
    }
    record = forged(json.loads(files["roster"]), lie)
    report = evenhand.verify(record)
    assert (report.genuine, report.fair) == (True, period.fair), failures(record)

    own_rules = (
        breach
        for breach in period.certificate.broken_rules
        if not isinstance(breach.rule, int) or isinstance(problem.rules[breach.rule], PersonalRule)
    )
    wronged = {name for breach in own_rules for name in breach.people}
    for own in period.certificate.people:
        receipt = make_receipt(record, own.name, FORGER, whole_table=False)
        report, fair = evenhand.verify(receipt), own.fair and own.name not in wronged
        assert (report.genuine, report.fair) == (True, fair), failures(receipt)
        assert b"An agency" not in receipt


def test_the_wards_record_states_all_that_its_document_calls_for(files):
    record = json.loads(files["ward"])
    result = record["result"]
    assert record["period"].keys() >= {"tallies", "wishes"}
    assert result["period"]["busy"].keys() == {"Ann"}
    assert [exception["reason"] for exception in result["certificate"]["exceptions"]] == ["Asked"]
    assert any(duty.get("extra") for duty in result["duties"])
    assert any(duty.get("outsider") for duty in result["duties"])
    told = " ".join(evenhand.verify(files["helper's receipt"]).story)
    assert "settled 3 duties by hand" in told
    assert "1 duty went to someone outside" in told
    assert 'breaks a rule. The reason given: "Asked"' in told


@pytest.mark.parametrize(
    ("lie", "said"),
    [
        ({"result.certificate.exceptions": DELETED}, "certificate"),
        ({"story.pinned": None}, "story does not agree"),
        ({"problem.pins": DELETED}, "certificate"),
        ({"problem.even": ["weekends"]}, "tallies or wishes do not follow"),
        ({"period.tallies": DELETED}, "tallies or wishes do not follow"),
        ({"period.tallies.Night.after.Ann": "99"}, "tallies or wishes do not follow"),
        ({"period.wishes.after.Bob": "7"}, "tallies or wishes do not follow"),
        ({"result.period.busy.Ann": [["2027-01-01T00:00Z", "2027-02-01T00:00Z"]]}, "certificate"),
    ],
)
def test_a_lie_about_pins_tallies_wishes_or_busy_times_is_not_genuine(files, lie, said):
    content = forged(json.loads(files["ward"]), lie)
    assert not evenhand.verify(content).genuine
    assert said in failures(content)


def test_a_place_cannot_be_passed_off_as_extra_nor_an_extra_one_as_wanted(files):
    honest = json.loads(files["ward"])
    marks = [bool(duty.get("extra")) for duty in honest["result"]["duties"]]
    for position, value in ((marks.index(True), DELETED), (marks.index(False), True)):
        lie = honest
        for member in ("result", "period"):
            lie = changed(lie, (member, "duties", position, "extra"), value)
        assert "duties are not those" in failures(signed_again(lie))


def test_a_roster_with_no_guarantee_is_genuine_and_never_called_fair(small_world):
    job = small_world.finished(WARD, "optimise", guarantee="none")
    record = small_world.api.record(job["id"])
    report = evenhand.verify(record)
    assert (report.genuine, report.fair, job["fair"]) == (True, False, False)
    assert "no guarantee" in " ".join(report.story)
    finding = small_world.api.get(f"/jobs/{job['id']}/check?person=Ann")["findings"][0]
    assert (finding["answer"], finding["headline"]) == ("note", "It was not checked for fairness.")
    for lie in ({"result.certificate.fair": True}, {"result.objective_value": 0}):
        assert not evenhand.verify(forged(json.loads(record), lie)).genuine


def test_a_shift_is_cut_short_only_as_the_duties_before_it_call_for(files):
    honest = json.loads(files["moved handover"])
    first = honest["result"]["duties"][0]
    assert (first["start"][11:16], first["end"][11:16]) == ("10:00", "09:00")
    for lie in ({"period.seam": DELETED}, {"period.seam.duties": []}):
        assert "duties are not those" in failures(forged(honest, lie))


def test_a_period_that_swaps_left_unfair_has_a_genuine_record(small_world):
    api, rota = small_world.api, small_world.api.problem(CHORES)
    api.put(f"/rotas/{rota}", {"lead_hours": 72, "draft_periods": 0})
    small_world.work(3)
    [period] = api.get(f"/rotas/{rota}/periods")["items"]
    for position, duty in enumerate(period["duties"]):
        if duty["person"] != "Bob":
            swap = {"action": "swap", "chore": position, "to": "Bob"}
            api.post(f"/periods/{period['id']}/amendments", swap)
    small_world.work()
    report = evenhand.verify(api.record(api.get("/jobs")["items"][0]["id"]))
    assert (report.verified, report.genuine, report.fair) == (False, True, False)
