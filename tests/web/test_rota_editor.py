import html
import re
from dataclasses import dataclass
from urllib.parse import urlencode

import pytest

from evenhand.solver.dates import Days
from evenhand.solver.roster.explanations.patterns import Pattern
from evenhand.solver.roster.rules import KINDS
from evenhand.solver.roster.rules.base import ParameterType, PersonalRule, parameter
from tests.web.forms import faulty, filled
from tests.world import words

SCHEDULE = {"start": "2027-01-04T00:00", "timezone": "Europe/London", "rrule": "FREQ=WEEKLY"}
BARE = {"kind": "chores", "schedule": SCHEDULE, "items": ["Cook"], "people": ["Ann", "Bo", "Cy"]}
EVERYTHING = {
    "kind": "chores",
    "schedule": SCHEDULE,
    "effort_unit": "points",
    "items": [
        {
            "name": "Cook",
            "effort": 2.5,
            "categories": ["Kitchen"],
            "when": [
                {"rrule": "FREQ=WEEKLY;BYDAY=SU,MO", "at": "15:30", "minutes": 150, "count": 2},
                {"dates": ["2027-02-03", "2027-02-04"], "except": ["2027-02-04"]},
            ],
        },
        {"name": "Gutters", "effort": 4, "when": {"rrule": "FREQ=YEARLY;BYMONTH=3;BYDAY=1SA"}},
        {"name": "Books", "effort": 1, "to": ["Bo", "Ann"], "note": "In the hall"},
    ],
    "people": [
        {"name": "Ann", "carried": "-7/3", "unavailable": [{"rrule": "FREQ=MONTHLY;BYDAY=-1FR"}]},
        {"name": "Bo", "groups": ["Aid"], "away": [{"from": "2027-03-01"}], "ranking": ["Books"]},
        {"name": "Cy", "share": "1/2", "from": "2027-01-11", "cannot": ["Gutters"]},
    ],
    "rules": [
        {"who": "Ann", "rest_hours": 11},
        {"what": "Cook", "max": 2, "days": 7},
        {"what": "Gutters", "together": ["Ann", "Bo"]},
        {"apart": ["Ann", "Cy"]},
        {"what": "Kitchen", "needs": "Aid"},
    ],
}
STEERED = {
    "kind": "chores",
    "schedule": SCHEDULE | {"breaks": [{"rrule": "FREQ=YEARLY;BYMONTH=8;BYMONTHDAY=1,2"}]},
    "items": [
        {"name": "Day", "min": 1, "count": 2, "max": 3, "when": {"at": "08:00", "minutes": 600}},
        {"name": "Night", "for": "Aid", "when": {"at": "20:00", "count": 0, "max": 1}},
    ],
    "people": [
        {
            "name": "Ann",
            "groups": ["Aid"],
            "wishes": [
                {"dates": ["2027-03-13"], "want": False, "weight": 2.5},
                {"rrule": "FREQ=DAILY", "want": True, "what": ["Night", "Day"]},
            ],
        },
        {"name": "Bo", "unavailable": [{"rrule": "FREQ=WEEKLY;BYDAY=MO", "what": "Night"}]},
        "Cy",
    ],
    "rules": [
        {"who": ["Aid", "Cy"], "what": ["Night", "Day"], "run": {"min": 2, "max": 4}},
        {"days_off": {"min": 2}, "weight": 1.5, "on": {"rrule": "FREQ=YEARLY;BYMONTH=7;BYDAY=MO"}},
        {"min": 10, "max": 37.5, "of": "hours", "per": "week"},
        {"after": "Night", "before": "Day", "rest_hours": 46},
        {"after": "Night", "not": ["Day"]},
        {"after": "Day", "then": "Night", "who": "Ann", "weight": 1},
        {"whole": "weekend", "on": {"from": "2027-02-01", "except": ["2027-02-06"]}},
        {"needs": "Aid", "min": 2, "weight": 4},
    ],
    "even": [
        "weekends",
        "Night",
        {"name": "Yule", "what": "Day", "on": {"rrule": "FREQ=YEARLY;BYMONTHDAY=25;BYMONTH=12"}},
    ],
    "pins": [
        {"person": "Ann", "item": "Night", "date": "2027-03-28", "reason": "Asked"},
        {"outsider": "Agency", "item": "Day", "date": "2027-03-29", "at": "08:00"},
        {"item": "Day", "date": "2027-03-30"},
        {"person": "Cy", "item": "Day", "date": "2027-03-31"},
    ],
    "weights": {"open": 50, "extra": 0},
}
ESTATE = {
    "kind": "goods",
    "cash": 900,
    "currency": "EUR",
    "unwanted": "sell",
    "items": [{"name": "Ring", "value": 50, "to": "Ann", "note": "Gold"}, "Desk"],
    "people": [{"name": "Ann", "max_payment": 10, "ranking": ["Desk"]}, "Bo"],
}


