import re
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime
from fractions import Fraction

import pytest

import evenhand
from evenhand.worker import scheduler
from tests.store.rotas.driver import WEEKLY, Rota
from tests.world import inputs


def test_periods_are_certified_published_and_rotate(on_both):
    rota = Rota(on_both)
    rota.weeks(5)
    assert sorted(rota.doers[:3]) == sorted(rota.doers[3:]) == list("ABC")
    assert all(period["published"] for period in rota.periods)
    assert evenhand.verify(on_both.api.record(rota.periods[-1]["job_id"])).verified
    assert on_both.api.get(f"/rotas/{rota.id}/certificate")["fair"]


def test_periods_that_fall_due_together_are_solved_in_order(house):
    rota = Rota(house, lead_hours=24 * 17)
    assert [period["state"] for period in rota.periods] == ["allocated", "allocating", "pending"]
    house.work(3)
    assert sorted(rota.doers) == list("ABC")


def test_two_schedulers_fire_each_period_once(on_both):
    rota = Rota(on_both)
    for _ in range(3):
        on_both.wait(weeks=1)
        with ThreadPoolExecutor(4) as pool:
            list(pool.map(scheduler.tick, [on_both.store] * 4))
        on_both.work(2)
    assert len(rota.periods) == len(on_both.api.get("/jobs")["items"]) == 4


def test_after_downtime_periods_that_passed_are_missed_and_charge_nobody(house):
    rota = Rota(house)
    house.wait(weeks=4)
    house.work(3)
    assert [period["state"] for period in rota.periods] == [
        "allocated",
        "missed",
        "missed",
        "allocated",
        "allocated",
    ]
    assert set(rota.totals.values()) == {0}


def test_the_table_opens_at_the_current_period_and_goes_both_ways(house):
    rota = Rota(house, schedule=WEEKLY | {"rrule": "FREQ=DAILY"}, lead_hours=24 * 14)
    house.work(14)
    house.now = datetime(2027, 1, 6, 12, tzinfo=UTC)
    browser = house.browser("auditor")

    def table(address):
        page = browser.get(address).text
        days = [int(day) for day in re.findall(r"(\d+) Jan 2027, 09:00", page)]
        return days, {way: to for to, way in re.findall(r'href="([^"]+)">(\w+) periods', page)}

    days, links = table(f"/rotas/{rota.id}/periods")
    assert days == [6, 7, 8, 9, 10, 11]
    assert "Wed 6 Jan 2027, 09:00 Published Now" in browser.text(f"/rotas/{rota.id}/periods")
    days, beyond = table(links["Earlier"])
    assert (days, list(beyond)) == ([4, 5, 6, 7, 8, 9], ["Later"])
    days, beyond = table(links["Later"])
    assert (days, list(beyond)) == ([10, 11, 12, 13, 14, 15], ["Earlier"])
    assert table(f"/rotas/{rota.id}/periods?from={10**30}")[0] == days


def test_a_pause_leaves_no_periods_and_an_end_is_final(on_both):
    rota = Rota(on_both)
    on_both.api.put(f"/rotas/{rota.id}/state", {"state": "paused"})
    rota.weeks(4)
    on_both.api.put(f"/rotas/{rota.id}/state", {"state": "active"})
    on_both.work(3)
    assert [period["start"][5:10] for period in rota.periods] == ["01-04", "01-25", "02-01"]
    on_both.api.put(f"/rotas/{rota.id}/state", {"state": "ended"})
    rota.weeks(2)
    assert len(rota.periods) == 3
    on_both.api.put(f"/rotas/{rota.id}/state", {"state": "active"}, 409)


def test_a_person_who_joins_in_week_three_changes_nothing_before_it(house):
    rota = Rota(house, [{"name": "Cook", "count": 6}], "AB")
    rota.weeks(1)
    before = rota.periods
    house.api.revise(
        rota.id, lambda document: document["people"].append({"name": "C", "from": "2027-01-18"})
    )
    rota.weeks(1)
    assert rota.periods[:2] == before
    assert rota.periods[2]["allocation"] == dict.fromkeys("ABC", ["Cook"] * 2)
    assert set(rota.totals.values()) == {0}


def test_a_skipped_or_undone_chore_earns_no_credit(on_both):
    rota = Rota(on_both)
    [doer] = rota.doers
    assert rota.totals[doer] == Fraction(2, 3)
    rota.amend("skip", chore=0)
    assert set(rota.totals.values()) == {0}
    rota.amend("undo", amendment=1)
    rota.amend("done", chore=0)
    assert rota.totals[doer] == Fraction(2, 3)
    assert rota.amend("undo", amendment=3)["chores"][0]["status"] == "undone"
    assert set(rota.totals.values()) == {0}
    rota.amend("undo", 409, amendment=3)


