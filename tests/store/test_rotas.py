import re
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime
from fractions import Fraction

import pytest
from icalendar import Calendar

import evenhand
from evenhand.worker import scheduler
from tests.world import inputs

WEEKLY = {"start": "2027-01-04T09:00", "timezone": "Europe/London", "rrule": "FREQ=WEEKLY"}


class Rota:
    def __init__(self, world, items=("Bins",), people="ABC", schedule=WEEKLY, **settings):
        self.world, self.api = world, world.api
        document = {
            "kind": "chores",
            "items": list(items),
            "people": list(people),
            "schedule": schedule,
        }
        self.id = self.api.problem(document | {"objective": {"default": 1}})
        self.api.put(f"/rotas/{self.id}", settings)
        world.work(2)

    def weeks(self, count):
        for _ in range(count):
            self.world.wait(weeks=1)
            self.world.work(2)

    @property
    def periods(self):
        return self.api.get(f"/rotas/{self.id}/periods")["items"][::-1]

    @property
    def doers(self):
        return [period["chores"][0]["person"] for period in self.periods if period["chores"]]

    @property
    def totals(self):
        people = self.api.get(f"/rotas/{self.id}/certificate")["people"]
        return {person["name"]: Fraction(person["total"]) for person in people}

    def amend(self, action, status=201, **details):
        return self.api.post(
            f"/periods/{self.periods[0]['id']}/amendments", {"action": action, **details}, status
        )

    def feed(self, name):
        browser = self.world.browser()
        address = re.search(
            r"/feed/[\w-]+\.ics", browser.get(self.world.links(self.id)[name]).text
        )[0]
        return Calendar.from_ical(browser.get(address).data).events


@pytest.fixture
def world(world):
    world.now = datetime(2027, 1, 2, tzinfo=UTC)
    return world


def test_periods_are_certified_published_and_rotate(world):
    rota = Rota(world)
    rota.weeks(5)
    assert sorted(rota.doers[:3]) == sorted(rota.doers[3:]) == list("ABC")
    assert all(period["published"] for period in rota.periods)
    assert evenhand.verify(world.api.record(rota.periods[-1]["job_id"])).verified
    assert world.api.get(f"/rotas/{rota.id}/certificate")["fair"]


def test_periods_that_fall_due_together_are_solved_in_order(world):
    rota = Rota(world, lead_hours=24 * 17)
    assert [period["state"] for period in rota.periods] == ["allocated", "allocating", "pending"]
    world.work(3)
    assert sorted(rota.doers) == list("ABC")


def test_two_schedulers_fire_each_period_once(world):
    rota = Rota(world)
    for _ in range(3):
        world.wait(weeks=1)
        with ThreadPoolExecutor(4) as pool:
            list(pool.map(scheduler.tick, [world.store] * 4))
        world.work(2)
    assert len(rota.periods) == len(world.api.get("/jobs")["items"]) == 4


def test_after_downtime_periods_that_passed_are_missed_and_charge_nobody(world):
    rota = Rota(world)
    world.wait(weeks=4)
    world.work(3)
    assert [period["state"] for period in rota.periods] == [
        "allocated",
        "missed",
        "missed",
        "allocated",
        "allocated",
    ]
    assert set(rota.totals.values()) == {0}


def test_the_table_opens_at_the_current_period_and_goes_both_ways(world):
    rota = Rota(world, schedule=WEEKLY | {"rrule": "FREQ=DAILY"}, lead_hours=24 * 14)
    world.work(14)
    world.now = datetime(2027, 1, 6, 12, tzinfo=UTC)
    browser = world.browser("auditor")

    def table(address):
        page = browser.get(address).text
        days = [int(day) for day in re.findall(r"(\d+) Jan 2027, 09:00", page)]
        return days, {way: to for to, way in re.findall(r'href="([^"]+)">(\w+) periods', page)}

    days, links = table(f"/rotas/{rota.id}")
    assert days == [6, 7, 8, 9, 10, 11]
    assert "Wed 6 Jan 2027, 09:00 Published Now" in browser.text(f"/rotas/{rota.id}")
    days, beyond = table(links["Earlier"])
    assert (days, list(beyond)) == ([4, 5, 6, 7, 8, 9], ["Later"])
    days, beyond = table(links["Later"])
    assert (days, list(beyond)) == ([10, 11, 12, 13, 14, 15], ["Earlier"])
    assert table(f"/rotas/{rota.id}?from={10**30}")[0] == days


