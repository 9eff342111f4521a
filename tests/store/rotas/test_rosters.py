"""Scheduled rotas with dates, effort and rules: their drafts, swaps, repairs and offers."""

from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime
from fractions import Fraction

import pytest
from icalendar import Calendar

import evenhand
from tests.store.rotas.driver import WEEKLY, Rota

MIDNIGHT = WEEKLY | {"start": "2027-01-04T00:00"}
COOK = {"name": "Cook", "effort": 90, "when": {"at": "18:00", "minutes": 90}}


def cooks(world, people="ABCD", **settings):
    """Somebody cooks each evening, and nobody on two days running."""
    return Rota(world, [COOK], people, MIDNIGHT, [{"rest_hours": 24}], **settings)


def holders(periods):
    return [duty["person"] for period in periods for duty in period["duties"]]


def free_for(rota, duty):
    return rota.api.get(f"/duties/{duty['id']}")["takers"]


def test_a_roster_is_published_with_its_times_and_balances_in_effort(on_both):
    rota = cooks(on_both)
    rota.weeks(1)
    days = holders(rota.periods)
    assert rota.periods[0]["duties"][0]["start"] == "2027-01-04T18:00:00+00:00"
    assert all(days[n] != days[n + 1] for n in range(13))
    assert rota.totals == {name: 90 * (days.count(name) - Fraction(14, 4)) for name in "ABCD"}
    assert all(evenhand.verify(on_both.api.record(p["job_id"])).verified for p in rota.periods)
    for at, expected in (
        ("2027-01-05T18:00:00+00:00", [days[1]]),
        ("2027-01-05T19:29", [days[1]]),
        ("2027-01-05T19:30:00Z", []),
    ):
        assert holders([rota.get(f"now?at={at}")]) == expected
    assert on_both.api.get("/log/check")["intact"]


def test_a_swap_keeps_the_rules_across_the_ends_of_periods(house):
    rota = cooks(house)
    rota.weeks(1)
    days = holders(rota.periods)
    refusal = rota.amend("swap", 422, period=1, chore=0, to=days[6])["detail"]
    assert f"{days[6]} would have only 22 h 30 min of rest" in refusal
    taker = free_for(rota, rota.periods[1]["duties"][0])[0]
    job = rota.amend("swap", period=1, chore=0, to=taker)["amendments"][0]["job_id"]
    house.work()
    assert house.api.get(f"/jobs/{job}")["result"]["duties"][0]["person"] == taker


def test_a_draft_follows_an_edit_with_few_changes_and_is_what_gets_allocated(on_both):
    rota = cooks(on_both, draft_periods=3)
    before = holders(rota.get("draft")["periods"])
    assert len(before) == 21
    rota.change(before[2], unavailable=[{"dates": ["2027-01-13"]}])
    assert rota.get("draft")["updating"]
    on_both.work()
    draft = rota.get("draft")
    after = holders(draft["periods"])
    assert after[2] != before[2]
    assert sum(map(str.__ne__, before, after)) <= 3
    assert not draft["updating"]
    assert [job["method"] for job in on_both.api.get("/jobs")["items"]] == ["carry-over"]
    rota.weeks(1)
    assert holders(rota.periods[1:]) == after[:7]
    assert holders(rota.get("draft")["periods"])[:14] == after[7:]
    on_both.api.put(f"/rotas/{rota.id}", {"draft_periods": 54}, 422)


def test_a_repair_moves_only_what_it_must_and_only_once_accepted(on_both):
    rota = cooks(on_both)
    before = holders(rota.periods)
    rota.change(before[3], away=[{"dates": ["2027-01-07"]}])
    on_both.work()
    [repair] = rota.get("repairs")["items"]
    [move] = repair["moves"]
    assert (move["duty"]["position"], move["duty"]["mark"]) == (3, "Away")
    assert repair["gains"] == {before[3]: "-90", move["to"]: "90"}
    assert holders(rota.periods) == before
    mended = on_both.api.post(f"/repairs/{repair['id']}/accept")
    assert holders([mended]) == [*before[:3], move["to"], *before[4:]]
    on_both.work()
    assert rota.get("repairs")["items"] == []
    assert sum(rota.totals.values()) == 0


def test_a_repair_moves_other_duties_sooner_than_leave_one_open(house):
    twice = COOK | {"when": {"rrule": "FREQ=WEEKLY;BYDAY=MO,TU", "at": "18:00", "minutes": 90}}
    rota = Rota(house, [twice], "AB", MIDNIGHT, [{"rest_hours": 24}])
    monday, tuesday = holders(rota.periods)
    rota.change(monday, away=[{"dates": ["2027-01-04"]}])
    house.work()
    [repair] = rota.get("repairs")["items"]
    assert [move["to"] for move in repair["moves"]] == [tuesday, monday]
    assert house.api.send("DELETE", f"/repairs/{repair['id']}").status_code == 204
    rota.change(tuesday, ranking=["Cook"])
    house.work()
    assert rota.get("repairs")["items"] == []