class Editor:
    def __init__(self, world, document):
        self.world, self.id = world, world.api.problem(document)
        self.browser, self.address = world.browser("organiser"), f"/problems/{self.id}/edit"
        self.form = filled(self.browser.get(self.address))

    def add(self, place):
        self.form = filled(self.browser.post(self.address, self.form, add=place))

    def save(self, changes=None):
        return self.browser.post(self.address, self.form | (changes or {}))

    @property
    def document(self):
        return self.world.api.get(f"/problems/{self.id}")["document"]


@pytest.mark.parametrize("document", [EVERYTHING, STEERED, ESTATE])
def test_a_save_changes_only_what_was_changed(small_world, document):
    editor = Editor(small_world, document)
    before = editor.document
    assert editor.save({"title": "New"}).status_code == 303
    assert editor.document == before | {"title": "New"}


def test_wishes_tallies_and_pins_follow_a_new_name_and_go_with_whoever_is_removed(small_world):
    editor = Editor(small_world, STEERED)
    gone = {"people[2].remove": "on"}
    assert faulty(editor.save(gone)) == ["rules[0].who"]
    gone["rules[0].who"] = "Aid"
    editor.save({"items[1].name": "Sleep-in", "people[0].name": "Anna"} | gone)
    document = editor.document
    anna, bo = document["people"]
    assert document["even"][1] == bo["unavailable"][0]["what"] == "Sleep-in"
    assert (document["rules"][5]["then"], document["rules"][5]["who"]) == ("Sleep-in", "Anna")
    assert anna["wishes"][1]["what"] == ["Sleep-in", "Day"]
    assert [(pin.get("person"), pin["item"]) for pin in document["pins"]] == [
        ("Anna", "Sleep-in"),
        (None, "Day"),
        (None, "Day"),
    ]


def test_being_unavailable_for_a_removed_item_does_not_become_being_unavailable(small_world):
    editor = Editor(small_world, STEERED | {"rules": []})
    assert faulty(editor.save({"items[1].remove": "on"})) == ["even[1].what"]
    editor.save({"items[1].remove": "on", "even[1].remove": "on"})
    assert editor.document["people"][1] == {"name": "Bo"}


def test_a_pin_that_is_made_during_an_edit_is_kept_and_so_are_the_breaks(small_world):
    editor, pin = Editor(small_world, STEERED), {"item": "Day", "date": "2027-05-01"}
    small_world.api.revise(editor.id, lambda document: document["pins"].append(pin))
    editor.browser.post(editor.address, filled(editor.save({"pins[0].remove": "on"})))
    settings = f"/problems/{editor.id}/rota"
    editor.browser.post(settings, filled(editor.browser.get(settings)), timezone="Europe/Oslo")
    document = editor.document
    assert document["pins"] == [*STEERED["pins"][1:], pin]
    assert document["schedule"] == STEERED["schedule"] | {"timezone": "Europe/Oslo"}