def test_a_pause_leaves_no_periods_and_an_end_is_final(world):
    rota = Rota(world)
    world.api.put(f"/rotas/{rota.id}/state", {"state": "paused"})
    rota.weeks(4)
    world.api.put(f"/rotas/{rota.id}/state", {"state": "active"})
    world.work(3)
    assert [period["start"][5:10] for period in rota.periods] == ["01-04", "01-25", "02-01"]
    world.api.put(f"/rotas/{rota.id}/state", {"state": "ended"})
    rota.weeks(2)
    assert len(rota.periods) == 3
    world.api.put(f"/rotas/{rota.id}/state", {"state": "active"}, 409)


def test_a_person_who_joins_in_week_three_changes_nothing_before_it(world):
    rota = Rota(world, [{"name": "Cook", "count": 6}], "AB")
    rota.weeks(1)
    before = rota.periods
    world.api.revise(
        rota.id, lambda document: document["people"].append({"name": "C", "from": "2027-01-18"})
    )
    rota.weeks(1)
    assert rota.periods[:2] == before
    assert rota.periods[2]["allocation"] == dict.fromkeys("ABC", ["Cook"] * 2)
    assert set(rota.totals.values()) == {0}


def test_a_skipped_or_undone_chore_earns_no_credit(world):
    rota = Rota(world)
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


def test_a_swap_is_logged_certified_again_shown_and_followed_by_the_ledger(world):
    rota = Rota(world, ["Bins", "Cook"], "AB")
    giver, taker = (chore["person"] for chore in rota.periods[0]["chores"])
    [amendment] = rota.amend("swap", chore=0, to=taker)["amendments"]
    world.work()
    assert rota.totals == {giver: -1, taker: 1}
    assert world.api.get(f"/jobs/{amendment['job_id']}")["fair"] is False
    assert "period.amended" in [entry["action"] for entry in world.api.get("/log")["items"]]
    for link in world.links(rota.id).values():
        assert f"{taker} takes Bins from {giver}." in world.browser().text(link)
    rota.amend("done", chore=0)
    history = world.browser("auditor").text(f"/rotas/{rota.id}/certificate")
    assert history.endswith(f"Published {taker} takes Bins from {giver}. Not fair")
    rota.amend("undo", 409, amendment=1)
    rota.amend("undo", amendment=2)
    rota.amend("undo", amendment=1)
    assert rota.amend("swap", chore=0, other_chore=1)["allocation"] == {
        taker: ["Bins"],
        giver: ["Cook"],
    }


def test_an_absence_told_after_the_allocation_earns_no_debt(world):
    rota = Rota(world, ["Bins", "Cook"], "AB")
    away, other = (chore["person"] for chore in rota.periods[0]["chores"])
    route = f"{world.links(rota.id)[away]}/absences"
    assert (
        world.browser().post(route, {"from": "2026-12-01", "until": "2027-01-10"}).status_code
        == 422
    )
    assert (
        world.browser().post(route, {"from": "2027-01-04", "until": "2027-01-10"}).status_code
        == 303
    )
    rota.amend("swap", chore=0, to=other)
    assert set(rota.totals.values()) == {0}


def test_a_participant_may_tick_only_their_own_chore(world):
    rota = Rota(world)
    links, [doer] = world.links(rota.id), rota.doers
    route = f"/periods/{rota.periods[0]['id']}"
    assert (
        world.browser().post(links["A" if doer != "A" else "B"] + route, chore=0).status_code == 404
    )
    assert world.browser().post(links[doer] + route, chore=0).status_code == 303
    assert rota.periods[0]["chores"][0]["status"] == "done"