def test_of_those_who_accept_an_offer_at_once_one_wins(on_both):
    rota = cooks(on_both, "ABCDEFG")
    duty = rota.periods[0]["duties"][0]
    offer = on_both.api.post(f"/duties/{duty['id']}/offers", {}, 201)
    takers = free_for(rota, duty)
    clients = {name: on_both.client() for name in takers}

    def accept(name):
        return clients[name].send("POST", f"/offers/{offer['id']}/accept", {"person": name})

    with ThreadPoolExecutor(len(takers)) as pool:
        statuses = [response.status_code for response in pool.map(accept, takers)]
    assert sorted(statuses) == [200, 409, 409, 409, 409]
    assert {name: total for name, total in rota.totals.items() if total} == {
        duty["person"]: -90,
        takers[statuses.index(200)]: 90,
    }


@pytest.mark.parametrize("verdict", ["approved", "rejected"])
def test_an_exchange_between_periods_waits_for_approval_where_that_is_asked(house, verdict):
    rota = Rota(house, people="AB", approve_swaps=True, lead_hours=24 * 10)
    house.work()
    before = rota.doers
    mine, theirs = (period["duties"][0]["id"] for period in rota.periods)
    offer = house.api.post(f"/duties/{mine}/offers", {"in_return": theirs})
    route = f"/offers/{offer['id']}"
    house.api.post(f"{route}/review", {"verdict": verdict}, 409)
    assert house.api.post(f"{route}/accept", {"person": before[1]})["state"] == "accepted"
    assert rota.doers == before
    house.api.post(f"{route}/review", {"verdict": verdict})
    assert rota.doers == (before[::-1] if verdict == "approved" else before)
    assert rota.get("offers")["items"] == []
    for amendment in rota.periods[0]["amendments"]:
        house.work()
        house.api.post(
            f"/jobs/{amendment['job_id']}/review", {"verdict": "rejected", "comment": "No"}
        )
    assert rota.doers == before


def test_an_offer_lapses_when_its_duty_changes_and_keeps_the_rules(house):
    rota = cooks(house)
    first, second = rota.periods[0]["duties"][:2]
    house.api.post(f"/duties/{first['id']}/offers", {"to": second["person"]}, 422)
    offer = house.api.post(f"/duties/{first['id']}/offers", {})
    house.api.post(f"/duties/{first['id']}/offers", {}, 409)
    house.api.post(f"/offers/{offer['id']}/accept", {"person": second["person"]}, 422)
    rota.amend("skip", chore=0)
    rota.amend("undo", amendment=1)
    house.api.post(f"/offers/{offer['id']}/accept", {"person": free_for(rota, first)[0]}, 409)


def test_an_open_duty_has_its_cause_and_can_be_claimed_until_it_begins(house):
    gone = [{"dates": ["2027-01-05", "2027-01-07"]}]
    rota = Rota(house, [COOK], [{"name": "A", "away": gone}], MIDNIGHT)
    [period] = rota.periods
    tuesday, thursday = (duty for duty in period["duties"] if duty["person"] is None)
    assert all("Tue 5 Jan" in words for words in (tuesday["cause"], period["flag"]))
    assert period["published"]
    house.api.post(f"/duties/{thursday['id']}/claim", {"person": "A"}, 422)
    house.now = datetime(2027, 1, 6, tzinfo=UTC)
    rota.change("A", away=[])
    house.api.post(f"/duties/{tuesday['id']}/claim", {"person": "A"}, 409)
    assert house.api.post(f"/duties/{thursday['id']}/claim", {"person": "A"})["state"] == "made"
    assert holders(rota.periods).count(None) == 1


def test_feeds_have_each_duty_at_its_time_and_rise_on_a_rename(house):
    rota = Rota(house, [COOK], "A", MIDNIGHT)
    team = house.api.put(f"/rotas/{rota.id}/team-link")
    path = team["feed"].removeprefix("http://localhost")
    before = rota.feed("A")
    assert (before[1].start, before[1].end) == tuple(
        datetime(2027, 1, 5, *time, tzinfo=UTC) for time in ((18,), (19, 30))
    )
    document = house.api.get(f"/problems/{rota.id}")["document"]
    document["items"][0]["name"] = "Dinner"
    renamed = '{"items": {"Cook": "Dinner"}}'
    house.api.put(f"/problems/{rota.id}?base_version=1&renamed={renamed}", document)
    after = rota.feed("A")
    assert [(event["uid"], event["sequence"] + 1) for event in before] == [
        (event["uid"], event["sequence"]) for event in after
    ]
    assert Calendar.from_ical(house.browser().get(path).data).events[0]["summary"] == "Dinner: A"
    house.api.send("DELETE", f"/rotas/{rota.id}/team-link")
    assert house.browser().get(path).status_code == 404
    assert house.api.put(f"/rotas/{rota.id}/team-link")["feed"] != team["feed"]


