"""The organiser's last word: pins, exceptions, one-offs, parts, breaks and dividing again."""

from datetime import UTC, datetime
from fractions import Fraction
from itertools import pairwise

import pytest

import evenhand
from evenhand.store.rotas.corrections import mismatches
from tests.store.rotas.driver import WEEKLY, Rota
from tests.store.rotas.test_rosters import COOK, MIDNIGHT, cooks, holders

CALL = {"name": "Call", "effort": 24, "when": {"at": "10:00", "minutes": 1440}}
WEEK = {
    "name": "Call",
    "effort": 168,
    "when": {"rrule": "FREQ=WEEKLY", "at": "10:00", "minutes": 7 * 1440},
}
AT_TEN = WEEKLY | {"start": "2027-01-04T10:00"}


def at(day, hour=0):
    return datetime(2027, 1, day, hour, tzinfo=UTC)


def other(rota, *names):
    return next(name for name in rota.totals if name not in names)


def test_a_pin_shows_at_once_the_rest_makes_room_and_undo_puts_it_all_back(on_both):
    rota = cooks(on_both, draft_periods=2)
    before = rota.drafted
    tuesday, wednesday = before[1:3]
    edit = {"assignments": [{"duty": wednesday["key"], "person": tuesday["person"]}]}
    effect = rota.post("assignments/preview", edit)
    assert effect["gains"] == {tuesday["person"]: "90", wednesday["person"]: "-90"}
    assert (effect["breaches"], "only 22 h 30 min" in effect["rearranged"][0]) == ([], True)
    assert rota.post("assignments", edit) == effect
    assert (rota.drafted[2]["person"], rota.drafted[2]["pinned"]) == (tuesday["person"], True)
    on_both.work()
    after = holders([{"duties": rota.drafted}])
    assert after[2] == tuesday["person"]
    assert all(first != second for first, second in pairwise(after))
    assert rota.get("undo") == rota.post("undo") == {"description": effect["description"]}
    on_both.work()
    assert rota.drafted == before
    assert "pins" not in rota.document
    rota.post("undo", status=409)


def test_a_rule_is_broken_only_for_a_reason_and_is_published_as_drafted(house):
    rota = cooks(house, draft_periods=2)
    monday, _, wednesday, thursday = rota.drafted[:4]
    sunday = rota.periods[0]["duties"][-1]["person"]
    refusal = rota.assign(monday, 422, person=sunday)["errors"][0]
    assert (refusal["place"], "give a reason" in refusal["message"]) == ("reason", True)
    rota.assign(monday, reason="Only they can bake", person=sunday)
    rota.assign(wednesday, outsider="The caterer")
    rota.assign(thursday)
    rota.post("publish", {"until": "2027-01-12"}, 409)
    house.work()
    drafted = rota.drafted
    assert rota.post("publish", {"until": "2027-01-12"}) == {"periods": 1}
    house.work(3)
    period = rota.periods[1]
    assert period["published"]
    assert holders([period]) == holders([{"duties": drafted[:7]}])
    assert [(d["pinned"], d["reason"], d["outsider"]) for d in period["duties"][:4]] == [
        (True, "Only they can bake", None),
        (False, "", None),
        (True, "", "The caterer"),
        (True, "", None),
    ]
    assert b"Only they can bake" in house.api.record(period["job_id"])
    assert rota.get("undo")["description"] is None
    assert rota.get("repairs")["items"] == rota.get("mismatches")["items"] == []
    assert rota.totals[sunday] == 90 * (holders(rota.periods).count(sunday) - Fraction(12, 4))
    rota.is_sound()


def test_a_period_that_waits_for_review_is_allocated_afresh_around_a_pin(house):
    rota = Rota(house, ["Bins", "Cook"], "AB", review=True)
    [period] = rota.periods
    bins, cook = period["duties"]
    rota.assign(bins, person=cook["person"])
    house.work(2)
    [again] = rota.periods
    assert (holders([again]), again["published"]) == ([cook["person"], bins["person"]], False)
    organiser = house.client(role="organiser")
    organiser.post(f"/rotas/{rota.id}/publish", {"until": "2027-01-04"}, 403)
    rota.post("publish", {"until": "2027-01-04"})
    assert rota.periods[0]["published"]
    rota.is_sound()