def test_a_renamed_person_keeps_their_balance_and_their_chores(world):
    [doer] = (rota := Rota(world)).doers
    link = world.links(rota.id)[doer]
    edit(world, rota, {f"people[{'ABC'.index(doer)}].name": "Renamed"})
    assert rota.totals["Renamed"] == Fraction(2, 3)
    assert re.search("Hello Renamed.*Bins", world.browser().text(link))


def test_a_period_under_review_is_seen_only_once_approved(world):
    rota = Rota(world, people="A", review=True)
    link = world.links(rota.id)["A"]
    assert "Bins" not in world.browser().text(link)
    world.api.post(f"/jobs/{rota.periods[0]['job_id']}/publish", status=409)
    world.api.post(
        f"/jobs/{rota.periods[0]['job_id']}/review", {"verdict": "rejected", "comment": "No"}
    )
    world.api.post(f"/periods/{rota.periods[0]['id']}/retry")
    world.work(2)
    world.api.post(f"/jobs/{rota.periods[0]['job_id']}/review", {"verdict": "approved"})
    assert "Bins" in world.browser().text(link)
    world.api.post(
        f"/jobs/{rota.periods[0]['job_id']}/review", {"verdict": "rejected", "comment": "No"}, 409
    )


@pytest.mark.parametrize("policy", ["carry-over", "lottery", "optimise"])
def test_a_period_with_no_fair_allocation_gets_the_best_effort_and_a_flag(world, policy):
    rota = Rota(
        world, [{"name": "Mow", "count": 4}], ["A", {"name": "B", "cannot": ["Mow"]}], policy=policy
    )
    world.work(2)
    [period] = rota.periods
    assert (period["allocation"]["A"], period["published"]) == (["Mow"] * 4, True)
    assert "not fair" in period["flag"]
    assert world.api.get("/certificates")["items"][0]["id"] == period["job_id"]


def test_each_period_of_a_lottery_rota_has_a_draw_of_its_own(world):
    rota = Rota(world, policy="lottery")
    rota.weeks(1)
    assert [draw["number"] for draw in world.api.get(f"/problems/{rota.id}/draws")["items"]] == [
        1,
        2,
    ]
    assert evenhand.verify(world.api.record(rota.periods[1]["job_id"])).verified


def test_a_changed_schedule_takes_over_after_the_last_period(world):
    rota = Rota(world)
    world.api.revise(rota.id, lambda document: document["schedule"].update(rrule="FREQ=DAILY"))
    world.wait(days=7)
    world.work(3)
    assert [period["start"][5:10] for period in rota.periods] == ["01-04", "01-11"]
    assert rota.periods[1]["end"][5:10] == "01-12"


def test_the_feed_has_the_right_instant_stable_ids_and_text_as_text(world):
    world.now = datetime(2027, 6, 30, tzinfo=UTC)
    berlin = {"start": "2027-07-01T18:00", "timezone": "Europe/Berlin", "rrule": "FREQ=WEEKLY"}
    rota = Rota(world, ["Bins; END:VEVENT, \\n"], "A", berlin)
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


def test_a_rota_exports_as_people_by_periods(world):
    rota = Rota(world, people="A")
    table = world.api.send("GET", f"/rotas/{rota.id}/export?format=csv").data.decode("utf-8-sig")
    assert table.splitlines() == ["Person,2027-01-04 09:00", "A,Bins"]


def edit(world, rota, changes):
    admin, address = world.browser("admin"), f"/problems/{rota.id}/edit"
    assert admin.post(address, inputs(admin.get(address)) | changes).status_code == 303


def test_a_renamed_chore_keeps_its_place_in_the_ledger(world):
    rota = Rota(world, ["Cook", "Toilet"], [{"name": name, "ranking": ["Cook"]} for name in "AB"])
    edit(world, rota, {"items[1].name": "Toilets"})
    people = world.api.get(f"/rotas/{rota.id}/certificate")["people"]
    assert {person["worst_prefix"] for person in people} == {"0", "1/2"}


