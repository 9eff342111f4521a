import re
from datetime import date

import pytest

from evenhand.web.pages.rotas.layout import Window, Zoom
from evenhand.web.starters import STARTERS
from tests.web.forms import faulty, filled
from tests.world import words

DOCUMENT = {
    "title": "House",
    "kind": "chores",
    "schedule": {"start": "2027-01-04T00:00", "timezone": "Europe/London", "rrule": "FREQ=WEEKLY"},
    "items": [
        {
            "name": "Cook",
            "effort": 100,
            "when": {"rrule": "FREQ=WEEKLY;BYDAY=MO,WE,FR", "at": "17:00", "minutes": 100},
        },
        {"name": "Mop", "effort": 20, "to": "Ann"},
    ],
    "people": [{"name": "Ann", "ranking": ["Mop", "Cook"]}, "Bo", "Cy"],
}


class House:
    """One week published and one drafted, in which each person cooks once."""

    def __init__(self, world, document=DOCUMENT, **settings):
        self.world, self.id = world, world.api.problem(document)
        world.api.put(f"/rotas/{self.id}", {"lead_hours": 72, "draft_periods": 1, **settings})
        world.work(3)
        self.links, self.page = world.links(self.id), f"/rotas/{self.id}"
        self.organiser, self.member = world.browser("organiser"), world.browser()

    def dinner_of(self, name):
        page = self.member.get(self.links[name]).text
        return re.search(r'href="(\S+/duties/\w+)">[^<]*<span class="unseen"> Cook', page)[1]

    def ways(self, asker, asked):
        duty = self.dinner_of(asker)
        person = re.search(rf'value="(\w+)">{asked}<', self.member.get(duty).text)[1]
        return self.member.get(f"{duty}?person={person}")

    def press(self, browser, page, action, **fields):
        address = re.search(rf'action="(\S*{action}[^"]*)"', browser.get(page).text)[1]
        return browser.post(address, fields)

    def cooks(self):
        return re.findall(
            r"Cook 17:00–18:40 (\w+)", self.organiser.text(self.page).split("Sun 10")[0]
        )[-3:]


@pytest.fixture
def house(small_world):
    return House(small_world)


def test_the_calendar_shows_who_is_on_what_is_only_drafted_and_who_is_ahead(house):
    first = house.cooks()
    assert sorted(first) == ["Ann", "Bo", "Cy"]
    house.world.wait(days=3, hours=5, minutes=30)
    page = house.organiser.text(house.page)
    assert f"On now Cook 17:00–18:40 {first[0]} Next Wed 6 Jan Cook 17:00–18:40 {first[1]}" in page
    assert re.search("Ann 13 min ahead Bo 7 min behind", page)
    assert "Draft" not in page
    month = house.organiser.text(f"{house.page}?view=month")
    assert re.findall(r"(\d+) January Draft", month) == ["11", "13", "15"]
    assert "Draft from Mon 11 Jan" in house.organiser.text(f"{house.page}/sheet?view=month")
    for query in ("date=never", "date=9999-12-31"):
        assert house.organiser.get(f"{house.page}?{query}").status_code == 404


def test_a_drafted_duty_says_why_from_the_drafts_before_it_and_only_to_its_holder(small_world):
    document = DOCUMENT | {"items": DOCUMENT["items"][:1], "people": list("ABCD")}
    house, api = House(small_world, document, draft_periods=2), small_world.api
    first, second = api.get(f"/rotas/{house.id}/draft")["periods"]
    [rested] = set("ABCD") - {duty["person"] for duty in first["duties"]}
    duty = next(duty for duty in second["duties"] if duty["person"] == rested)
    path = f"/drafts/{duty['draft_id']}/duties/{duty['position']}"
    assert first["balances"][rested] == "-50"
    assert api.get(path)["why"].startswith(f"{rested} was 50 min behind.")
    assert f'href="{path}"' in house.organiser.get(f"{house.page}?view=month").text
    assert f"Why {rested}? Draft {rested} was 50 min behind." in house.organiser.text(path)

    own = house.links.pop(rested)
    assert f'href="{own}{path}"' in house.member.get(own).text
    assert "Why me? Draft You were 50 min behind." in house.member.text(own + path)
    assert {house.member.get(link + path).status_code for link in house.links.values()} == {404}
    api.get(f"/drafts/{duty['draft_id']}/duties/3", 404)
    api.revise(house.id, lambda document: document["items"][0].update(name="Dinner"))
    assert "being worked out again" in api.get(path)["why"]


def test_whoever_is_removed_is_shown_as_having_left(house):
    house.world.wait(days=3)
    house.world.api.revise(house.id, lambda document: document["people"].pop())
    page = house.organiser.text(house.page)
    assert ("Cy Has left" in page, "Cy Left" in page, "Away" in page) == (True, True, False)


def test_a_rota_that_has_ended_and_lost_its_schedule_can_still_be_read(small_world):
    house = House(small_world, DOCUMENT | {"items": ["Mop", "Cook"]})
    house.organiser.post(f"{house.page}/state", state="ended")
    house.world.api.revise(house.id, lambda document: document.pop("schedule"))
    assert "Mop" in house.organiser.text(house.page)
    assert "This rota has ended" in house.member.text(house.links["Ann"])


def test_the_example_is_a_rota_with_dates_that_has_begun(small_world):
    browser = small_world.browser("organiser")
    rota = browser.post("/examples/rota", timezone="Etc/Unknown").location
    small_world.work(2)
    assert re.search("On now Veg box.*28 December – 3 January 2027", browser.text(rota))


