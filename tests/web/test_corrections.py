"""Each correction, through its page."""

import html
import re

import pytest

from evenhand.solver.errors import OutOfTime
from evenhand.worker import solving
from tests.web.forms import faulty, filled
from tests.web.test_grid import cells, download, rows
from tests.web.test_rota_pages import DOCUMENT, House
from tests.world import words

ONCE_A_WEEK = DOCUMENT | {"rules": [{"max": 1, "per": "week"}]}


class Organiser(House):
    def __init__(self, world, document=ONCE_A_WEEK, **settings):
        super().__init__(world, document, **settings)
        self.grid = f"{self.page}/grid?view=month&date=2027-01-04"

    def cook(self, day):
        """The duty, which is the same in the grid's route and in the download."""
        days = f"from=2027-01-{day:02}&until=2027-01-{day:02}"
        found = self.world.api.get(f"{self.page}/grid?{days}")["duties"]
        listed = rows(download(self.world, self.id, f"{days}&format=csv"))
        assert [duty["item"] for duty in found] == [row["Item"] for row in listed]
        return next((duty for duty in found if duty["item"] == "Cook"), None)

    def cell(self, name, day):
        link = rf'href="([^"]*)" title="{name}, \w+ {day} Jan:'
        return html.unescape(re.search(link, self.organiser.get(self.grid).text)[1])

    def option(self, cell, label):
        return re.search(rf'<option value="([^"]*)">{label}', self.organiser.get(cell).text)[1]

    def follow(self, answer):
        assert answer.status_code == 303, words(answer)
        return self.organiser.text(answer.location)

    def submit(self, address, **typed):
        return self.organiser.post(address, filled(self.organiser.get(address)) | typed)


@pytest.fixture
def house(small_world):
    return Organiser(small_world)


def test_a_drafted_duty_is_pinned_the_rest_makes_room_and_undo_puts_it_back(house):
    before = [house.cook(day)["person"] for day in (11, 13, 15)]
    cell = house.cell(before[1], 11)
    change = house.option(cell, f"Give {before[1]} Cook")
    effect = house.organiser.text(f"{house.page}/grid/effect?change={change}")
    assert "Other drafted duties will be moved to make room" in effect
    assert f"{before[1]} would do 1 h 40 min more" in effect
    house.follow(house.organiser.post(cell, change=change))
    assert f"{before[1]}, Mon 11 Jan: Cook (draft) (pinned)" in house.organiser.get(house.grid).text
    house.world.work(2)
    assert [house.cook(day)["person"] for day in (11, 13, 15)] == [before[n] for n in (1, 0, 2)]

    undo = f"{house.page}/grid/undo"
    assert house.organiser.post(undo, last="Something else.").status_code == 409
    assert "Undone" in house.follow(house.organiser.post(undo))
    house.world.work(2)
    assert [house.cook(day)["person"] for day in (11, 13, 15)] == before


def test_a_rule_is_broken_only_with_a_reason_which_the_grid_then_shows(house):
    taker = house.cook(6)["person"]
    cell = house.cell(taker, 4)
    change = house.option(cell, f"Give {taker} Cook")
    refused = house.organiser.post(cell, change=change)
    assert (faulty(refused), "This breaks 1 rule" in words(refused)) == (["reason"], True)
    assert filled(refused)["change"] == [change]
    house.follow(house.organiser.post(cell, change=change, reason="<b>Asked</b> for it"))
    page = house.organiser.get(house.grid)
    assert re.search("broken with a reason .* Reason: <b>Asked</b> for it", words(page))
    assert "<b>Asked" not in page.text


def test_an_outsider_has_a_line_of_their_own_and_a_cleared_duty_stays_open(house):
    cell = house.cell(house.cook(4)["person"], 4)
    change = house.option(cell, "Cook to an outsider")
    assert faulty(house.organiser.post(cell, change=change)) == ["outsider"]
    house.follow(house.organiser.post(cell, change=change, outsider="Gran"))
    assert "Gran (outsider), Mon 4 Jan: Cook" in cells(house.organiser, house.grid)
    assert "Gran" in house.organiser.text(f"{house.page}/sheet")
    assert "Needs attention" not in house.organiser.text(house.page)
    assert house.option(house.cell(r"Gran \(outsider\)", 4), "Cook to Ann")

    cell = house.cell(house.cook(11)["person"], 11)
    house.follow(house.organiser.post(cell, change=house.option(cell, "Clear Cook")))
    house.world.work(2)
    assert house.cook(11)["person"] is None
    house.follow(house.submit(house.cell("Open", 11)))
    house.world.work(2)
    assert house.cook(11)["person"]


def test_a_save_says_when_it_applies_and_the_published_week_is_divided_again(house):
    edit = f"/problems/{house.id}/edit"
    page = house.follow(house.submit(edit, **{"items[0].when[0].at": "18:00"}))
    assert "Saved. It applies from Mon 11 Jan." in page
    assert "Cook on Mon 4 Jan is published for 17:00–18:40, and should be 18:00–19:40" in page
    redo = f"{house.page}/redo"
    assert faulty(house.organiser.post(redo, {"from": "2026-01-01"})) == ["from"]
    assert "being worked out" in house.follow(house.press(house.organiser, house.page, "/redo"))
    house.world.work(2)
    assert "3 duties would change" in house.organiser.text(redo)
    assert house.cook(4)["start"].startswith("2027-01-04T17:00")
    decision = filled(house.organiser.get(redo)) | {"yes": "yes"}
    assert "differs" not in house.follow(house.organiser.post(f"{redo}/decision", decision))
    assert house.cook(4)["start"].startswith("2027-01-04T18:00")
    assert house.organiser.post(f"{redo}/decision", decision).status_code == 409


