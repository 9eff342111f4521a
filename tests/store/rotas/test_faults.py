"""Ways in which 0.1.0 could be gamed, or rewrote the past."""

from datetime import timedelta
from fractions import Fraction

import pytest

from evenhand.store.rotas import scheduling
from tests.store.rotas.driver import WEEKLY, Rota


def test_an_absence_that_is_taken_back_after_the_allocation_leaves_a_debt(house):
    rota = Rota(house, [{"name": "Cook", "count": 6}])
    assert rota.away("A", "2027-01-11", "2027-01-17") == 303
    rota.weeks(1)
    assert rota.periods[1]["allocation"]["A"] == []
    assert rota.away("A", "2027-01-11", "2027-01-17", remove="1") == 303
    assert rota.totals == {"A": -2, "B": 1, "C": 1}
    assert not rota.get("certificate")["fair"]


@pytest.mark.parametrize("backdated", [False, True])
def test_a_late_absence_earns_no_credit(house, backdated):
    rota = Rota(house, [{"name": "Cook", "count": 6}])
    if backdated:
        house.wait(days=10)
        rota.change("A", away=[{"from": "2027-01-05", "until": "2027-01-10"}])
    else:
        assert rota.away("A", "2027-01-05", "2027-01-10") == 303
    assert set(rota.totals.values()) == {0}


@pytest.mark.parametrize("verdict", ["approved", "rejected"])
def test_a_participants_backdated_absence_waits_for_the_organiser(house, verdict):
    rota = Rota(house, people=["A", {"name": "B", "cannot": ["Bins"]}])
    house.wait(days=10)
    assert rota.away("B", "2027-01-04", "2027-01-10") == 303
    assert rota.totals["B"] == Fraction(-1, 2)
    [request] = rota.get("absence-requests")["items"]
    house.api.post(f"/absence-requests/{request['id']}/review", {"verdict": verdict})
    assert rota.totals["B"] == (0 if verdict == "approved" else Fraction(-1, 2))
    assert rota.get("absence-requests")["items"] == []


def test_a_duty_cannot_be_ticked_before_its_period_begins(house):
    rota = Rota(house, people="A")
    assert rota.tick("A") == 409
    house.wait(days=3)
    assert rota.tick("A") == 303


def test_removing_a_person_moves_nobody_elses_balance(house):
    rota = Rota(house, [{"name": "Cook", "count": 3}])
    rota.away("A", "2027-01-04", "2027-01-10")
    rota.amend("swap", chore=[c["person"] for c in rota.periods[0]["chores"]].index("A"), to="B")
    before = rota.totals
    rota.remove("A")
    assert rota.totals == {name: before[name] for name in "BC"}


def test_someone_who_has_left_is_not_shown_as_away(house):
    rota = Rota(house, ["Bins", "Cook"], "AB")
    rota.change("A", until="2027-01-03")
    page = house.browser("auditor").text(f"/periods/{rota.periods[0]['id']}")
    assert ("Has left" in page, "Away" in page) == (True, False)


def test_a_newcomer_does_not_inherit_a_namesakes_balance(house):
    [doer] = (rota := Rota(house)).doers
    house.wait(days=10)
    rota.remove(doer)
    house.api.revise(rota.id, lambda document: document["people"].append(doer))
    assert rota.totals[doer] == 0
    assert rota.get("certificate")["former"] == {f"{doer} (before version 2)": "2/3"}


def test_an_ended_rota_publishes_no_period_that_was_in_flight(on_both):
    rota = Rota(on_both, lead_hours=24 * 10)
    on_both.api.put(f"/rotas/{rota.id}/state", {"state": "ended"})
    on_both.work(3)
    assert [period["published"] for period in rota.periods[1:]] == [False]
    assert set(rota.totals.values()) == {0}


def test_an_ended_rota_publishes_no_period_that_waited_for_review(house):
    rota = Rota(house, review=True)
    house.api.put(f"/rotas/{rota.id}/state", {"state": "ended"})
    house.api.post(f"/jobs/{rota.periods[0]['job_id']}/review", {"verdict": "approved"}, 409)
    assert not rota.periods[0]["published"]


def test_an_old_hourly_rota_does_not_step_through_its_past(house, monkeypatch):
    stepped, spans = [], scheduling.spans

    def counted(*arguments, **options):
        for span in spans(*arguments, **options):
            stepped.append(span)
            yield span

    monkeypatch.setattr(scheduling, "spans", counted)
    hourly = WEEKLY | {"start": "2000-01-01T00:00", "rrule": "FREQ=HOURLY"}
    assert Rota(house, schedule=hourly, lead_hours=0).periods[0]["published"]
    assert min(span.start for span in stepped) > house.now - timedelta(days=1)


def test_a_participant_learns_nothing_of_someone_elses_chore(house):
    [doer] = (rota := Rota(house, people="AB")).doers
    other = "AB".replace(doer, "")
    house.wait(days=3)
    rota.amend("done", chore=0)
    route = f"/periods/{rota.periods[0]['id']}"
    asked = [{"chore": 0}, {"chore": 9}, {"amendment": 1}, {"amendment": 9}]
    assert {rota.post_as(other, route, fields) for fields in asked} == {404}