def test_a_persons_days_are_added_to_and_replaced_by_themselves(house):
    [doer] = (rota := Rota(house)).doers
    route, week = (
        f"/rotas/{rota.id}/days?person={doer}",
        {"from": "2027-01-04", "until": "2027-01-10"},
    )
    fridays = [{"rrule": "FREQ=WEEKLY;BYDAY=FR"}]
    house.api.post(route, {"unavailable": fridays})
    assert house.api.post(route, {"away": [week]}) == {"away": [week], "unavailable": fridays}
    assert rota.totals[doer] == 0
    assert (
        house.api.post(route, {"away": [{"from": "x"}]}, 422)["errors"][0]["place"]
        == "away[0].from"
    )
    house.api.put(route, {"away": []})
    assert house.api.get(route) == {"away": [], "unavailable": fridays}
    assert rota.totals[doer] == Fraction(2, 3)


def test_a_tick_leaves_the_drafts_alone_and_a_repair_outlives_its_first_move(house):
    rota = cooks(house, "ABCDE", draft_periods=1)
    rota.amend("done", chore=1)
    assert not rota.get("draft")["updating"]
    days = holders(rota.periods)
    for day in (0, 6):
        house.api.post(
            f"/rotas/{rota.id}/days?person={days[day]}",
            {"away": [{"dates": [f"2027-01-{4 + day:02}"]}]},
        )
    house.work()
    house.wait(days=4)
    [repair] = rota.get("repairs")["items"]
    assert [move["duty"]["position"] for move in repair["moves"]] == [6]
    assert holders([house.api.post(f"/repairs/{repair['id']}/accept")])[:6] == days[:6]


@pytest.mark.parametrize(
    "change",
    [
        {"items": [COOK | {"when": {"from": "2027-06-01"}}]},
        {"people": [{"name": "A", "away": [{"until": "2027-02-01"}]}]},
        {"items": [COOK | {"to": ["B", "A"]}, {"name": "Books", "effort": 5, "to": "A"}]},
        {"items": [{"name": "Books", "to": "A"}, "Bins"], "kind": "goods"},
        {"items": ["Bins", "Mow"], "people": [{"name": "A", "cannot": ["Mow"]}]},
    ],
    ids=["no duties", "nobody there", "turns", "a gift", "no taker"],
)
def test_odd_rotas_are_scheduled_as_they_are_worked_out_ahead(house, change):
    document = {
        "kind": "chores",
        "items": [COOK],
        "people": ["A", "B"],
        "schedule": MIDNIGHT,
    } | change
    rota = house.api.problem(document)
    house.api.put(f"/rotas/{rota}", {"lead_hours": 24 * 10, "draft_periods": 1})
    house.work(3)
    periods = house.api.get(f"/rotas/{rota}/periods")["items"][::-1]
    [draft] = house.api.get(f"/rotas/{rota}/draft")["periods"]
    ahead = [period.to_dict() for period in evenhand.rota(evenhand.load(document), 3)]
    assert [p["allocation"] for p in (*periods, draft)] == [p["allocation"] for p in ahead]
    assert draft["balances"] == ahead[2]["balances"]
    assert all(
        p["published"] and evenhand.verify(house.api.record(p["job_id"])).verified for p in periods
    )


def test_a_period_is_certified_again_after_its_item_and_a_holder_are_removed(house):
    rota = Rota(house, [COOK, {"name": "Bins", "effort": 10}], "ABC", MIDNIGHT)
    rota.remove("A")
    house.api.revise(rota.id, lambda document: document.update(items=[COOK]))
    cook = next(
        d["position"]
        for d in rota.periods[0]["duties"]
        if (d["item"], d["person"]) == ("Cook", "B")
    )
    job = rota.amend("swap", chore=cook, to="C")["amendments"][0]["job_id"]
    house.work()
    assert house.api.get(f"/jobs/{job}")["status"] == "succeeded"
    assert house.browser("auditor").text(f"/runs/{job}")
    [repair] = rota.get("repairs")["items"]
    assert "A" not in holders([house.api.post(f"/repairs/{repair['id']}/accept")])