def test_a_swap_is_logged_certified_again_shown_and_followed_by_the_ledger(house):
    rota = Rota(house, ["Bins", "Cook"], "AB")
    giver, taker = (chore["person"] for chore in rota.periods[0]["chores"])
    [amendment] = rota.amend("swap", chore=0, to=taker)["amendments"]
    house.work()
    assert rota.totals == {giver: -1, taker: 1}
    assert house.api.get(f"/jobs/{amendment['job_id']}")["fair"] is False
    assert "period.amended" in [entry["action"] for entry in house.api.get("/log")["items"]]
    for link in house.links(rota.id).values():
        assert f"{taker} takes Bins from {giver}." in house.browser().text(link)
    rota.amend("done", chore=0)
    history = house.browser("auditor").text(f"/rotas/{rota.id}/certificate")
    assert "4–10 Jan 2027 Since it was changed" in history
    rota.amend("undo", 409, amendment=1)
    rota.amend("undo", amendment=2)
    rota.amend("undo", amendment=1)
    assert rota.amend("swap", chore=0, other_chore=1)["allocation"] == {
        taker: ["Bins"],
        giver: ["Cook"],
    }


def test_an_absence_told_after_the_allocation_earns_no_debt(house):
    rota = Rota(house, ["Bins", "Cook"], "AB")
    away, other = (chore["person"] for chore in rota.periods[0]["chores"])
    assert rota.away(away, "2027-01-04", "2027-01-10") == 303
    rota.amend("swap", chore=0, to=other)
    assert set(rota.totals.values()) == {0}


def test_a_participant_may_tick_only_their_own_chore(house):
    rota = Rota(house)
    [doer] = rota.doers
    house.wait(days=3)
    assert [rota.tick(name) for name in ("A" if doer != "A" else "B", doer)] == [404, 303]
    assert rota.periods[0]["chores"][0]["status"] == "done"


def test_a_renamed_person_keeps_their_balance_and_their_chores(house):
    [doer] = (rota := Rota(house)).doers
    link = house.links(rota.id)[doer]
    rota.edit({f"people[{'ABC'.index(doer)}].name": "Renamed"})
    assert rota.totals["Renamed"] == Fraction(2, 3)
    assert re.search("Hello Renamed.*Bins", house.browser().text(link))


def test_a_period_under_review_is_seen_only_once_approved(on_both):
    rota = Rota(on_both, people="A", review=True)
    link = on_both.links(rota.id)["A"]
    assert "Bins" not in on_both.browser().text(link)
    on_both.api.post(f"/jobs/{rota.periods[0]['job_id']}/publish", status=409)
    on_both.api.post(
        f"/jobs/{rota.periods[0]['job_id']}/review", {"verdict": "rejected", "comment": "No"}
    )
    on_both.api.post(f"/periods/{rota.periods[0]['id']}/retry")
    on_both.work(2)
    on_both.api.post(f"/jobs/{rota.periods[0]['job_id']}/review", {"verdict": "approved"})
    assert "Bins" in on_both.browser().text(link)
    on_both.api.post(
        f"/jobs/{rota.periods[0]['job_id']}/review", {"verdict": "rejected", "comment": "No"}, 409
    )


@pytest.mark.parametrize("policy", ["carry-over", "lottery", "optimise"])
def test_a_period_with_no_fair_allocation_gets_the_best_effort_and_a_flag(house, policy):
    rota = Rota(
        house, [{"name": "Mow", "count": 4}], ["A", {"name": "B", "cannot": ["Mow"]}], policy=policy
    )
    house.work(2)
    [period] = rota.periods
    assert (period["allocation"]["A"], period["published"]) == (["Mow"] * 4, True)
    assert "not fair" in period["flag"]
    assert house.api.get("/certificates")["items"][0]["id"] == period["job_id"]


def test_each_period_of_a_lottery_rota_has_a_draw_of_its_own(house):
    rota = Rota(house, policy="lottery")
    rota.weeks(1)
    assert [draw["number"] for draw in house.api.get(f"/problems/{rota.id}/draws")["items"]] == [
        1,
        2,
    ]
    assert evenhand.verify(house.api.record(rota.periods[1]["job_id"])).verified


def test_a_changed_schedule_takes_over_after_the_last_period(house):
    rota = Rota(house)
    house.api.revise(rota.id, lambda document: document["schedule"].update(rrule="FREQ=DAILY"))
    house.wait(days=7)
    house.work(3)
    assert [period["start"][5:10] for period in rota.periods] == ["01-04", "01-11"]
    assert rota.periods[1]["end"][5:10] == "01-12"