def test_the_team_link_only_reads_and_can_be_revoked(house):
    house.organiser.post(f"{house.page}/team")
    link = re.search(r"/team/[\w-]+", house.organiser.get(f"/problems/{house.id}/links").text)[0]
    page = house.member.get(link)
    assert ("Cook 17:00–18:40" in words(page), "<form" in page.text) == (True, False)
    feed = re.search(r"/team/[\w-]+\.ics", page.text)[0]
    addresses = link, f"{link}/sheet", feed
    assert [house.member.get(address).status_code for address in addresses] == [200] * 3
    house.organiser.post(f"{house.page}/team", revoke="yes")
    assert [house.member.get(address).status_code for address in addresses] == [404] * 3


def test_a_group_that_is_not_shared_stays_out_of_a_members_sight(small_world):
    house = House(small_world, members_see_group=False)
    link, others = house.links["Ann"], house.dinner_of("Bo").split("/")[-1]
    for address in ("calendar", "sheet", f"duties/{others}"):
        assert house.member.get(f"{link}/{address}").status_code == 404
    assert "I take" not in house.ways("Ann", "Bo").text


def test_an_exchange_is_asked_for_accepted_and_approved(small_world):
    house = House(small_world, approve_swaps=True)
    first, second, third = house.cooks()
    duty = house.dinner_of(first)
    way = re.search(r'value="(\w+:\w+)"', house.ways(first, second).text)[1]
    house.member.post(f"{duty}/offers", to=way)
    assert "asks you" not in house.member.text(house.links[third])
    assert "approval" in house.press(house.member, house.links[second], "/accept").location
    assert house.cooks() == [first, second, third]
    house.press(house.organiser, house.page, "/offers/", yes="yes")
    assert house.cooks() == [second, first, third]


def test_the_second_to_accept_is_told_that_it_has_gone(house):
    first, second, third = house.cooks()
    house.member.post(f"{house.dinner_of(first)}/offers")
    late = re.search(r'action="(\S+/accept)"', house.member.get(house.links[third]).text)[1]
    house.press(house.member, house.links[second], "/accept")
    refused = house.member.post(late)
    assert (refused.status_code, "no longer on offer" in words(refused)) == (409, True)
    assert house.cooks() == [second, second, third]


def test_an_open_duty_gives_its_cause_and_is_claimed_by_someone_who_is_free_again(small_world):
    busy = {"unavailable": [{"rrule": "FREQ=WEEKLY;BYDAY=FR"}]}
    people = [{"name": name, **busy} for name in ("Ann", "Bo")]
    house = House(small_world, DOCUMENT | {"people": people})
    assert re.search("Cook on Fri 8 Jan at 17:00 has nobody.*Ann", house.organiser.text(house.page))
    assert "I'll do it" not in house.member.text(house.links["Bo"])
    house.press(house.member, house.links["Bo"], "/remove", said="every Friday")
    house.press(house.member, house.links["Bo"], "/claim")
    assert house.cooks()[2] == "Bo"


def test_a_member_sets_their_own_repeating_days(house):
    link = house.links["Bo"]
    form = filled(house.member.get(link))
    assert faulty(house.member.post(f"{link}/unavailable", form)) == ["unavailable[0].weekdays"]
    house.member.post(f"{link}/unavailable", form | {"unavailable[0].weekdays": ["MO", "WE"]})
    assert "Not free every Monday and Wednesday" in house.member.text(link)


def test_an_absence_in_the_past_waits_for_the_organiser(house):
    house.world.wait(days=5)
    link = house.links["Bo"]
    house.member.post(f"{link}/absences", {"from": "2027-01-04", "until": "2027-01-08"})
    assert "Waiting for approval" in house.member.text(link)
    house.press(house.organiser, house.page, "/absences/", yes="yes")
    assert "Away from 4 Jan 2027 to 8 Jan 2027" in house.member.text(link)


def test_every_page_of_a_rota_opens_for_an_auditor_without_our_own_words(house):
    auditor, seen, waiting = house.world.browser("auditor"), set(), {house.page}
    while waiting:
        seen.add(address := waiting.pop())
        page = auditor.get(address)
        assert page.status_code == 200, address
        assert not re.search(r"(?i)problem|copies|apprais|FREQ=| --\w", words(page)), address
        found = re.findall(r'href="(/(?:rotas|periods|duties|problems)/[\w/]+)"', page.text)
        waiting |= {a for a in found if not re.search("export|template|document", a)} - seen
    assert {address.split("/")[1] for address in seen} == {"rotas", "periods", "duties", "problems"}


@pytest.mark.parametrize("key", [key for key in STARTERS if key != "blank"])
def test_a_template_leaves_no_duty_open_with_its_fewest_people(small_world, key):
    browser, address = small_world.browser("organiser"), f"/rotas/new/{key}"
    people = ", ".join("ABCDEFGHIJKL"[: STARTERS[key].fewest])
    rota = browser.post(address, filled(browser.get(address)), people=people).location
    small_world.api.put(rota, {"lead_hours": 24 * 7, "draft_periods": 0})
    small_world.work(2)
    page = browser.text(f"{rota}?view=month")
    assert ("Needs attention" in page, " Open " in page, "Nothing in" in page) == (False,) * 3


def test_a_week_starts_on_the_rotas_own_day_and_a_month_shows_whole_weeks():
    week, month = Window(Zoom.WEEK, date(2027, 1, 1), 2), Window(Zoom.MONTH, date(2027, 1, 31))
    assert week.title == "30 December – 5 January 2027"
    assert (month.days[0], len(month.days), month.moved(1)) == (
        date(2026, 12, 28),
        35,
        date(2027, 2, 1),
    )
