"""What a member is shown and sent: the check of a period, wishes, the feed and reminders."""

from datetime import UTC, datetime, timedelta

import evenhand
from tests.store.people.driver import Rota, address, daily, feed, mail

CHORES = [{"name": "Cook", "effort": 95, "count": 3}, {"name": "Bins", "effort": 10}]
MONDAYS = "FREQ=WEEKLY;BYDAY=MO"


def amend(rota, period=0, **body):
    rota.api.post(f"/periods/{rota.periods[period]['id']}/amendments", body)


def checked(rota, name, period=0):
    return rota.world.browser().text(
        f"{rota.links[name]}/periods/{rota.periods[period]['id']}/check"
    )


def test_the_check_judges_a_period_as_it_stands(small_world):
    world = small_world
    rota = Rota(world, "Flat", ["Ada", "Bao", "Cruz"], CHORES).start(3, lead_hours=24 * 10)
    assert "It is fair to you." in checked(rota, "Ada")
    for duty in rota.periods[0]["duties"]:
        if duty["item"] == "Cook" and duty["person"] != "Ada":
            made = world.api.post(f"/duties/{duty['id']}/offers", {"to": "Ada"})
            rota.post("Ada", f"/offers/{made['id']}/accept")
    assert "is being checked" in checked(rota, "Ada")
    world.work()
    page = checked(rota, "Ada")
    assert "4–10 Jan 2027, checked" in page
    assert "As it stands, you have more than your share" in page
    assert "Ada takes Cook from Bao. Entered by Ada" in page
    assert "you have less than your share" in checked(rota, "Bao")
    assert not {"solver", "seed", "run", "runs"} & set(page.split("The details")[0].lower().split())
    first, second = (period["id"] for period in rota.periods)
    own = f"{rota.links['Ada']}/periods/{first}"
    assert "It is fair to you." in world.browser().text(f"{own}/check?period={second}")
    assert not evenhand.verify(world.browser().get(f"{own}/receipt").data).verified
    by_its_job = f"{rota.links['Ada']}/runs/{rota.periods[0]['job_id']}/check"
    assert "more than your share" in world.browser().text(by_its_job)

    for number in (2, 1):
        amend(rota, action="undo", amendment=number)
    world.work()
    assert "As it stands, it is fair to you." in checked(rota, "Ada")


def test_the_check_has_an_answer_for_a_newcomer_and_after_an_absence(small_world):
    world = small_world
    rota = Rota(world, "Desk", ["Ada", "Bao"], [daily("Desk", count=1)]).start()
    world.api.revise(rota.id, lambda document: document["people"].append("Cruz"))
    rota.links = world.links(rota.id)
    assert "You have no part in this period." in checked(rota, "Cruz")
    assert "Check this" in world.browser().text(rota.links["Cruz"])
    for duty in rota.published:
        if duty["person"] == "Ada":
            rota.absence("Ada", duty["start"][:10], duty["start"][:10])
    assert "days away or work not done have changed that" in checked(rota, "Bao")


def test_wishes_are_marked_on_a_calendar_and_each_lost_one_has_its_reason(small_world):
    world, items = small_world, [daily("Desk", rrule="FREQ=WEEKLY;BYDAY=MO,TU,WE,TH")]
    rota = Rota(world, "Desk", ["Ada", "Bao"], items)
    world.api.post(
        f"/rotas/{rota.start(0, lead_hours=0).id}/days?person=Bao",
        {"unavailable": [{"dates": ["2027-01-05"]}]},
    )

    def mark(name, **days):
        return rota.post(
            name, "/wishes?month=2027-01", **{f"2027-01-{d[1:]}": v for d, v in days.items()}
        )

    mark("Ada", _04="no", _05="no", _06="no", _08="yes", _30="yes")
    mark("Ada", _06="", _07="yes")
    assert rota.get("wishes?person=Ada")["wishes"] == [
        {"dates": ["2027-01-04", "2027-01-05"], "want": False},
        {"dates": ["2027-01-07", "2027-01-08", "2027-01-30"], "want": True},
    ]
    rota.start(2, lead_hours=72)
    page = world.browser().text(f"{rota.links['Ada']}/wishes?month=2027-01")
    assert "2 of 4 met" in page
    assert "Tue 5 Jan : rather not Nobody else was free" in page
    assert "Fri 8 Jan : would like There is no such duty" in page
    assert mark("Ada", _06="no").status_code == 422
    amend(rota, action="swap", chore=0, to="Ada")
    page = world.browser().text(f"{rota.links['Ada']}/wishes?month=2027-01")
    assert "Mon 4 Jan : rather not Who has that day was settled by a swap" in page