def test_the_feed_has_the_right_instant_stable_ids_and_text_as_text(house):
    house.now = datetime(2027, 6, 30, tzinfo=UTC)
    berlin = {"start": "2027-07-01T18:00", "timezone": "Europe/Berlin", "rrule": "FREQ=WEEKLY"}
    rota = Rota(house, ["Bins; END:VEVENT, \\n"], "A", berlin)
    [event] = rota.feed("A")
    assert event.start == datetime(2027, 7, 1, 16, tzinfo=UTC)
    assert event["summary"].startswith("Bins; END:VEVENT, \\n")
    rota.amend("skip", chore=0)
    [amended] = rota.feed("A")
    assert (amended["uid"], amended["status"], amended["sequence"]) == (
        event["uid"],
        "CANCELLED",
        1,
    )


def test_a_rota_exports_as_people_by_periods(house):
    rota = Rota(house, people="A")
    table = house.api.send("GET", f"/rotas/{rota.id}/export?format=csv").data.decode("utf-8-sig")
    assert table.splitlines() == ["Person,2027-01-04 09:00", "A,Bins"]


def test_a_renamed_chore_keeps_its_place_in_the_ledger(house):
    rota = Rota(house, ["Cook", "Toilet"], [{"name": name, "ranking": ["Cook"]} for name in "AB"])
    rota.edit({"items[1].name": "Toilets"})
    people = house.api.get(f"/rotas/{rota.id}/certificate")["people"]
    assert {person["worst_prefix"] for person in people} == {"0", "1/2"}


def test_a_leavers_chore_goes_to_a_newcomer_but_never_to_someone_barred_or_gone(on_both):
    rota = Rota(
        on_both,
        people=["A", {"name": "B", "share": 0, "cannot": ["Bins"]}, {"name": "C", "share": 0}],
    )
    changes = {"people[2].remove": "on", "people[3].name": "New", "people[0].name": "Anna"}
    rota.edit(changes)
    for refused in ("B", "C"):
        rota.amend("swap", 422, chore=0, to=refused)
    rota.amend("swap", chore=0, to="New")
    on_both.work()
    assert rota.totals == {"Anna": -1, "B": 0, "New": 1}
    assert "Bins" in on_both.browser().text(on_both.links(rota.id)["New"])
    rota.amend("swap", chore=0, to="Anna")
    table = on_both.api.send("GET", f"/rotas/{rota.id}/export?format=csv").text
    assert table.splitlines()[1] == "Anna,Bins"


def test_a_chore_left_with_someone_who_is_away_earns_no_credit_and_is_pointed_out(house):
    rota = Rota(house)
    route = f"{house.links(rota.id)[rota.doers[0]]}/absences"
    house.browser().post(route, {"from": "2027-01-04", "until": "2027-01-10"})
    assert set(rota.totals.values()) == {0}
    assert f"Bins {rota.doers[0]} Away" in house.browser("auditor").text(f"/rotas/{rota.id}")


@pytest.mark.parametrize(
    ("start", "end"),
    [("2027-01-03T09:00", "01-17"), ("2027-01-05T09:00", "01-19"), ("2027-01-13T09:00", "01-20")],
)
def test_moving_the_weekday_leaves_no_gap_and_no_sliver(house, start, end):
    rota = Rota(house)
    house.api.revise(rota.id, lambda document: document["schedule"].update(start=start))
    rota.weeks(1)
    assert [(p["start"][5:10], p["end"][5:10]) for p in rota.periods] == [
        ("01-04", "01-11"),
        ("01-11", end),
    ]


@pytest.mark.parametrize(
    ("quota", "state"), [({"group": "S", "min": 1}, "allocated"), ({"max": 1}, "failed")]
)
def test_an_absent_group_is_excused_its_quota_and_a_failed_period_is_not_called_fair(
    house, quota, state
):
    rota = Rota(
        house,
        [{"name": "Night", "count": 2}],
        ["A", {"name": "B", "groups": ["S"], "until": "2027-01-10"}],
    )
    house.api.revise(rota.id, lambda document: document.update(quotas=[quota]))
    rota.weeks(1)
    failed = state == "failed"
    assert (rota.periods[1]["state"], "Not there: B" in str(rota.periods[1]["flag"])) == (
        state,
        failed,
    )
    assert house.api.get(f"/rotas/{rota.id}/certificate")["fair"] != failed
    assert ("could not be divided" in house.browser().text(house.links(rota.id)["A"])) == failed