def test_a_leavers_chore_goes_to_a_newcomer_but_never_to_someone_barred_or_gone(world):
    rota = Rota(
        world,
        people=["A", {"name": "B", "share": 0, "cannot": ["Bins"]}, {"name": "C", "share": 0}],
    )
    changes = {"people[2].remove": "on", "people[3].name": "New", "people[0].name": "Anna"}
    edit(world, rota, changes)
    for refused in ("B", "C"):
        rota.amend("swap", 422, chore=0, to=refused)
    rota.amend("swap", chore=0, to="New")
    world.work()
    assert rota.totals == {"Anna": -1, "B": 0, "New": 1}
    assert "Bins" in world.browser().text(world.links(rota.id)["New"])
    rota.amend("swap", chore=0, to="Anna")
    table = world.api.send("GET", f"/rotas/{rota.id}/export?format=csv").text
    assert table.splitlines()[1] == "Anna,Bins"


def test_a_chore_left_with_someone_who_is_away_earns_no_credit_and_is_pointed_out(world):
    rota = Rota(world)
    route = f"{world.links(rota.id)[rota.doers[0]]}/absences"
    world.browser().post(route, {"from": "2027-01-04", "until": "2027-01-10"})
    assert set(rota.totals.values()) == {0}
    assert "Bins Away" in world.browser("auditor").text(f"/rotas/{rota.id}")


@pytest.mark.parametrize(
    ("start", "end"),
    [("2027-01-03T09:00", "01-17"), ("2027-01-05T09:00", "01-19"), ("2027-01-13T09:00", "01-20")],
)
def test_moving_the_weekday_leaves_no_gap_and_no_sliver(world, start, end):
    rota = Rota(world)
    world.api.revise(rota.id, lambda document: document["schedule"].update(start=start))
    rota.weeks(1)
    assert [(p["start"][5:10], p["end"][5:10]) for p in rota.periods] == [
        ("01-04", "01-11"),
        ("01-11", end),
    ]


@pytest.mark.parametrize(
    ("quota", "state"), [({"group": "S", "min": 1}, "allocated"), ({"max": 1}, "failed")]
)
def test_an_absent_group_is_excused_its_quota_and_a_failed_period_is_not_called_fair(
    world, quota, state
):
    rota = Rota(
        world,
        [{"name": "Night", "count": 2}],
        ["A", {"name": "B", "groups": ["S"], "until": "2027-01-10"}],
    )
    world.api.revise(rota.id, lambda document: document.update(quotas=[quota]))
    rota.weeks(1)
    failed = state == "failed"
    assert (rota.periods[1]["state"], "Not there: B" in str(rota.periods[1]["flag"])) == (
        state,
        failed,
    )
    assert world.api.get(f"/rotas/{rota.id}/certificate")["fair"] != failed
    assert ("could not be divided" in world.browser().text(world.links(rota.id)["A"])) == failed


def test_a_renamed_chore_stays_barred_and_a_renamed_person_has_one_name(world):
    rota = Rota(world, people=["A", {"name": "B", "share": 0, "cannot": ["Bins"]}])
    edit(world, rota, {"items[0].name": "Rubbish", "people[0].name": "Anna"})
    assert "B cannot take Bins" in rota.amend("swap", 422, chore=0, to="B")["detail"]
    assert rota.amend("done", chore=0)["amendments"][0]["description"] == "Anna did Bins."
    assert "Bins Anna Done" in world.browser("auditor").text(f"/periods/{rota.periods[0]['id']}")


def test_an_exchange_sent_twice_is_made_once(world):
    rota = Rota(world, ["Bins", "Cook"], "AB")
    organiser, page = world.browser("organiser"), f"/periods/{rota.periods[0]['id']}"
    seen = inputs(organiser.get(page))["seen"]
    form = {"action": "swap", "chore": 0, "with": "chore:1", "seen": seen}
    assert [organiser.post(f"{page}/amendments", form).status_code for _ in "12"] == [303, 409]


