"""Projects for students, and reviewers for papers."""

import csv

from playwright.sync_api import expect

from tests.browser.site import PHONE
from tests.browser.steps import follow, links, press, see

ANSWERS = [
    ("Timestamp", "Name", "1st choice", "2nd choice"),
    ("2027-01-04 09:12:41", "Ada", "Bees", "Bats"),
    ("2027-01-04 09:15:03", "Bao", "Bees", "Owls"),
    ("2027-01-04 10:01:57", "Cy", "Bees", "Owls"),
    ("2027-01-05 16:40:20", "Dee", "Owls", "Eels"),
    ("2027-01-05 17:22:09", "Eli", "Owls", "Bees"),
]


def test_from_a_forms_export_to_published_places(site, tmp_path):
    with (path := tmp_path / "Projects.csv").open("w", newline="") as file:
        csv.writer(file).writerows(ANSWERS)
    page = site.found()
    follow(page, "Upload a file")
    page.get_by_label("File", exact=True).set_input_files(path)
    page.get_by_label("What is being divided?").select_option("goods")
    press(page, "Preview")
    page.get_by_label("How are they given out?").select_option("one-each")
    page.get_by_label("Places on each").fill("2")
    press(page, "Yes, save it")
    overview, ada = page.url, links(page)[0]
    page.goto(overview)
    site.inspect(page, "places-overview")
    press(page, "Run")
    see(page, "Choices met: 1st: 4, 2nd: 1, not listed: 0.")
    see(page, "3 places unfilled.")
    site.inspect(page, "places-certificate")
    press(page, "Publish")

    ada = site.open(ada, PHONE)
    see(ada, "You have your 2nd choice.")
    see(ada, "Every place that you ranked higher is full")
    site.inspect(ada, "places-own")
    follow(ada, "Check this")
    see(ada, "It is fair to you.")


def test_divide_something_offers_several_people_on_each(site):
    page = site.found()
    follow(page, "Divide something")
    expect(page.get_by_label("Places on each")).to_be_hidden()
    page.get_by_label("Several people on each").check()
    page.get_by_label("Places on each").fill("2")
    page.get_by_label("List the items").fill("Paper 1\nPaper 2\t3")
    for number, name in enumerate(("Ada", "Bao", "Cy"), start=1):
        page.get_by_label(f"Name of person {number}").fill(name)
    site.inspect(page, "places-start")
    press(page, "Save")
    follow(page, "Edit")
    expect(page.get_by_label("Different people: item 2")).to_be_checked()
    press(page, "Save")
    document = page.request.get(f"{page.url}/document").json()
    assert document["items"] == [
        {"name": "Paper 1", "count": 2, "distinct": True},
        {"name": "Paper 2", "count": 3, "distinct": True},
    ]