def test_a_renamed_chore_stays_barred_and_a_renamed_person_has_one_name(house):
    rota = Rota(house, people=["A", {"name": "B", "share": 0, "cannot": ["Bins"]}])
    rota.edit({"items[0].name": "Rubbish", "people[0].name": "Anna"})
    assert "B cannot take Rubbish" in rota.amend("swap", 422, chore=0, to="B")["detail"]
    assert rota.amend("done", chore=0)["amendments"][0]["description"] == "Anna did Rubbish."
    assert "Rubbish Anna Done" in house.browser("auditor").text(f"/periods/{rota.periods[0]['id']}")


def test_an_exchange_sent_twice_is_made_once(house):
    rota = Rota(house, ["Bins", "Cook"], "AB")
    organiser, page = house.browser("organiser"), f"/periods/{rota.periods[0]['id']}"
    seen = inputs(organiser.get(f"/duties/{rota.periods[0]['duties'][0]['id']}"))["seen"]
    form = {"action": "swap", "chore": 0, "with": "chore:1", "seen": seen}
    assert [organiser.post(f"{page}/amendments", form).status_code for _ in "12"] == [303, 409]


def test_a_certificate_says_that_its_period_has_changed_and_how_it_now_stands(house):
    rota = Rota(house, ["Bins", "Cook"], "AB")
    [period], auditor, link = rota.periods, house.browser("auditor"), house.links(rota.id)["A"]
    first, own = f"/runs/{period['job_id']}", f"{link}/runs/{period['job_id']}"
    rota.amend("done", chore=1)
    assert "changed since" not in auditor.text(first) + house.browser().text(own)
    swap = rota.amend("swap", chore=0, to=period["chores"][1]["person"])["amendments"][-1]
    house.work()
    assert f"{swap['description']} As it now stands : Not fair" in auditor.text(first)
    assert "changed since" in house.browser().text(own)
    assert "changed since" not in auditor.text(f"/runs/{swap['job_id']}")
    assert house.api.get(f"/rotas/{rota.id}/certificate")["unfair_as_amended"] == [period["id"]]
    assert "left 1 period not fair by itself" in auditor.text(f"/rotas/{rota.id}/certificate")


@pytest.mark.parametrize(
    ("change", "mark"),
    [
        (None, "Has left"),
        ({"away": [{"from": "2027-01-04", "until": "2027-01-09"}]}, "Away 6 of 7 days"),
        ({"away": [{"from": "2027-01-04"}]}, "Away"),
        ({"unavailable": [{"from": "2027-01-04"}]}, "Not available"),
    ],
)
def test_chores_left_with_someone_who_is_not_there_are_marked_until_handed_on(house, change, mark):
    rota = Rota(house, ["Bins", "Cook"], "AB")
    [period], auditor = rota.periods, house.browser("auditor")
    [item] = period["allocation"]["A"]
    rota.change("A", **change) if change else rota.remove("A")
    assert f"{item} A {mark}" in auditor.text(f"/rotas/{rota.id}")
    assert f"{item} A {mark}" in auditor.text(f"/periods/{period['id']}")
    rota.amend("swap", chore=["Bins", "Cook"].index(item), to="B")
    assert f"A {mark}" not in auditor.text(f"/rotas/{rota.id}")


def test_an_end_calls_off_the_periods_that_have_not_begun(house):
    rota = Rota(house, people="A", lead_hours=24 * 7)
    house.wait(days=3)
    house.work(2)
    house.api.put(f"/rotas/{rota.id}/state", {"state": "ended"})
    assert [period["allocation"]["A"] for period in rota.periods] == [["Bins"], []]
    assert [event["status"] for event in rota.feed("A")] == ["CONFIRMED", "CANCELLED"]
    page = house.browser().text(house.links(rota.id)["A"])
    assert re.search("This rota has ended.*this period is called off", page)
    assert "Going away?" not in page


def test_a_participants_balance_gives_away_no_period_that_is_under_review(house):
    rota = Rota(house, people="AB", review=True, lead_hours=24 * 10)
    house.work()
    first, _ = rota.periods
    house.api.post(f"/jobs/{first['job_id']}/review", {"verdict": "approved"})
    assert "0.5 chores ahead" in house.browser().text(house.links(rota.id)[rota.doers[0]])


def test_the_preview_of_a_changed_schedule_starts_after_the_periods_that_exist(house):
    rota = Rota(house)
    query = f"rota={rota.id}&repeat=daily&start=2027-01-02T09:00&timezone=Europe/London"
    preview = house.browser("organiser").text(f"/rotas/preview?{query}")
    assert re.findall(r"(\d+) January", preview) == ["11", "12", "13", "14", "15"]


def test_a_setting_that_is_not_given_stays_as_it_is(house):
    rota = Rota(house, review=True, policy="lottery")
    changed = house.api.put(f"/rotas/{rota.id}", {"lead_hours": 24})
    assert (changed["review"], changed["policy"], changed["lead_hours"]) == (True, "lottery", 24)