def test_an_outsiders_duty_is_not_open_in_the_feed_or_the_export(house):
    rota = cooks(house)
    rota.assign(rota.duties()[0], outsider="Agency")
    feed = house.api.put(f"/rotas/{rota.id}/team-link")["feed"].removeprefix("http://localhost")
    assert "Cook: Agency" in house.browser().get(feed).text
    assert "Agency (outsider)" in house.api.send("GET", f"/rotas/{rota.id}/export?format=csv").text


def test_a_published_duty_goes_to_an_outsider_or_against_a_rule(house):
    rota = cooks(house)
    first, second, *_ = rota.periods[0]["duties"]
    before = rota.totals
    rota.amend("swap", 422, chore=1, to=first["person"])
    made = rota.amend("swap", chore=1, to=first["person"], reason="A birthday")["amendments"][0]
    house.work()
    assert made["description"].endswith('The reason given: "A birthday"')
    [exception] = house.api.get(f"/jobs/{made['job_id']}")["result"]["certificate"]["exceptions"][
        :1
    ]
    assert exception["reason"] == "A birthday"
    rota.amend("undo", amendment=1)
    rota.assign(second, outsider="Agency")
    house.work(2)
    assert rota.totals[second["person"]] == before[second["person"]] - Fraction(90 * 3, 4)
    assert rota.get("repairs")["items"] == []
    rota.post("undo")
    assert rota.totals == before
    rota.is_sound()


@pytest.mark.parametrize(
    ("items", "day"),
    [([COOK], "2027-01-13"), (["Bins"], "2027-01-06")],
    ids=["drafted", "published"],
)
def test_a_one_off_duty_is_added_and_taken_back(house, items, day):
    rota = Rota(house, items, "ABC", MIDNIGHT, draft_periods=1)
    before, document = rota.duties(), rota.document
    party = {"name": "Party", "date": day, "at": "12:00", "minutes": 120, "person": "B"}
    assert "Party on Wed" in rota.post("one-offs", party)["description"]
    for _ in ("at once", "worked out"):
        assert [d["person"] for d in rota.duties() if d["item"] == "Party"] == ["B"]
        house.work(2)
    assert rota.get("mismatches")["items"] == []
    rota.post("undo")
    house.work(2)
    assert (rota.duties(), rota.document) == (before, document)
    rota.is_sound()


def test_the_two_ends_of_a_duty_break_no_rule_of_rest_between_them(house):
    rota = Rota(house, [WEEK], "AB", AT_TEN, [{"rest_hours": 12}])
    evening = {"from": "2027-01-08T18:00", "until": "2027-01-08T23:00"}
    rota.amend("swap", chore=0, to=other(rota, *rota.doers), **evening)
    assert rota.get("grid")["broken_rules"] == []


def test_a_swap_in_mid_week_leaves_the_past_alone_and_splits_the_credit(on_both):
    rota = Rota(on_both, [WEEK], "AB", AT_TEN)
    [holder] = rota.doers
    taker, on_both.now = other(rota, holder), at(7, 10)
    rota.amend("swap", chore=0, to=taker)
    assert [rota.on(time) for time in ("01-05T12:00", "01-07T10:00")] == [[holder], [taker]]
    assert rota.totals == {holder: 72 - 84, taker: 96 - 84}
    assert [event.end for event in rota.feed(holder)] == [at(7, 10)]
    rota.amend("undo", amendment=1)
    evening = {"from": "2027-01-08T18:00", "until": "2027-01-08T23:00"}
    told = rota.amend("swap", chore=0, to=taker, **evening)["amendments"][-1]["description"]
    assert "from Fri 8 Jan 18:00 until Fri 8 Jan 23:00" in told
    assert [rota.on(f"01-08T{hour}:00") for hour in (17, 18, 23)] == [[holder], [taker], [holder]]
    assert rota.totals[taker] == 5 - 84
    rota.amend("swap", 422, chore=5, to=taker, **{"from": "2027-02-01T00:00"})
    rota.is_sound()