def test_wishes_tallies_pins_and_breaks_are_set_with_plain_controls(small_world):
    editor = Editor(small_world, STEERED | {"schedule": SCHEDULE, "even": [], "pins": []})
    for place in ("people[2].wishes", "even.weekends", "even.other", "even[1].on", "pins.new"):
        editor.add(place)
    editor.add("breaks")
    editor.form |= {"even[1].on[0].repeat": "dates"}
    editor.add("choose-holidays even[1].on[0].dates")
    assert editor.form["holidays[0].region"] == ["GB"]
    asked = {"add": "fill-holidays even[1].on[0].dates", "holidays[0].region": "GB-SCT"}
    assert faulty(editor.save(asked | {"holidays[0].last": "2999"})) == ["holidays[0].last"]
    editor.form = filled(editor.save(asked)) | {
        "people[2].wishes[0].dates": "2027-02-02",
        "people[2].wishes[0].what": "Day",
        "pins[0].person": "Bo",
        "pins[0].item": "Day",
        "pins[0].date": "2027-02-03",
        "breaks[0].from": "2027-08-02",
        "breaks[0].until": "2027-08-01",
    }
    refused = editor.save()
    assert faulty(refused) == ["breaks[0].until"]
    for said in ("Would like no Day on 2 Feb 2027.", "Bo has Day on 3 Feb 2027.", "Weekend duties"):
        assert said in words(refused)
    editor.form["breaks[0].until"] = "2027-08-15"
    assert faulty(editor.save({"pins[0].item": "Night"})) == ["pins[0].reason"]
    editor.save()
    document = editor.document
    weekends, holidays = document["even"]
    assert (weekends, holidays["name"]) == ("weekends", "Public holidays")
    assert {"2027-03-26", "2027-11-30", "2028-12-25"} < set(holidays["on"]["dates"])
    wish = {"dates": ["2027-02-02"], "want": False, "what": "Day"}
    assert document["people"][2]["wishes"] == [wish]
    assert document["pins"] == [{"person": "Bo", "item": "Day", "date": "2027-02-03"}]
    assert document["schedule"]["breaks"] == [{"from": "2027-08-02", "until": "2027-08-15"}]


def test_a_rule_that_the_controls_cannot_express_survives_a_change_beside_it(small_world):
    editor = Editor(small_world, EVERYTHING)
    editor.save({"items[1].when[0].at": "08:00"})
    assert editor.document["items"][1]["when"] == EVERYTHING["items"][1]["when"] | {"at": "08:00"}


def test_days_and_rules_are_set_with_plain_controls(small_world):
    editor = Editor(small_world, BARE)
    for place in ("items[0].when", "people[0].away", "people[1].away", "rules.max", "rules.apart"):
        editor.add(place)
    when = {"every": "2", "weekdays": ["SU"], "at": "10:00", "minutes": "1 h 30"}
    typed = {f"items[0].when[0].{name}": value for name, value in when.items()} | {
        "items[0].count": "2",
        "items[0].effort": "90",
        "people[0].away[0].repeat": "dates",
        "people[0].away[0].dates": ["2027-02-01", ""],
        "rules[0].max": "1",
        "rules[0].days": "7",
        "rules[1].apart": "ann; Bo",
    }
    row = {name: value for name, value in (editor.form | typed).items() if "items[0]" in name}
    assert editor.browser.get(f"/editor/sentence/items?{urlencode(row, True)}").text == (
        "Every second Sunday at 10:00 for 1 h 30 min, 2 people. Counts as 1 h 30 min."
    )
    assert editor.save(typed).location.endswith("/rota")
    document = editor.document
    assert document["items"][0]["when"] == {
        "rrule": "FREQ=WEEKLY;INTERVAL=2;BYDAY=SU",
        "at": "10:00",
        "minutes": 90,
    }
    assert [person.get("away") for person in document["people"]] == [
        [{"dates": ["2027-02-01"]}],
        None,
        None,
    ]
    assert document["rules"] == [{"max": 1, "days": 7}, {"apart": ["Ann", "Bo"]}]


def test_a_kind_of_rule_that_is_new_has_controls_and_a_sentence(small_world):
    @dataclass(frozen=True, kw_only=True)
    class Lull(PersonalRule):
        TITLE, MARKERS = "A lull", ("lull",)

        nights: int = parameter("lull.nights", ParameterType.WHOLE, "Quiet nights")
        season: Days | None = parameter("lull_season", ParameterType.DAYS, "In season", None)
        but: tuple[str, ...] = parameter("but", ParameterType.WHAT, "But for", ())

        def clause(self):
            return f"{self.nights} quiet nights but for {self.but[0]}"

        def violations_of(self, timeline):
            return iter(())

    KINDS.append(Lull)
    try:
        editor = Editor(small_world, BARE)
        assert "A lull" in editor.browser.text(editor.address)
        editor.add("rules.lull")
        editor.add("rules[0].lull_season")
        assert faulty(editor.save({"rules[0].lull_season[0].weekdays": "FR"})) == [
            "rules[0].lull.nights"
        ]
        typed = {"lull.nights": "3", "but": "Cook", "lull_season[0].weekdays": "FR"}
        editor.save({f"rules[0].{name}": text for name, text in typed.items()})
        season = {"rrule": "FREQ=WEEKLY;BYDAY=FR"}
        assert editor.document["rules"] == [
            {"lull": {"nights": 3}, "lull_season": season, "but": "Cook"}
        ]
        assert "3 quiet nights but for Cook." in editor.browser.text(editor.address)
    finally:
        KINDS.remove(Lull)