def test_a_certificate_says_that_its_period_has_changed_and_how_it_now_stands(world):
    rota = Rota(world, ["Bins", "Cook"], "AB")
    [period], auditor, link = rota.periods, world.browser("auditor"), world.links(rota.id)["A"]
    first, own = f"/runs/{period['job_id']}", f"{link}/runs/{period['job_id']}"
    rota.amend("done", chore=1)
    assert "changed since" not in auditor.text(first) + world.browser().text(own)
    swap = rota.amend("swap", chore=0, to=period["chores"][1]["person"])["amendments"][-1]
    world.work()
    assert f"{swap['description']} As it now stands : Not fair" in auditor.text(first)
    assert "changed since" in world.browser().text(own)
    assert "changed since" not in auditor.text(f"/runs/{swap['job_id']}")
    assert world.api.get(f"/rotas/{rota.id}/certificate")["unfair_as_amended"] == [period["id"]]
    assert "left 1 period not fair by itself" in auditor.text(f"/rotas/{rota.id}/certificate")


@pytest.mark.parametrize(
    ("change", "mark"),
    [
        ({"people[0].remove": "on"}, "Has left"),
        ({"people[0].away": "2027-01-04 to 2027-01-09"}, "Away 6 of 7 days"),
        ({"people[0].until": "2027-01-03"}, "Away"),
    ],
)
def test_chores_left_with_someone_who_is_not_there_are_marked_until_handed_on(world, change, mark):
    rota = Rota(world, ["Bins", "Cook"], "AB")
    [period], auditor = rota.periods, world.browser("auditor")
    [item] = period["allocation"]["A"]
    edit(world, rota, change)
    assert f"A {item} {mark}" in auditor.text(f"/rotas/{rota.id}")
    assert f"{item} A {mark} Planned" in auditor.text(f"/periods/{period['id']}")
    rota.amend("swap", chore=["Bins", "Cook"].index(item), to="B")
    assert "hand them on" not in auditor.text(f"/rotas/{rota.id}")


def test_an_end_calls_off_the_periods_that_have_not_begun(world):
    rota = Rota(world, people="A", lead_hours=24 * 7)
    world.wait(days=3)
    world.work(2)
    world.api.put(f"/rotas/{rota.id}/state", {"state": "ended"})
    assert [period["allocation"]["A"] for period in rota.periods] == [["Bins"], []]
    assert [event["status"] for event in rota.feed("A")] == ["CONFIRMED", "CANCELLED"]
    page = world.browser().text(world.links(rota.id)["A"])
    assert re.search("This rota has ended.*this period is called off", page)
    assert "Going away?" not in page


def test_a_participants_balance_gives_away_no_period_that_is_under_review(world):
    rota = Rota(world, people="AB", review=True, lead_hours=24 * 10)
    world.work()
    first, _ = rota.periods
    world.api.post(f"/jobs/{first['job_id']}/review", {"verdict": "approved"})
    assert "0.50 more than your share" in world.browser().text(world.links(rota.id)[rota.doers[0]])


def test_the_preview_of_a_changed_schedule_starts_after_the_periods_that_exist(world):
    rota = Rota(world)
    query = f"rota={rota.id}&repeat=daily&start=2027-01-02T09:00&timezone=Europe/London"
    preview = world.browser("organiser").text(f"/rotas/preview?{query}")
    assert re.findall(r"(\d+) January", preview) == ["11", "12", "13", "14", "15"]


def test_a_setting_that_is_not_given_stays_as_it_is(world):
    rota = Rota(world, review=True, policy="lottery")
    changed = world.api.put(f"/rotas/{rota.id}", {"lead_hours": 24})
    assert (changed["review"], changed["policy"], changed["lead_hours"]) == (True, "lottery", 24)
