"""The ledger as it is stored: its postings, its seals, and the records that hold it."""

import json
from fractions import Fraction

import pytest
from sqlalchemy.exc import IntegrityError

import evenhand
from tests.store.rotas.driver import Rota


def by_hand(world, statement):
    with world.store.engine.begin() as connection:
        connection.exec_driver_sql(statement)


def test_an_edit_posts_corrections_with_their_cause_and_author(on_both):
    rota = Rota(on_both, people="AB")
    before = rota.get("postings")["items"]
    assert sorted(posting["kind"] for posting in before) == ["done", "due", "due"]
    rota.amend("skip", chore=0)
    after = rota.get("postings")["items"]
    assert after[2:] == before
    assert {(p["kind"], p["cause"], p["author"]) for p in after[:2]} == {
        ("correction", f"Bins ({rota.doers[0]}) was skipped.", "token admin")
    }
    for statement in ("UPDATE postings SET effort = '1'", "DELETE FROM postings"):
        with pytest.raises(IntegrityError, match="never changed"):
            by_hand(on_both, statement)
    assert on_both.api.get("/log/check")["intact"]


def test_shares_efforts_and_tidying_leave_the_past_alone(house):
    away = [{"from": "2027-01-04", "until": "2027-01-07"}]
    rota = Rota(house, [{"name": "Bins", "effort": 10}], ["A", {"name": "B", "away": away}])
    house.wait(days=10)
    before = rota.get("postings")
    rota.change("A", share=5, away=[{"rrule": "FREQ=WEEKLY;BYDAY=FR"}], **{"from": "2027-03-01"})
    rota.change("B", away=[])
    house.api.revise(rota.id, lambda document: document["items"][0].update(effort=99))
    assert rota.get("postings") == before


def test_an_opening_balance_is_posted_once_and_corrected_by_an_edit(house):
    rota = Rota(house, [{"name": "Cook", "count": 2}], [{"name": "A", "carried": -2}, "B"])
    assert rota.periods[0]["allocation"]["A"] == ["Cook"] * 2
    assert rota.totals == {"A": -1, "B": -1}
    house.api.put(f"/rotas/{rota.id}", {"lead_hours": 24})
    rota.change("A", carried=1)
    assert rota.totals == {"A": 2, "B": -1}


@pytest.mark.parametrize("policy", ["carry-over", "lottery", "optimise"])
def test_each_record_holds_its_duties_and_balances_that_follow_from_the_last(house, policy):
    rota = Rota(house, ["Bins", "Cook"], policy=policy)
    closed = rota.totals
    rota.amend("skip", chore=0)
    opened = rota.totals
    rota.weeks(1)
    first, second = (house.api.record(period["job_id"]) for period in rota.periods)
    assert evenhand.verify(first).verified
    assert evenhand.verify(second).verified
    stated = json.loads(second)["period"]
    assert [
        {name: Fraction(total) for name, total in totals.items()}
        for totals in (stated["previous"]["after"], stated["before"], stated["after"])
    ] == [closed, opened, rota.totals]
    assert [d["person"] for d in stated["duties"]] == [
        d["person"] for d in rota.periods[1]["duties"]
    ]


@pytest.mark.parametrize(
    ("statement", "fault"),
    [
        ("UPDATE duties SET person_id = NULL WHERE position = 0", "have been changed"),
        ("UPDATE duties SET status = 'skipped' WHERE position = 0", "have been changed"),
        ("UPDATE duties SET effort = '9'", "not those of its signed record"),
        ("DELETE FROM duties WHERE position = 2", "not those of its signed record"),
        ("UPDATE attendees SET share = '2'", "have been changed"),
        ("UPDATE postings SET cause = ''", "have been changed"),
        ("UPDATE accounts SET effort = '7'", "not the sums of its postings"),
    ],
)
def test_a_row_changed_by_hand_is_found_even_after_an_honest_change(house, statement, fault):
    rota = Rota(house, ["Bins", "Cook", "Shop"])
    by_hand(house, "DROP TRIGGER postings_no_update")
    by_hand(house, statement)
    assert fault in house.api.get("/log/check")["fault"]
    rota.amend("done", chore=1)
    assert not house.api.get("/log/check")["intact"]


def test_a_rejected_swap_is_undone_with_what_was_built_on_it(on_both):
    [doer] = (rota := Rota(on_both)).doers
    second, third = "ABC".replace(doer, "")
    before, job = rota.totals, rota.amend("swap", chore=0, to=second)["amendments"][0]["job_id"]
    rota.amend("swap", chore=0, to=third)
    on_both.work()
    on_both.api.post(f"/jobs/{job}/review", {"verdict": "rejected", "comment": "No"})
    assert (rota.doers, rota.totals) == ([doer], before)
    last = rota.periods[0]["amendments"][-1]["description"]
    assert last == f"Rejected, and so undone: {second} takes Bins from {doer}."