def test_a_part_that_was_handed_over_outlasts_a_new_handover_time(house):
    rota = Rota(house, [CALL], "ABC", AT_TEN)
    holder = holders(rota.periods)[3]
    taker, evening = other(rota, holder), {"from": "2027-01-07T18:00", "until": "2027-01-07T23:00"}
    rota.amend("swap", chore=3, to=taker, **evening)
    house.now = at(5, 12)
    house.api.revise(rota.id, lambda document: document["items"][0]["when"].update(at="09:00"))
    rota.redo()
    assert [rota.on(f"01-07T{hour}:30") for hour in ("09", 18, 23)] == [[holder], [taker], [holder]]
    assert rota.get("mismatches")["items"] == []
    rota.is_sound()


def test_whoever_falls_ill_keeps_what_they_worked_and_the_statement_names_the_duty(house):
    rota = Rota(house, [CALL], "ABC", AT_TEN)
    monday, tuesday, *_ = holders(rota.periods)
    house.now, before = at(5, 16), rota.totals
    rota.away(monday, "2027-01-05", "2027-01-05")
    assert rota.totals[monday] == before[monday] + 8  # Tuesday is no longer due to them.
    rota.away(tuesday, "2027-01-05", "2027-01-05")
    latest = rota.get(f"postings?person={tuesday}")["items"][0]
    assert [duty["start"][:13] for duty in latest["duties"]] == ["2027-01-05T10"]
    rota.amend("swap", chore=1, to=other(rota, monday, tuesday))
    assert rota.totals[tuesday] == before[tuesday] + 8 - 18
    rota.is_sound()


def test_a_day_ill_in_a_week_on_call_is_one_day_in_every_view(house):
    rota = Rota(house, [WEEK], "AB", AT_TEN)
    [holder], house.now = rota.doers, at(5, 12)
    rota.away(holder, "2027-01-05", "2027-01-05")
    route = f"/rotas/{rota.id}/duties/export?format=csv&table=hours&from=2027-01-04"
    for house.now in at(7, 12), at(12):
        hours = house.api.send("GET", route).text
        assert ("Published,1,144," in hours, "Not worked,1,24," in hours) == (True, True)
        assert rota.duties()[0]["mark"] == ""


def test_a_duty_on_a_day_marked_not_free_earns_nothing_until_that_is_taken_back(house):
    rota = Rota(house, [CALL], "AB", AT_TEN)
    before, first = rota.totals, holders(rota.periods)[0]
    rota.change(first, unavailable=[{"dates": ["2027-01-04"]}])
    assert rota.totals[first] == before[first] - 12
    rota.change(first, unavailable=[])
    assert rota.totals == before


def test_someone_who_is_removed_is_not_charged_for_the_week_after(house):
    rota = Rota(house, [COOK], "ABC", MIDNIGHT, lead_hours=24 * 10)
    house.work(2)
    house.now = at(10, 22)
    first_week = holders(rota.periods[:1]).count("A")
    rota.remove("A")
    house.work(3)
    house.api.post(f"/repairs/{rota.get('repairs')['items'][0]['id']}/accept")
    assert Fraction(rota.get("certificate")["former"]["A"]) == 90 * (first_week - Fraction(7, 3))


def test_a_redo_relieves_someone_who_was_given_a_duty_for_a_reason_and_then_fell_ill(house):
    rota = cooks(house)
    name = holders(rota.periods)[2]
    rota.assign(rota.duties()[3], reason="A birthday", person=name)
    rota.change(name, away=[{"dates": ["2027-01-07"]}])
    rota.redo()
    assert rota.duties()[3]["person"] not in (name, None)


def test_a_change_is_certified_among_those_who_were_there_for_the_period(house):
    rota = Rota(house, [{"name": "Cook", "count": 6}, {"name": "Bins", "count": 3}])
    house.now = at(10, 22)
    rota.remove("C")
    house.api.revise(rota.id, lambda document: document["people"].append("New"))
    held = [(duty["item"], duty["person"]) for duty in rota.periods[0]["duties"]]
    first = next(n for n, duty in enumerate(held) if duty == ("Cook", "A"))
    second = next(n for n, (_, person) in enumerate(held) if person == "B")
    job = rota.amend("swap", chore=first, other_chore=second)["amendments"][0]["job_id"]
    house.work()
    assert house.api.get(f"/jobs/{job}")["fair"]
    rota.is_sound()


