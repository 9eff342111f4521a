import csv
import io
import re
from datetime import datetime

import openpyxl
import pytest
from sqlalchemy import event

from evenhand.web.pages.rotas.grid import abbreviations
from tests.web.forms import faulty
from tests.web.test_rota_pages import DOCUMENT, House

NIGHTS = DOCUMENT | {
    "schedule": DOCUMENT["schedule"] | {"start": "2027-03-22T00:00"},
    "items": [{"name": "Night", "when": {"at": "20:00", "minutes": 720}}],
    "people": [{"name": "=Ann", "groups": ["Old hands"]}, "Bo"],
}


def cells(browser, address):
    return re.findall(r'<td[^>]*><a [^>]*aria-label="([^"]*)"', browser.get(address).text)


def download(world, rota, query):
    answer = world.api.send("GET", f"/rotas/{rota}/duties/export?{query}")
    assert answer.status_code == 200, answer.text
    return answer


def rows(answer):
    return list(csv.DictReader(io.StringIO(answer.data.decode("utf-8-sig"))))


def test_the_grid_marks_drafts_absences_gaps_and_a_rule_that_came_late(small_world):
    busy = [{"dates": ["2027-01-15"]}]
    people = [{"name": name, "unavailable": busy} for name in ("Ann", "Bo")]
    house = House(small_world, DOCUMENT | {"people": people})

    def edit(document):
        document["rules"] = [{"max": 1, "days": 7}]
        document["people"][1]["away"] = [{"dates": ["2027-01-05"]}]

    small_world.api.revise(house.id, edit)
    said = cells(house.organiser, f"{house.page}/grid?view=month")
    assert len(said) == 3 * 31
    assert {"Open, Fri 15 Jan: Cook (draft)", "Bo, Tue 5 Jan: nothing, away"} < set(said)
    assert "Ann, Fri 15 Jan: nothing, not free" in said
    assert any(re.match(r"\w+, \w+ [468] Jan: Cook\. .* where the most is 1", c) for c in said)

    grid = small_world.api.get(f"/rotas/{house.id}/grid?from=2027-01-04&until=2027-01-17")
    assert grid["cover"]["Cook"]["2027-01-15"] == {"filled": 0, "wanted": 1}
    assert grid["people"][1]["absences"] == {"2027-01-05": "away", "2027-01-15": "unavailable"}
    assert sum(line["totals"]["effort"] for line in grid["people"]) == 5 * 100 + 2 * 20
    assert {breach["rule"] for breach in grid["broken_rules"]} == {0}
    small_world.wait(days=30)
    assert "where the most is" not in house.organiser.text(f"{house.page}/grid?date=2027-01-04")


def test_hours_are_those_really_worked_and_drafts_stand_apart(small_world):
    small_world.now = small_world.now.replace(month=3, day=20)
    house = House(small_world, NIGHTS)
    hours = rows(download(small_world, house.id, "from=2027-03-22&format=csv&table=hours"))

    def total(column, state):
        return sum(float(row[column]) for row in hours if row["State"] == state)

    assert (total("Night (hours)", "Published"), total("Hours", "Draft")) == (7 * 12 - 1, 7 * 12)
    assert total("Weekends (hours)", "Published") == 11 + 12  # The clocks go forward.
    assert {row["Person"] for row in hours} == {"'=Ann", "Bo"}

    march, april = (
        rows(download(small_world, house.id, f"{days}&format=csv&table=hours"))
        for days in ("from=2027-03-01&until=2027-03-31", "from=2027-04-01")
    )
    assert sum(int(row["Duties"]) for row in march + april) == 14

    ill = {"away": [{"from": "2027-03-22", "until": "2027-03-29"}]}
    small_world.api.revise(house.id, lambda document: document["people"][1].update(ill))
    week = rows(download(small_world, house.id, "until=2027-03-28&who=Bo&format=csv&table=hours"))
    assert [(row["State"], row["Hours"] != "0") for row in week] == [
        ("Published", False),
        ("Not worked", True),
    ]


def test_a_workbook_has_dates_as_dates_and_says_what_is_a_draft(small_world):
    small_world.now = small_world.now.replace(month=3, day=20)
    house = House(small_world, NIGHTS)
    page = house.organiser.get(f"{house.page}/duties/export?from=2027-03-28&until=2027-03-29")
    book = openpyxl.load_workbook(io.BytesIO(page.data))
    _, sunday, monday = book["List"].values
    assert sunday[3:5] == (datetime(2027, 3, 28, 20), datetime(2027, 3, 29, 8))
    assert (sunday[7], monday[0], monday[7]) == ("Published", datetime(2027, 3, 29), "Draft")
    header, *lines = book["Grid"].values
    assert header == ("Person", datetime(2027, 3, 28), datetime(2027, 3, 29))
    assert {cell for line in lines for cell in line[1:]} == {None, "Night", "Night (draft)"}

    own = rows(download(small_world, house.id, "from=2027-03-22&who=Old hands&format=csv"))
    assert {row["Person"] for row in own} == {"'=Ann"}


@pytest.mark.parametrize(
    ("query", "field"),
    [
        ("from=soon", "from"),
        ("from=9999-12-30", "from"),
        ("from=2027-02-01&until=2027-01-01", "until"),
        ("from=2027-01-01&until=2029-01-01", "until"),
    ],
)
def test_days_that_cannot_be_downloaded_are_named(small_world, query, field):
    house = House(small_world)
    assert faulty(house.organiser.get(f"{house.page}/duties/export?{query}")) == [field]
    small_world.api.get(f"/rotas/{house.id}/duties/export?{query}", 422)


def test_the_grid_takes_as_many_queries_for_many_people_as_for_few(small_world):
    def queries(people):
        item = DOCUMENT["items"][0] | {"count": people // 3}
        names = [{"name": f"P{n}", "away": [{"dates": ["2027-01-05"]}]} for n in range(people)]
        made, rota = [], small_world.api.problem(DOCUMENT | {"items": [item], "people": names})
        small_world.api.put(f"/rotas/{rota}", {"lead_hours": 72, "draft_periods": 1})
        small_world.work(3)
        event.listen(small_world.store.engine, "before_cursor_execute", lambda *_: made.append(1))
        assert len(cells(browser, f"/rotas/{rota}/grid?view=month")) == people * 31
        return len(made)

    browser = small_world.browser("organiser")
    assert queries(3) == queries(30)


def test_whoever_has_left_is_not_on_the_fridge_sheet(small_world):
    house = House(small_world)
    small_world.api.revise(house.id, lambda document: document["people"].pop())
    sheet = house.organiser.text(f"{house.page}/sheet")
    assert ("Cy" in sheet, sheet.count("Open:")) == (False, 1)


def test_no_two_items_share_their_letters():
    names = ["Night", "Senior Friday", "Bins", "Bathroom", "Bath", "Bat", "Batch"]
    assert list(abbreviations(names).values()) == ["N", "SF", "B", "Ba", "Bat", "B2", "B3"]