def test_a_break_calls_off_published_duties_until_it_is_taken_back(house):
    breaks, days = f"{house.page}/breaks", {"from": "2027-01-05", "until": "2027-01-11"}
    effect = house.organiser.text(f"{breaks}/effect?from=2027-01-05&until=2027-01-11")
    assert "2 published duties would be called off Cook on Wed 6 Jan" in effect
    assert faulty(house.organiser.post(breaks, days | {"until": "2027-01-04"})) == ["until"]
    assert "2 published duties are called off" in house.follow(house.organiser.post(breaks, days))
    house.world.work(2)
    assert [bool(house.cook(day)) for day in (4, 6, 8, 11, 13)] == [True, False, False, False, True]
    house.follow(house.organiser.post(f"{breaks}/remove", filled(house.organiser.get(breaks))))
    house.world.work(2)
    assert all(house.cook(day) for day in (6, 8, 11))


def test_a_one_off_is_added_and_drafts_are_published_ahead(house):
    address = house.cell("Bo", 12).replace("grid/cell", "one-off")
    assert faulty(house.submit(address, name="Defrost", date="2027-01-19")) == ["effort"]
    typed = {"name": "Defrost", "at": "10:00", "minutes": "1 h 30"}
    assert "Defrost on Tue 12 Jan at 10:00 is added, for Bo" in house.follow(
        house.submit(address, **typed)
    )
    publish = f"{house.page}/publish"
    assert house.submit(publish).status_code == 409
    house.world.work(2)
    house.follow(house.submit(publish))
    house.world.work(2)
    assert "Bo, Tue 12 Jan: Defrost" in cells(house.organiser, house.grid)


def test_whoever_falls_ill_in_mid_shift_keeps_the_part_that_they_did(small_world):
    house = Organiser(small_world, DOCUMENT)
    duty, taker = house.cook(4), house.cook(6)["person"]
    small_world.wait(days=3, hours=6)
    address = f"/duties/{duty['id']}"
    assert "changes hands from now" in house.organiser.text(address)
    form = {"action": "swap", "chore": duty["position"], "with": f"person:{taker}"}
    assert faulty(house.organiser.post(address, form | {"from": "2027-01-04T20:00"})) == ["from"]
    house.follow(house.organiser.post(address, form | {"from": "2027-01-04T17:30"}))
    day = "from=2027-01-04&until=2027-01-04&format=csv&table=hours"
    hours = {
        row["Person"]: float(row["Cook (hours)"])
        for row in rows(download(small_world, house.id, day))
    }
    assert (hours[duty["person"]], hours[taker]) == (0.5, 1.1667)
    cover = small_world.api.get(f"{house.page}/grid?from=2027-01-04")["cover"]["Cook"]
    assert cover["2027-01-04"] == {"filled": 1, "wanted": 1}
    statement = re.search(
        rf'href="(\S+/balances/\w+)">{taker}<', house.organiser.get(house.page).text
    )[1]
    assert "Given Cook on Wed 6 Jan at 17:00" in house.organiser.text(statement).replace(
        "Mop and ", ""
    )


def test_chores_with_no_day_are_pinned_and_published_ahead_too(small_world):
    house = Organiser(small_world, DOCUMENT | {"items": ["Mop", "Cook", "Bins"]})
    page = house.organiser.text(house.grid)
    assert (page.count("from Mon 11 Jan (draft)"), "Publish up to Sun 17 Jan" in page) == (3, True)
    taker = next(name for name in ("Ann", "Bo") if name != house.cook(12)["person"])
    cell = house.cell(taker, 12)
    assert "The change is pinned" in house.organiser.text(cell)
    house.follow(house.organiser.post(cell, change=house.option(cell, f"Give {taker} Cook")))
    house.world.work(2)
    assert house.cook(12)["person"] == taker


def test_a_change_says_which_soft_rules_and_wishes_it_would_cost(small_world):
    people = [{"name": n, "wishes": [{"dates": ["2027-01-04"], "want": False}]} for n in "ABC"]
    rules, items = [{"max": 1, "per": "week", "weight": 2}], DOCUMENT["items"][:1]
    house = Organiser(small_world, DOCUMENT | {"people": people, "rules": rules, "items": items})
    taker = house.cook(6)["person"]
    cell = house.cell(taker, 4)
    change = house.option(cell, f"Give {taker} Cook")
    effect = house.organiser.text(f"{house.page}/grid/effect?change={change}")
    assert f"Soft rule: {taker} would have 2 duties in the week" in effect
    assert f"{taker} would lose their wish to be off." in effect
    house.follow(house.organiser.post(cell, change=change))
    said = f"{taker}, Mon 4 Jan: Cook. Wish to be off is lost. {taker} has 2 duties in the week"
    assert any(cell.startswith(said) for cell in cells(house.organiser, house.grid))


def test_drafts_that_fail_are_shown_and_tried_again(house, monkeypatch):
    def fail(*_):
        raise OutOfTime("It took too long.")

    with monkeypatch.context() as patch:
        patch.setattr(solving, "solve_period", fail)
        house.submit(f"/problems/{house.id}/edit", **{"items[0].effort": "90"})
        house.world.work(3)
    for page in (house.page, house.grid):
        assert "could not be worked out" in house.organiser.text(page)
    house.follow(house.press(house.organiser, house.page, "/drafts/retry"))
    house.world.work(3)
    assert "could not be worked out" not in house.organiser.text(house.page)
    assert house.cook(11)["effort"] == 90