def test_a_break_calls_off_what_is_published_and_is_left_out_of_what_follows(house):
    rota = Rota(house, [COOK, {"name": "Bins", "effort": 10}], "AB", MIDNIGHT, draft_periods=2)
    before = rota.duties()
    off = rota.post("breaks", {"from": "2027-01-09", "until": "2027-01-19"})["duties"]
    assert [duty["start"][8:10] for duty in off] == ["09", "10"]
    house.work(2)
    left = [(d["item"], d["start"][8:10]) for d in rota.duties() if d["status"] == "planned"]
    assert [day for item, day in left if item == "Bins"] == ["04", "18"]
    assert not [day for item, day in left if item == "Cook" and "09" <= day <= "19"]
    assert rota.get("mismatches")["items"] == []
    house.api.send("DELETE", f"/rotas/{rota.id}/breaks/0")
    assert rota.duties()[:8] == before[:8]
    rota.is_sound()


@pytest.mark.parametrize("policy", ["carry-over", "lottery", "optimise"])
def test_a_plain_rota_takes_a_break_and_a_pin_under_any_policy(house, policy):
    rota = Rota(house, ["Bins", "Cook"], "AB", policy=policy)
    rota.post("breaks", {"from": "2027-01-11", "until": "2027-01-17"})
    pin = {"item": "Bins", "date": "2027-01-20", "person": "B"}
    house.api.revise(rota.id, lambda document: document.update(pins=[pin]))
    rota.weeks(3)
    assert [len(period["duties"]) for period in rota.periods] == [2, 0, 2, 2]
    assert rota.periods[2]["allocation"] == {"A": ["Cook"], "B": ["Bins"]}
    rota.is_sound()


def test_a_break_lists_just_the_parts_that_it_calls_off(house):
    rota = Rota(house, [CALL], "ABC", AT_TEN)
    taker = other(rota, holders(rota.periods)[2])
    rota.amend("swap", chore=2, to=taker, **{"from": "2027-01-07T02:00"})
    told = rota.post("breaks", {"from": "2027-01-07", "until": "2027-01-07"})["duties"]
    assert [d["id"] for d in told] == [d["id"] for d in rota.duties() if d["status"] == "skipped"]


def test_a_pause_stops_the_duties_and_resuming_credits_nothing_in_the_past(house):
    rota = Rota(house, [CALL], "AB", AT_TEN)
    house.now = at(5, 12)
    house.api.put(f"/rotas/{rota.id}/state", {"state": "paused"})
    house.now = at(20, 16)
    house.api.put(f"/rotas/{rota.id}/state", {"state": "active"})
    house.work(2)
    house.wait(minutes=1)
    live = [duty for duty in rota.duties() if duty["status"] == "planned"]
    assert [(d["start"][8:13], d["effort"]) for d in live[:4]] == [
        ("04T10", 24),
        ("05T10", 24),
        ("20T16", 18),
        ("21T10", 24),
    ]
    assert rota.get("mismatches")["items"] == []
    rota.is_sound()


@pytest.mark.parametrize(
    ("hour", "zone", "redo"),
    [
        ("09", "Europe/London", False),
        ("11", "Europe/London", True),
        ("10", "America/Chicago", True),
    ],
)
def test_moving_the_handover_leaves_no_gap(house, hour, zone, redo):
    rota = Rota(house, [CALL], "ABC", AT_TEN, draft_periods=1)
    house.now = at(6, 12)
    before = rota.duties()

    def move(document):
        document["schedule"].update(start=f"2027-01-04T{hour}:00", timezone=zone)
        document["items"][0]["when"]["at"] = f"{hour}:00"

    house.api.revise(rota.id, move)
    found = rota.get("mismatches")
    assert datetime.fromisoformat(found["applies_from"]) == at(11, 10)
    assert (found["items"][0]["kind"], found["items"][0]["day"]) == ("times", "2027-01-07")
    if redo:
        assert len([change for change in rota.redo()["changes"] if change["before"]]) == 4
        assert rota.get("mismatches")["items"] == []
    rota.weeks(1)
    after = rota.duties()
    assert all(first["end"] == second["start"] for first, second in pairwise(after))
    assert holders([{"duties": after[:7]}]) == holders([{"duties": before[:7]}])
    assert after[4 if redo else 8]["start"][11:13] == hour
    assert [event.start for event in rota.feed("A")] == [
        datetime.fromisoformat(d["start"]) for d in after if d["person"] == "A"
    ]
    rota.is_sound()


