import io
import json
import re

import pytest

from tests.data import CASES
from tests.world import inputs, words


@pytest.fixture
def world(small_world):
    return small_world


def stored(world, problem):
    return world.api.get(f"/problems/{problem}")["document"]


def rank(world, link, tiers, stamp=None):
    browser = world.browser()
    stamp = stamp or inputs(browser.get(f"{link}/ranking"))["stamp"]
    return browser.post(f"{link}/ranking", ranking=json.dumps(tiers), stamp=stamp)


def test_a_problem_is_made_from_pasted_lists(world):
    fields = {
        "kind": "goods",
        "pasted_items": "- Clock\r\n\r\nMug\t3\t4,50",
        "people[0].name": "A",
        "people[1].name": "",
        "pasted_people": "B\t3/2",
    }
    problem = world.browser("organiser").post("/problems/new", fields).location.split("/")[-1]
    assert stored(world, problem) == {
        "kind": "goods",
        "items": ["Clock", {"name": "Mug", "count": 3, "value": 4.5}],
        "people": [{"name": "A"}, {"name": "B", "share": "3/2"}],
    }


def test_a_blank_share_beside_fractions_is_not_taken_for_the_largest(world):
    fields = {"kind": "goods", "pasted_items": "Clock", "pasted_people": "A\t1/2\nB\t25%\nC"}
    response = world.browser("organiser").post("/problems/new", fields)
    assert re.findall(r'name="(\S+)" aria-invalid', response.text) == ["people[2].share"]


def test_a_form_with_errors_keeps_what_was_typed_and_marks_each_field(world):
    fields = {
        "title": "Mine",
        "kind": "goods",
        "pasted_items": "x\nx",
        "people[0].name": "",
        "people[1].name": "A",
        "people[1].share": "lots",
    }
    response = world.browser("organiser").post("/problems/new", fields)
    assert response.status_code == 422
    assert {"title": "Mine", "items[1].name": "x", "people[1].share": "lots"}.items() <= inputs(
        response
    ).items()
    assert re.findall(r'name="(\S+)" aria-invalid', response.text) == [
        "items[1].name",
        "people[1].share",
    ]


NO_ROTA_YET = {"kind": "chores", "items": ["x"], "people": [{"name": "A", "from": "2027-01-04"}]}


@pytest.mark.parametrize("name", ["flat-chores", "inheritance", NO_ROTA_YET])
def test_saving_an_untouched_form_changes_nothing(world, name):
    problem, browser = world.api.problem(name), world.browser("organiser")
    edit = f"/problems/{problem}/edit"
    assert browser.post(edit, inputs(browser.get(edit))).status_code == 303
    assert world.api.get(f"/problems/{problem}")["version"] == 1


def test_renaming_and_removing_items_carries_rankings_and_costs_along(world):
    problem, browser = world.api.problem("flat-chores"), world.browser("organiser")
    edit = f"/problems/{problem}/edit"
    browser.post(
        edit, inputs(browser.get(edit)) | {"items[0].name": "Dinner", "items[5].remove": "on"}
    )
    document = stored(world, problem)
    assert document["people"][0]["ranking"] == ["Dinner", "Shop", "*", "Bathroom"]
    assert "cannot" not in document["people"][2]
    assert document["objective"]["values"]["Zoë"] == {"Dinner": 40, "Bins": 10, "Bathroom": 25}


def test_two_organisers_do_not_silently_overwrite_each_other(world):
    problem, first, second = (
        world.api.problem("inheritance"),
        world.browser("organiser"),
        world.browser("admin"),
    )
    edit = f"/problems/{problem}/edit"
    form = inputs(second.get(edit))
    first.post(edit, inputs(first.get(edit)) | {"title": "First"})
    mistaken = second.post(edit, form | {"title": "Second", "add": "people"})
    refused = second.post(edit, inputs(mistaken))
    assert (refused.status_code, stored(world, problem)["title"]) == (409, "First")
    assert "Organiser <organiser@co-op.example> changed this" in words(refused)
    second.post(edit, inputs(refused))
    assert stored(world, problem)["title"] == "Second"