def test_a_certificate_reports_on_each_person_and_offers_the_rule_that_is_lacking(small_world):
    shifts = [("Early", "06:00", "MO,TU,WE"), ("Late", "14:00", "MO,SA,SU")]
    document = BARE | {
        "items": [
            {"name": name, "when": {"rrule": f"FREQ=WEEKLY;BYDAY={days}", "at": at, "minutes": 480}}
            for name, at, days in shifts
        ],
        "people": [
            {"name": "Ann", "wishes": [{"dates": ["2027-01-05", "2027-01-07"], "want": False}]},
            "Bo",
        ],
        "rules": [{"who": "Ann", "max": 1, "days": 7, "weight": 1}],
        "even": ["weekends"],
        "pins": [
            {"person": "Ann", "item": item, "date": f"2027-01-0{day}"}
            for item, day in (("Late", 4), ("Early", 5), ("Late", 9))
        ],
    }
    job, browser = small_world.finished(document), small_world.browser("organiser")
    page = browser.get(f"/runs/{job['id']}")
    for said in (
        "Weekends: 1 duty, where 1 duty fell due.",
        "Wishes met: to be off on Thu 7 Jan. Wish lost: to be off on Tue 5 Jan.",
        "Soft rule missed: Ann has 3 duties in the 7 days",
        "It has 2 split weekends, which no rule forbids.",
        "Ann has only 8 h of rest between Late on Mon 4 Jan",
    ):
        assert said in words(page)
    offer = html.unescape(re.search(r'href="([^"#]*sort=whole[^"#]*)', page.text)[1])
    browser.post(offer, filled(browser.get(offer)))
    rules = small_world.api.get(f"/problems/{job['problem_id']}")["document"]["rules"]
    assert rules == [*document["rules"], {"whole": "weekend"}]


def test_names_in_rules_and_turns_follow_people_who_swap_them(small_world):
    editor = Editor(small_world, EVERYTHING)
    editor.save({"people[0].name": "Bo", "people[1].name": "Ann", "items[1].name": "Roof"})
    document = editor.document
    assert (document["items"][2]["to"], document["people"][2]["cannot"]) == (
        ["Ann", "Bo"],
        ["Roof"],
    )
    assert (document["rules"][0]["who"], document["rules"][2]["what"]) == ("Bo", "Roof")


@pytest.mark.parametrize(
    ("changes", "fields"),
    [
        ({"people[2].remove": "on"}, ["rules[3].apart"]),
        ({"items[0].when[0].weekdays": []}, ["items[0].when[0].weekdays"]),
        ({"items[0].when[0].minutes": "a while"}, ["items[0].when[0].minutes"]),
        ({"items[0].when[0].remove": "on", "items[0].when[1].at": "x"}, ["items[0].when[1].at"]),
        ({"people[1].away[0].until": "2027-01-01"}, ["people[1].away[0].until"]),
        ({"rules[0].remove": "on", "rules[1].days": ""}, ["rules[1].days"]),
    ],
)
def test_a_fault_stands_at_its_control(small_world, changes, fields):
    assert faulty(Editor(small_world, EVERYTHING).save(changes)) == fields


@pytest.mark.parametrize(
    ("rrule", "phrase"),
    [
        ("FREQ=DAILY;INTERVAL=21", "every 21st day"),
        ("FREQ=WEEKLY;BYDAY=MO,TU,WE,TH,SU", "every Sunday to Thursday"),
        ("FREQ=WEEKLY;INTERVAL=3;BYDAY=MO,FR", "Monday and Friday of every third week"),
        ("FREQ=MONTHLY;BYDAY=1SU,3SU", "on the first and third Sunday of every month"),
        ("FREQ=MONTHLY;BYMONTHDAY=-1", "on the last day of every month"),
        ("FREQ=YEARLY;BYMONTH=12;BYMONTHDAY=25", "on the 25th of December every year"),
    ],
)
def test_a_pattern_reads_as_a_phrase_and_writes_itself_back(rrule, phrase):
    assert (Pattern.of(rrule).phrase(), Pattern.of(rrule).rrule) == (phrase, rrule)


