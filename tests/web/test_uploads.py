"""Mapping a table on the upload page, in the API and in batches."""

import io
import json
import re
from html.parser import HTMLParser

import pytest
from werkzeug.datastructures import MultiDict

from tests.formats.mapping.sheets import CODES
from tests.world import words

RATINGS = "Person,Email,Mop,Cook\nUma,uma@example.org,9,4\nVic,vic@@example.org,3,7"
HIGHEST = {"scale": {"numbers": "highest first"}}


class Form(HTMLParser):
    """What a browser would send from a page, had nothing been touched."""

    def __init__(self, response):
        super().__init__()
        self.fields, self._select, self._first = MultiDict(), None, False
        self.feed(response.text)

    def handle_starttag(self, tag, attrs):
        given = dict(attrs)
        ticked = given.get("type") not in ("radio", "checkbox", "file") or "checked" in given
        if tag == "input" and "name" in given and ticked:
            self.fields.add(given["name"], given.get("value", "on" * ("checked" in given)))
        elif tag == "select":
            self._select = given["name"]
            self._first = True
        elif tag == "option" and (self._first or "selected" in given):
            earlier = self.fields.getlist(self._select)
            self.fields.setlist(
                self._select, [*earlier[: None if self._first else -1], given["value"]]
            )
            self._first = False


def file(table, name="table.csv"):
    return io.BytesIO(table.encode()), name


def upload(browser, table, address="/problems/upload", **more):
    return browser.post(address, file=file(table), **{"kind": "chores", **more})


def change(browser, page, address="/problems/upload", **changes):
    fields = Form(page).fields
    for name, value in changes.items():
        fields.setlist(name.replace("_", "-"), value if isinstance(value, list) else [value])
    return browser.client.post(address, data=fields)


def saved(world, browser, page, **changes):
    problem = change(browser, page, save="yes", **changes).location.split("/")[-1]
    return problem, world.api.get(f"/problems/{problem}")["document"]


def test_an_answer_is_remembered_for_the_same_headings_and_addresses_are_kept(small_world):
    browser = small_world.browser("organiser")
    asked = upload(browser, RATINGS)
    assert (asked.status_code, "which end is wanted" in words(asked)) == (422, True)
    assert change(browser, asked, save="yes").status_code == 422
    answered = change(browser, asked, numbers="highest first")
    assert "Uma wants Mop most, and Cook least." in words(answered)
    problem, _ = saved(small_world, browser, answered)
    [link] = small_world.api.get(f"/problems/{problem}/participants")["items"]
    assert (link["name"], link["email"]) == ("Uma", "uma@example.org")

    later = "Person,Cook,Mop,Email\nWes,8,2,"
    again = upload(browser, later)
    assert re.search("Wes wants Cook most.*like the last file with these headings", words(again))
    preview = small_world.api.send("POST", "/previews?kind=chores", data=later).json
    assert preview["document"]["people"][0]["ranking"] == ["Cook", "Mop"]
    assert change(browser, again, afresh="yes").status_code == 422


def test_a_mapping_is_not_remembered_for_another_organisation(world):
    browser = world.browser("organiser")
    saved(world, browser, change(browser, upload(browser, RATINGS), numbers="highest first"))
    assert upload(world.browser("organiser", "Other"), RATINGS).status_code == 422


def test_a_table_in_unknown_words_is_imported_by_its_controls_alone(small_world):
    browser = small_world.browser("organiser")
    page = upload(browser, "Lista,x,y,z\nKuka,Tiski,Pyykki,Roskat\nAino,jee,ei,jee\nYht.,3,3,3")
    page = change(browser, page, headings="2")
    page = change(browser, page, role_0="person", role_1="answers", role_2="answers", skip="4")
    page = change(browser, page, role_3="answers")
    page = change(
        browser, page, answer=["jee", "ei", ""], answer_use=["next", "cannot", "unranked"]
    )
    assert saved(small_world, browser, page)[1]["people"] == [
        {"name": "Aino", "ranking": [["Tiski", "Roskat"]], "cannot": ["Pyykki"]}
    ]


def test_a_remark_among_choices_can_be_called_one(small_world):
    browser = small_world.browser("organiser")
    page = upload(browser, "Name,Choice 1,Choice 2\nUma,Loft,Annex\nVic,Annex,Loft\nWes,yurt")
    assert "Wes" not in words(page).partition("Is each of these a name")[2]
    document = saved(small_world, browser, page, answer_use=["indifferent"])[1]
    assert (document["items"], document["people"][2]["ranking"]) == (["Loft", "Annex"], ["*"])


def test_an_inventory_takes_its_people_from_the_page_or_from_what_it_replaces(small_world):
    browser = small_world.browser("organiser")
    page = upload(browser, "Item,Value\nHarp,900", kind="goods")
    problem, document = saved(small_world, browser, page, people="Uma\r\nVic\r\n")
    assert [person["name"] for person in document["people"]] == ["Uma", "Vic"]
    page = upload(browser, "Item,Value\nDesk,40", f"/problems/{problem}/upload", kind="goods")
    assert "1 item among 2 people" in words(page)


def test_a_rota_shows_how_even_it_has_been(small_world):
    table = "Date,Cook,Mop\n2027-01-04,Uma,Vic\n2027-01-11,Uma,Uma"
    page = upload(small_world.browser("organiser"), table, kind="")
    assert "Uma 3 1 chore ahead Vic 1 1 chore behind" in words(page)