def test_answers_given_during_an_edit_are_kept(world):
    problem, browser = world.api.problem("flat-chores"), world.browser("organiser")
    edit, link = f"/problems/{problem}/edit", world.links(problem)["Zoë"]
    form = inputs(browser.get(edit))
    rank(world, link, [["Bins"]])
    world.browser().post(f"{link}/absences", {"from": "2027-02-01", "until": "2027-02-03"})
    assert (
        browser.post(
            edit,
            form | {"people[0].away[0].repeat": "daily", "people[0].away[0].from": "2027-03-01"},
        ).status_code
        == 303
    )
    person = stored(world, problem)["people"][0]
    assert (person["ranking"], [away["from"] for away in person["away"]]) == (
        ["Bins"],
        ["2027-03-01", "2027-02-01"],
    )


def test_a_ranking_from_a_stale_tab_is_not_saved_unasked(world):
    link = world.links(world.api.problem("inheritance"))["Tom"]
    stamp = inputs(world.browser().get(f"{link}/ranking"))["stamp"]
    rank(world, link, ["Desk"])
    refused = rank(world, link, ["Clock"], stamp)
    assert (refused.status_code, inputs(refused)["ranking"]) == (409, '["Clock"]')
    assert rank(world, link, ["Nothing"]).status_code == 422


def test_a_participant_is_never_sent_anothers_ranking(world):
    job = world.finished("inheritance", "lottery")
    link, browser = world.links(job["problem_id"])["Tom"], world.browser()
    pages = browser.text(link) + browser.text(f"{link}/runs/{job['id']}")
    assert set(re.findall(r"\w+ › \w+ › \w+", pages)) == {"Painting › Piano › Desk"}
    assert set(re.findall(r"\w+ ›", pages)) == {"Painting ›", "Piano ›"}
    data = re.search(r'id="ranker-data">(.*?)</script>', browser.get(f"{link}/ranking").text)[1]
    assert json.loads(data)["tiers"] == ["Painting", "Piano", ["Desk", "Clock"]]
    assert not re.search("Margaret|Priya|ranking", data)


def test_people_who_swap_names_keep_their_own_receipts(world):
    job, browser = world.finished("inheritance", "lottery"), world.browser("organiser")
    link, edit = world.links(job["problem_id"])["Tom"], f"/problems/{job['problem_id']}/edit"
    browser.post(
        edit, inputs(browser.get(edit)) | {"people[1].name": "Priya", "people[2].name": "Tom"}
    )
    assert "Hello Priya" in world.browser().text(link)
    assert world.browser().get(f"{link}/runs/{job['id']}/receipt").json["person"]["name"] == "Tom"


def test_a_result_says_whose_answers_were_missing_and_that_its_problem_has_changed(world):
    job = world.finished(
        {"kind": "goods", "items": ["x"], "people": [{"name": "A", "ranking": ["x"]}, "B"]}
    )
    rank(world, world.links(job["problem_id"])["B"], [])
    page = world.browser("auditor").text(f"/runs/{job['id']}")
    assert "no ranking from B" in page
    assert "has changed since this run" in page


def test_an_upload_is_previewed_and_corrected_before_anything_is_stored(world):
    browser = world.browser("organiser")
    unclear = browser.post(
        "/problems/upload", file=(io.BytesIO(b",A,B\nx,1,2\ny,2,1"), "ours.csv"), kind="goods"
    )
    assert (unclear.status_code, "cell A1" in words(unclear)) == (422, True)
    options = {"kind": "goods", "layout": "items-in-rows"}
    preview = browser.post("/problems/upload", inputs(unclear) | options)
    assert "A one half x › y" in words(preview)
    assert world.api.get("/problems")["items"] == []
    problem = browser.post(
        "/problems/upload", inputs(preview) | options, save="yes"
    ).location.split("/")[-1]
    assert (stored(world, problem)["title"], stored(world, problem)["items"]) == (
        "ours",
        ["x", "y"],
    )