def test_a_new_least_is_flagged_for_someone_who_has_none_of_the_duty(house):
    bins = {"name": "Bins", "when": {"rrule": "FREQ=WEEKLY;BYDAY=TU"}}
    rota = Rota(house, [bins], "AB", MIDNIGHT)
    rule = {"who": other(rota, *rota.doers), "min": 1, "per": "week"}
    house.api.revise(rota.id, lambda document: document.update(rules=[rule]))
    assert [found["kind"] for found in rota.get("mismatches")["items"]] == ["rule"]


def test_a_rule_that_comes_after_the_start_is_flagged_and_mended_with_few_changes(on_both):
    rota = Rota(on_both, [COOK], "ABC", MIDNIGHT)
    rota.assign(rota.duties()[0], person=other(rota, rota.duties()[0]["person"]))
    before = holders(rota.periods)
    rule = {"who": before[-1], "max": 1, "days": 7}
    on_both.api.revise(rota.id, lambda document: document.update(rules=[rule]))
    assert {found["kind"] for found in rota.get("mismatches")["items"]} == {"rule"}
    stale = rota.post("redos", {})
    on_both.work()
    rota.change("A", ranking=["Cook"])
    assert on_both.api.get(f"/redos/{stale['id']}")["state"] == "stale"
    on_both.api.post(f"/redos/{stale['id']}/accept", status=409)
    preview, after = rota.redo(), holders(rota.periods)
    assert (after[0], after.count(before[-1])) == (before[0], 1)
    assert len(preview["changes"]) == sum(map(str.__ne__, before, after)) <= 3
    assert before[-1] in preview["affected"]
    assert rota.get("mismatches")["items"] == []
    rota.is_sound()


@pytest.mark.parametrize(
    ("schedule", "days"),
    [
        ({"start": "2027-01-06T00:00"}, [("06", "13")]),
        ({"rrule": "FREQ=WEEKLY;INTERVAL=2"}, [("04", "18")]),
        ({"start": "2027-03-01T00:00"}, []),
    ],
)
def test_a_rota_that_has_not_begun_is_set_up_afresh(on_both, schedule, days):
    rota = Rota(on_both, [COOK, {"name": "Bins", "effort": 10}], "ABC", MIDNIGHT)
    on_both.api.revise(rota.id, lambda document: document["schedule"].update(schedule))
    assert [found["kind"] for found in rota.get("mismatches")["items"]] == ["schedule"]
    preview = rota.redo()
    standing = [period for period in rota.periods if period["state"] != "cancelled"]
    assert [(p["start"][8:10], p["end"][8:10]) for p in standing if p["published"]] == days
    now = {(duty["item"], duty["start"], duty["person"]) for duty in rota.duties()}
    after = (change["after"] for change in preview["changes"] if change["after"])
    assert {(duty["item"], duty["start"], duty["person"]) for duty in after} <= now
    assert len(now) == sum(len(period["duties"]) for period in standing)
    assert rota.get("certificate")["periods"] == len(days)
    rota.is_sound()


def test_chores_for_any_time_outlast_a_redo_on_their_first_day(house):
    rota = Rota(house, [COOK, {"name": "Bins", "effort": 10}], "AB", MIDNIGHT)
    house.now = at(4, 19)
    assert rota.get("mismatches")["items"] == []
    rota.redo()
    assert "Bins" in [duty["item"] for duty in rota.duties()]


def test_a_later_start_keeps_fortnightly_chores_in_step(house):
    bins = {"name": "Bins", "when": {"rrule": "FREQ=WEEKLY;INTERVAL=2;BYDAY=TH"}}
    rota = Rota(house, [bins], "AB", MIDNIGHT, draft_periods=4)
    house.api.revise(rota.id, lambda d: d["schedule"].update(start="2027-01-12T00:00"))
    house.work()
    assert [duty["start"][5:10] for duty in rota.duties()] == ["01-07", "01-21", "02-04"]