@pytest.mark.parametrize(
    ("content", "control"),
    [
        ("Item,Ann,ANN\nx,1,1", "Letter case"),
        ("Item;A;B;Value\nx;1;1;1.250", "Decimal mark"),
        (",A,B\nx,1,2\ny,2,1", "Layout"),
        ("Item,A,B\nShare,01-Mar,1\nx,1,1", "Shares"),
        ("Item,Zo\udceb\nx,1", "Encoding"),
        ('{"items": ["x"], "people": ["A"]}', "What is being divided?"),
    ],
)
def test_the_page_names_its_own_control_and_no_flag(small_world, content, control):
    sent = io.BytesIO(content.encode(errors="surrogateescape")), "table"
    page = words(small_world.browser("organiser").post("/problems/upload", file=sent))
    assert ("--" in page, page.count(control) > 1) == (False, True)


def test_the_api_proposes_a_mapping_and_takes_one(small_world):
    def post(route, **fields):
        data = {"file": file(RATINGS), "kind": "chores", **fields}
        return small_world.api.send("POST", route, data=data).json

    proposed = post("/mappings")
    assert (proposed["mapping"]["scale"], len(proposed["questions"])) == ({"numbers": None}, 1)
    problem = post("/problems", mapping=json.dumps(proposed["mapping"] | HIGHEST))["id"]
    [link] = small_world.api.get(f"/problems/{problem}/participants")["items"]
    assert link["email"] == "uma@example.org"


def test_a_batch_of_tables_runs_with_the_pages_own_settings(small_world):
    browser = small_world.browser("organiser")
    files = [file("Chore,Uma,Vic\nMop,1,2\nCook,2,1", "clear.csv"), file(RATINGS, "unclear.csv")]
    batch = change(browser, browser.get("/batches/new"), "/batches/new", problems=files).location
    small_world.work()
    page = browser.text(batch)
    assert re.search(
        "unclear.csv Failed.*which end.*clear.csv Certified fair.*read as chores", page
    )
    assert "--" not in page


def test_a_batch_takes_a_mapping_and_rosters(small_world):
    roster = {
        "kind": "chores",
        "schedule": {"start": "2027-01-04T00:00", "timezone": "UTC", "rrule": "FREQ=WEEKLY"},
        "items": [{"name": "Cook", "effort": 90, "when": {"rrule": "FREQ=WEEKLY;BYDAY=MO,TU"}}],
        "people": ["Uma", "Vic"],
        "rules": [{"max": 1, "days": 7}],
    }
    body = {"problems": [{"name": "a.csv", "file": RATINGS}, roster], "mapping": HIGHEST}
    batch = small_world.api.post("/batches", body)["id"]
    small_world.work()
    table, dated = (e["result"] for e in small_world.api.get(f"/batches/{batch}/results")["items"])
    assert table["allocation"] == {"Uma": ["Mop"], "Vic": ["Cook"]}
    assert sorted(duty["person"] for duty in dated["duties"]) == ["Uma", "Vic"]
    exported = small_world.api.send("GET", f"/batches/{batch}/export?format=csv&table=duties").text
    assert re.search("Cook,(Uma|Vic),2027-01-04", exported)


LEAVE = "Name,Start,End\nUma,2027-05-03,2027-05-07"


def test_the_page_asks_what_a_file_is_and_adds_absences_to_a_rota(small_world):
    browser = small_world.browser("organiser")
    rota = change(browser, upload(browser, CODES), save="start").location.split("/")[-1]
    asked = upload(browser, LEAVE)
    assert (asked.status_code, Form(asked).fields["as"]) == (422, "absences")
    assert "Yes, save it" not in words(asked)
    told = change(browser, asked)
    assert "Add to table" in words(told)
    address = f"/problems/{rota}/upload"
    shown = change(browser, told, address)
    assert "This adds days for Uma" in words(shown)
    document = saved(small_world, browser, shown, address=address)[1]
    assert document["people"][0]["away"] == [{"from": "2027-05-03", "until": "2027-05-07"}]
    assert (len(document["people"]), len(document["rules"])) == (4, 2)


def test_the_api_adds_absences_and_a_batch_certifies_no_doubtful_reading(small_world):
    api = small_world.api
    problem = api.post("/problems", {"kind": "chores", "items": ["Mop"], "people": ["Uma", "Vic"]})
    address = f"/problems/{problem['id']}"
    assert api.send("PUT", f"{address}?base_version=1&as=absences", data=LEAVE).status_code == 200
    document = api.get(address)["document"]
    assert (document["items"], ["away" in p for p in document["people"]]) == (
        ["Mop"],
        [True, False],
    )
    batch = api.post("/batches", {"problems": [{"name": "a.csv", "file": LEAVE}]})["id"]
    small_world.work()
    [entry] = api.get(f"/batches/{batch}/results")["items"]
    assert (entry["result"], "What is this file?" in entry["error"]) == (None, True)


def test_choices_can_be_for_one_place_each_and_a_minus_is_a_debt_unless_it_is_not(small_world):
    browser = small_world.browser("organiser")
    table = "Name,Choice 1,Choice 2\nUma,Kiln,Loom\nVic,Kiln,Loom\nWes,Loom,Kiln"
    page = change(browser, upload(browser, table, kind="goods"), meaning="one-each")
    document = saved(small_world, browser, page)[1]
    assert (document["each"], [item["count"] for item in document["items"]]) == (1, [2, 2])
    page = upload(browser, "Item,Value\nHarp,900\nLoan,-200", kind="goods")
    assert saved(small_world, browser, page)[1]["debts"] == [{"name": "Loan", "amount": 200}]
    page = upload(browser, "Item,Value\nHarp,900\nLoan,-200", kind="goods")
    page = change(browser, page, negative="items")
    assert len(saved(small_world, browser, page)[1]["items"]) == 2