def replaced(world, problem, content, keep=True):
    """The preview's words, after which it is saved."""
    browser, address = world.browser("organiser"), f"/problems/{problem}/upload"
    form = inputs(browser.get(address)) | {"kind": "chores"}
    if not keep:
        del form["keep"]
    preview = browser.post(address, form, file=(io.BytesIO(content), "new"))
    assert browser.post(address, inputs(preview), kind="chores", save="yes").status_code == 303
    return words(preview)


@pytest.fixture
def shifts(world):
    away = [{"from": "2027-02-01", "until": "2027-02-02"}]
    document = {
        "kind": "chores",
        "items": [{"name": "Night", "count": 2, "categories": ["Late"]}, "Day", "Old"],
        "people": [
            {"name": "A", "share": 2, "ranking": ["Old", "Night"], "groups": ["J"], "away": away},
            {"name": "B", "ranking": ["Old", "*", "Night"], "cannot": ["Day"]},
            "Gone",
        ],
        "objective": {"default": 1, "values": {"A": {"Old": 2, "Day": 3}, "Gone": {"Day": 4}}},
        "quotas": [{"category": "Late", "group": "J", "max": 1}],
    }
    return world.api.problem(document)


def test_a_file_in_place_of_a_problem_keeps_what_it_is_silent_about(world, shifts):
    before = stored(world, shifts)
    preview = replaced(world, shifts, b"Item,A,B\nNight,2,\nDay,1,")
    after = stored(world, shifts)
    assert (after["items"], after["quotas"]) == (before["items"][:2], before["quotas"])
    assert after["people"] == [
        before["people"][0] | {"ranking": ["Day", "Night"]},
        before["people"][1] | {"ranking": ["*", "Night"]},
    ]
    assert after["objective"]["values"] == {"A": {"Day": 3}}
    assert (
        "absences; the ranking of B; costs; quotas. These people are removed, and their links stop "
        "working: Gone. These items are removed: Old. The rankings of these people are replaced: A."
    ) in preview


def test_a_file_that_replaces_everything_says_what_is_lost(world, shifts):
    preview = replaced(world, shifts, b"Item,A,B\nNight,2,\nDay,1,", keep=False)
    assert "quotas" not in stored(world, shifts)
    assert re.search("days away: A.*no longer barred.*: B.*costs are dropped.*Quotas are", preview)


def test_a_problems_own_workbook_replaces_it_with_nothing_to_warn_of(world, shifts):
    workbook = world.api.send("GET", f"/problems/{shifts}/template").data
    assert not re.search("Kept|These|dropped", replaced(world, shifts, workbook))


def test_what_cannot_be_kept_is_refused_and_not_dropped(world, shifts):
    upload = {"file": (io.BytesIO(b"Item,B\nNight,1"), "new"), "kind": "chores", "keep": "on"}
    refused = world.browser("organiser").post(f"/problems/{shifts}/upload", upload, save="yes")
    assert (refused.status_code, 'Unknown group "J"' in words(refused)) == (422, True)


def test_a_batch_of_files_is_uploaded_and_followed(world):
    browser = world.browser("organiser")
    files = [
        (io.BytesIO((CASES / "files/form-grid.csv").read_bytes()), "good.csv"),
        (io.BytesIO(b"{"), "bad.json"),
    ]
    page = browser.post(
        "/batches/new", problems=files, kind="chores", purpose="solve", when="now"
    ).location
    world.work()
    assert re.search(
        "2 of 2 done.*bad.json Failed.*not valid JSON.*good.csv Certified fair.*answered twice",
        browser.text(page),
    )


@pytest.mark.parametrize(
    ("repeat", "start", "second"),
    [
        ("monthly", "2027-01-30", "28 February"),
        ("month-end", "2027-01-31", "28 February"),
        ("fortnightly", "2027-01-04", "18 January"),
    ],
)
def test_the_rota_form_previews_its_dates(world, repeat, start, second):
    dates = re.findall(
        r"\d+ \w+(?= 2027)",
        world.browser("organiser").text(f"/rotas/preview?repeat={repeat}&start={start}T09:00"),
    )
    assert (len(dates), dates[1]) == (5, second)