def test_a_persons_days_take_wishes_and_duties_that_they_are_not_free_for(small_world):
    rota = Rota(small_world, "Desk").start(0)
    api, path = small_world.api, f"/rotas/{rota.id}/%s?person=Bao"
    days = {"away": [], "unavailable": [{"rrule": MONDAYS, "what": "Desk"}]}
    wishes = {"wishes": [{"dates": ["2027-02-01"], "want": True, "weight": 2}]}
    assert (api.post(path % "days", days), api.put(path % "wishes", wishes)) == (days, wishes)
    refused = api.put(path % "wishes", {"wishes": [{"dates": ["2027-02-02"]}]}, 422)
    assert refused["errors"][0]["place"] == "wishes[0].want"


def test_a_feed_has_drafts_alarms_refresh_hints_and_says_what_is_off(small_world):
    world = small_world
    rota = Rota(world, "Desk", ["Ada"], [daily("Desk", rrule="FREQ=WEEKLY;BYDAY=MO,TU")])
    rota.start(3, draft_periods=1).post("Ada", "/notices", reminder_minutes=180)
    amend(rota, action="skip", chore=1)
    calendar = feed(world, rota.links["Ada"])
    assert [(e["summary"], e["status"], len(e.walk("VALARM"))) for e in calendar.events] == [
        ("Desk (Desk)", "CONFIRMED", 1),
        ("Cancelled: Desk (Desk)", "CANCELLED", 0),
        *[("Draft: Desk (Desk)", "TENTATIVE", 0)] * 2,
    ]
    assert calendar.events[0].walk("VALARM")[0]["trigger"].dt == timedelta(hours=-3)
    assert b"REFRESH-INTERVAL;VALUE=DURATION:PT1H\r\n" in calendar.to_ical()
    assert b"X-PUBLISHED-TTL:PT1H\r\n" in calendar.to_ical()


def test_days_away_leave_the_reminder_of_an_any_time_chore_before_the_last_day_there(small_world):
    world = small_world
    rota = Rota(world, "Flat", ["Ada", "Bao"], [{"name": "Bins", "count": 2}]).start()
    rota.absence("Ada", "2027-01-05", "2027-01-05")
    rota.absence("Bao", "2027-01-08", "2027-01-10")
    reminded = {}
    for day in range(2, 12):
        world.now = datetime(2027, 1, day, 0, 1, tzinfo=UTC)
        world.work()
        reminded |= {
            to: day for to, texts in mail(world).items() if "a reminder of Bins" in texts[0]
        }
    assert reminded == {address("Bao"): 7, address("Ada"): 10}


def test_chat_gets_the_days_duties_each_morning_and_an_exchange_once(small_world):
    world = small_world
    hook = world.api.post("/webhooks", {"url": "https://chat.example/"})["id"]
    items = [daily("Desk", "15:00", rrule=MONDAYS), {"name": "Bins", "when": {"rrule": MONDAYS}}]
    rota = Rota(world, "Desk", items=items).start(3, lead_hours=24 * 10)
    mine, theirs = (duty for duty in rota.published if duty["item"] == "Desk")
    made = world.api.post(f"/duties/{mine['id']}/offers", {"in_return": theirs["id"]})
    world.api.post(f"/offers/{made['id']}/accept", {"person": theirs["person"]})
    assert world.browser().text(rota.links["Ada"]).count("takes Desk on Mon 4 Jan") == 1
    for day, hour, minute in (4, 6, 59), (4, 7, 1), (4, 7, 20), (5, 7, 1):
        world.now = datetime(2027, 1, day, hour, minute, tzinfo=UTC)
        world.work()
    calls = world.api.get(f"/webhooks/{hook}/deliveries")["items"]
    assert [call["event"] for call in calls].count("duties.changed") == 1
    [morning] = (call["body"] for call in calls if call["event"] == "duties.today")
    assert morning["text"].startswith("Desk: today, Mon 4 Jan.\n- Bins")
    assert [duty["item"] for duty in morning["data"]["duties"]] == ["Bins", "Desk"]


def test_a_second_absence_reaches_the_organiser_while_a_repair_waits(small_world):
    world = small_world
    world.browser("organiser")
    rota = Rota(world, "Desk", ["Ada", "Bao", "Cruz"]).start()
    for duty in rota.published[:2]:
        mail(world)
        rota.absence(duty["person"], duty["start"][:10], duty["start"][:10])
        world.work(2)
        [told] = mail(world)["organiser@co-op.example"]
        assert f"{datetime.fromisoformat(duty['start']):%a} {duty['start'][9]} Jan" in told