@pytest.mark.parametrize(
    "rrule", ["FREQ=MONTHLY;BYDAY=1SU,3SA", "FREQ=WEEKLY;BYDAY=MO;COUNT=3", "FREQ=MONTHLY;BYDAY=MO"]
)
def test_no_pattern_says_less_than_its_rule(rrule):
    assert Pattern.of(rrule) is None


@pytest.mark.parametrize(
    ("kind", "pasted", "item"),
    [
        ("goods", "Bicycle\t300", {"value": 300}),
        ("goods", "Bicycle\t30,000\tShed", {"value": 30000, "categories": ["Shed"]}),
        ("goods", "Bicycle\t300\t2", {"value": 300, "count": 2}),
        ("goods", "Quantity\tItem\n300\tBicycle", {"count": 300}),
        ("chores", "Bicycle\t300", {"effort": 300}),
    ],
)
def test_a_pasted_number_is_a_count_only_where_that_is_plain(small_world, kind, pasted, item):
    fields = {"kind": kind, "pasted_items": pasted, "pasted_people": "Ann"}
    problem = small_world.browser("organiser").post("/problems/new", fields).location.split("/")[-1]
    stored = small_world.api.get(f"/problems/{problem}")["document"]
    assert stored["items"] == [{"name": "Bicycle", **item}]


def test_a_form_that_is_saved_twice_makes_one_thing(small_world):
    browser = small_world.browser("organiser")
    form = filled(browser.get("/problems/new")) | {"pasted_items": "Mop", "pasted_people": "Ann"}
    first, second = (browser.post("/problems/new", form) for _ in range(2))
    changed = browser.post("/problems/new", form | {"title": "Other"})
    assert (second.location, changed.status_code) == (first.location, 409)
    assert len(small_world.api.get("/problems")["items"]) == 1
    assert browser.post("/problems/new", filled(changed)).location not in (None, first.location)


def test_an_old_version_is_restored(small_world):
    editor = Editor(small_world, BARE)
    before = editor.document
    editor.save({"people[2].remove": "on"})
    address = f"/problems/{editor.id}/versions"
    assert "Version 2 Current" in editor.browser.text(address)
    editor.browser.post(f"{address}/1", filled(editor.browser.get(f"{address}/1")))
    assert editor.document == before


def test_a_template_takes_names_addresses_and_a_choice_of_chores(small_world):
    browser, address = small_world.browser("organiser"), "/rotas/new/on-call"
    form = filled(browser.get(address)) | {"chores": ["Backup"], "timezone": "Europe/Oslo"}
    refused = browser.post(address, form, people="Ann, ann@\nBo")
    assert (faulty(refused), "ann@ Bo" in words(refused)) == (["people"], True)
    assert faulty(browser.post(address, form, people="Ann")) == ["people"]
    rota = browser.post(address, form, people="Ann <ann@example.org>\nBo").location.split("/")[-1]
    document = small_world.api.get(f"/problems/{rota}")["document"]
    assert (document["schedule"]["start"], "rules" in document) == ("2027-01-04T10:00", False)
    links = small_world.api.get(f"/problems/{rota}/participants")["items"]
    assert {link["name"]: link["email"] for link in links} == {"Ann": "ann@example.org", "Bo": None}


def test_a_bad_address_wipes_none_of_the_others(small_world):
    small_world.store.sends_mail = True
    problem, browser = small_world.api.problem(BARE), small_world.browser("organiser")
    small_world.links(problem)
    page = browser.get(f"/problems/{problem}/links")
    fields = re.findall(r'name="(email-\w+)"', page.text)
    typed = dict(zip(fields, (["ann@example.org"], ["bo@"], [""]), strict=True))
    revoke = re.findall(r'formaction="(\S+/revoke)"', page.text)[2]
    refused = browser.post(f"/problems/{problem}/links/email", typed)
    assert faulty(refused) == [fields[1]]
    for answer in (refused, browser.post(revoke, typed)):
        assert [filled(answer)[name] for name in fields[:2]] == [["ann@example.org"], ["bo@"]]
