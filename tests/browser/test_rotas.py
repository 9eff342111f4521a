"""Rotas with dates, by the pages alone, with a real worker and a real SMTP server."""

import re
from datetime import UTC, datetime, timedelta

from playwright.sync_api import expect

from benchmarks.servers import wait_for
from tests.browser.site import DESKTOP, PHONE
from tests.browser.steps import follow, press, see

PEOPLE = ["Ada", "Bao", "Cruz", "Dara", "Emil"]
TEMPLATES = {
    "Shared house": "Sunday dinner",
    "Housing co-op": "Veg box",
    "On-call": "Primary",
    "Volunteers": "Front desk",
    "Day and night shifts": "Night",
}


def choose(page, template, people):
    follow(page, "Rotas")
    follow(page, "New rota")
    follow(page, template)
    page.get_by_label("Who takes part?").fill("\n".join(people))


def published(page, item):
    return page.locator(".calendar .shift:not(.draft)", has_text=item).first


def mail(inbox, name, words):
    """The body of the first message to this person that has these words."""

    def arrived():
        own = (m for m in list(inbox) if m["To"] == f"{name.lower()}@example.org")
        texts = (f"{m['Subject']}\n{m.get_body(('plain',)).get_content()}" for m in own)
        return next((text for text in texts if words in text), None)

    return wait_for(arrived)


def pages_in(pdf):
    return len(re.findall(rb"/Type\s*/Page\b", pdf))


def test_each_template_leads_to_a_published_rota(site):
    page = site.found()
    for number, (template, item) in enumerate(TEMPLATES.items()):
        page.set_viewport_size(PHONE if number % 2 else DESKTOP)
        choose(page, template, PEOPLE[:4])
        if not number:
            site.inspect(page, "template")
        press(page, "Start the rota")
        expect(published(page, item)).to_be_visible()
        expect(page.get_by_text("being worked out")).to_have_count(0)
        expect(page.locator(".who.nobody")).to_have_count(0)
        site.inspect(page, f"calendar-{number}")
        follow(page, "Fridge sheet")
        expect(page.locator(".sheet")).to_contain_text(item)
        assert pages_in(page.pdf(prefer_css_page_size=True)) == 1
    site.inspect(page, "sheet")

    page.go_back()
    page.goto(f"{page.url}?date={datetime.now(UTC).date() + timedelta(21)}")
    page.locator(".calendar .shift.draft a").first.click()
    see(page, "A draft binds nobody")
    site.inspect(page, "drafted")


def test_a_fault_is_brought_into_view_and_going_back_makes_no_duplicate(site):
    page = site.found()
    page.set_viewport_size(PHONE)
    choose(page, "Something else", PEOPLE)
    page.get_by_label("What needs doing?").fill("Garden\t90")
    press(page, "Next: days, times and rules")
    see(page, "Edit the rota")
    editor = page.url
    page.go_back()
    expect(page.get_by_label("What needs doing?")).to_have_value("Garden\t90")
    press(page, "Next: days, times and rules")
    expect(page).to_have_url(editor)

    page.locator("summary", has_text="Garden").click()
    press(page, "Give it days and times")
    press(page, "Save")
    expect(page.get_by_role("alert")).to_be_in_viewport()
    expect(page.get_by_role("alert")).to_be_focused()
    follow(page, "Choose at least one day of the week.")
    page.get_by_label("Sunday").check()
    for label, text in (("Every", "2"), ("Starts at", "10:00"), ("People needed", "2")):
        page.get_by_label(label, exact=True).fill(text)
    see(page, "Every second Sunday at 10:00, 2 people. Counts as 1 h 30 min.")
    site.inspect(page, "editor")


def test_an_absence_is_repaired_a_duty_is_swapped_and_a_reminder_comes(site, inbox):
    organiser = site.found()
    choose(organiser, "Housing co-op", [f"{name} {name.lower()}@example.org" for name in PEOPLE])
    first = datetime.now(UTC).date() + timedelta(2)
    organiser.get_by_label("First day").fill(str(first))
    press(organiser, "Start the rota")
    expect(published(organiser, "Veg box")).to_be_visible()
    pages = {}

    def page_of(name):
        link = re.search(r"/p/[\w-]+", mail(inbox, name, "/p/"))[0]
        pages[name] = pages.get(name) or site.open(site.installation.url + link, PHONE)
        pages[name].goto(site.installation.url + link)
        return pages[name]

    absent = published(organiser, "Veg box").locator(".who").inner_text()
    friday = str(first + timedelta((4 - first.weekday()) % 7))
    page = page_of(absent)
    for label in ("First day away", "Last day away"):
        page.get_by_label(label).fill(friday)
    press(page, "Add")
    see(page, "Your days away are saved.")
    see(organiser, "A repair for")
    expect(organiser.get_by_text("being worked out")).to_have_count(0)
    expect(published(organiser, "Veg box")).to_contain_text(absent)
    site.inspect(organiser, "repair")
    press(organiser, "Accept the repair")
    see(organiser, "The rota is repaired.")
    giver = published(organiser, "Veg box").locator(".who").inner_text()
    assert giver != absent

    page = page_of(giver)
    page.get_by_role("link", name="Swap Veg box").first.click()
    site.inspect(page, "own-duty")
    press(page, "Offer it to everyone")
    see(page, "It stays yours until somebody accepts.")
    taker = next(name for name in PEOPLE if name not in (absent, giver))
    mail(inbox, taker, "Veg box on Fri")
    page = page_of(taker)
    site.inspect(page, "own-page")
    page.get_by_role("button", name="Accept Veg box").click()
    see(page, "It is yours now.")
    follow(page, "Everyone")
    expect(published(page, "Veg box")).to_contain_text(taker)
    site.inspect(page, "group")

    follow(page, "Your duties")
    follow(page, "Your emails")
    page.get_by_label("Remind me").select_option(label="2 weeks before")
    page.get_by_label("Tell me when I get new duties").uncheck()
    press(page, "Save")
    assert "Veg box" in mail(inbox, taker, "a reminder of")