def test_a_swap_of_a_pinned_duty_outlasts_a_new_start_day(house):
    rota = Rota(house, [COOK], "ABC", MIDNIGHT, draft_periods=1)
    rota.assign(rota.drafted[3], person="A", reason="Asked for")
    house.work(2)
    rota.post("publish", {"until": "2027-01-12"})
    house.work(3)
    rota.amend("swap", period=1, chore=3, to="B")
    house.api.revise(rota.id, lambda d: d["schedule"].update(start="2027-01-05T00:00"))
    rota.redo()
    assert rota.on("01-14T18:30") == ["B"]


def test_new_zone_data_that_moves_a_duty_is_told_once_and_mended(house, monkeypatch):
    rota = Rota(house, [COOK], "AB", MIDNIGHT | {"timezone": "Atlantic/Reykjavik"})
    house.now, before = at(6), holders(rota.periods)
    house.browser("organiser")
    house.store.sends_mail = True
    rota.change_the_law(monkeypatch, "Atlantic/Reykjavik", like="Europe/Paris")
    monkeypatch.setattr(mismatches, "ZONE_DATA", "newer")
    house.work(2)
    [mail] = [body for subject, body in rota.mail if "clocks" in subject]
    assert "published for 19:00–20:30, and should be 18:00–19:30" in mail
    rota.redo()
    assert [duty["start"][11:16] for duty in rota.duties()[:7]] == ["19:00"] * 2 + ["18:00"] * 5
    assert holders([{"duties": rota.duties()[:7]}]) == before
    assert evenhand.verify(house.api.record(rota.periods[0]["job_id"])).verified


def test_an_earlier_handover_publishes_no_further_week(house):
    rota = Rota(house, [CALL], "ABC", AT_TEN)

    def move(document):
        document["schedule"]["start"] = "2027-01-04T09:00"
        document["items"][0]["when"]["at"] = "09:00"

    house.api.revise(rota.id, move)
    assert len(rota.redo()["added"]) == 1


def test_a_tally_that_is_added_counts_its_history(house):
    rota = Rota(house, [COOK, {"name": "Bins", "effort": 10}], "ABC", MIDNIGHT)
    rota.weeks(1)
    house.api.revise(rota.id, lambda document: document.update(even=["Bins"]))
    house.work()
    rota.amend("skip", period=1, chore=7)
    held = [duty for duty in rota.duties() if duty["status"] == "planned"]
    counted = {
        "Bins": [duty for duty in held if duty["item"] == "Bins"],
        "weekends": [d for d in held if d["item"] == "Cook" and d["start"][8:10] in "09 10 16 17"],
    }
    assert rota.get("certificate")["tallies"] == {
        tally: {
            name: str(sum(d["effort"] * ((d["person"] == name) - Fraction(1, 3)) for d in own))
            for name in "ABC"
        }
        for tally, own in counted.items()
    }


def test_the_reason_for_a_pin_does_not_excuse_a_later_absence(house):
    rota = cooks(house, draft_periods=1)
    holder = other(rota, rota.drafted[2]["person"])
    rota.assign(rota.drafted[2], person=holder, reason="Birthday")
    rota.away(holder, "2027-01-13", "2027-01-13")
    house.work(2)
    assert rota.drafted[2]["person"] not in (holder, None)


def test_half_of_a_short_chore_is_not_half_a_day_of_work(house):
    bins = {"name": "Bins", "effort": 30, "when": {"rrule": "FREQ=WEEKLY;BYDAY=TU"}}
    rota = Rota(house, [bins], "AB", MIDNIGHT)
    rota.amend("swap", chore=0, to=other(rota, *rota.doers), **{"from": "2027-01-05T12:00"})
    query = "table=list&format=csv&from=2027-01-05&until=2027-01-05"
    rows = house.api.send("GET", f"/rotas/{rota.id}/duties/export?{query}").text.splitlines()
    assert [row.split(",")[5] for row in rows] == ["Hours", "0.25", "0.25"]
