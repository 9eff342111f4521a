"""The grid and each correction, by keyboard on a desktop and by touch on a phone."""

import re
from datetime import UTC, datetime, timedelta

from playwright.sync_api import expect

from tests.browser.site import PHONE
from tests.browser.steps import follow, press, see
from tests.browser.test_rotas import PEOPLE, choose, pages_in, published


def start(site):
    """An on-call rota whose first week is published, and has not begun."""
    page, first = site.found(), datetime.now(UTC).date() + timedelta(2)
    choose(page, "On-call", PEOPLE)
    page.get_by_label("First day").fill(str(first))
    press(page, "Start the rota")
    expect(published(page, "Primary")).to_be_visible()
    settle(page)
    return page, first


def settle(page):
    expect(page.get_by_text("being worked out")).to_have_count(0)


def cell(page, name, day):
    return page.get_by_role("link", name=re.compile(rf"^{name}, {day:%a} {day.day} {day:%b}:"))


def holder(page, day, item):
    found = cell(page, r"\w+", day).filter(has_text=item)
    return found.get_attribute("aria-label").split(",")[0]


def pick(page, words):
    option = page.locator("dialog option", has_text=words).first
    page.get_by_label("Change", exact=True).select_option(option.get_attribute("value"))


def test_the_grid_is_edited_by_keyboard_and_by_touch_and_prints(site):
    page, first = start(site)
    drafted = first + timedelta(8)
    follow(page, "Grid")
    follow(page, "Next week")
    was = holder(page, drafted, "Primary")
    taker = next(name for name in PEOPLE if name not in (was, holder(page, drafted, "Backup")))
    page.get_by_role("region", name="People and days").focus()
    for key in ("Tab", "End", "Home", "ArrowRight", *["ArrowDown"] * PEOPLE.index(taker)):
        page.keyboard.press(key)
    expect(cell(page, taker, drafted)).to_be_focused()
    page.keyboard.press("Enter")
    expect(page.get_by_label("Change", exact=True)).to_be_focused()
    page.keyboard.type(f"Give {taker} Primary")
    see(page, f"{taker} would do 1 duty more")
    site.inspect(page, "grid-cell")
    page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    see(page, "Last change")
    settle(page)
    expect(cell(page, taker, drafted)).to_have_attribute(
        "aria-label", re.compile("Primary.*pinned")
    )
    expect(cell(page, taker, drafted)).to_be_focused()
    page.keyboard.press("Control+z")
    expect(page.get_by_text("Last change")).to_have_count(0)
    settle(page)
    assert holder(page, drafted, "Primary") == was

    page.get_by_role("link", name="Publish up to").click()
    site.inspect(page, "publish")
    press(page, "Publish")
    expect(page.locator(".roster b.draft")).to_have_count(0)
    settle(page)
    assert pages_in(page.pdf(prefer_css_page_size=True)) == 1

    phone = site.open(site.installation.url, PHONE, has_touch=True)
    phone.context.add_cookies(page.context.cookies())
    phone.goto(page.url)
    cell(phone, was, drafted + timedelta(1)).tap()
    pick(phone, f"Give {was} Primary")
    see(phone, "This breaks 1 rule")
    phone.get_by_label("Reason for breaking the rule").fill("Nobody else knows the new system")
    phone.get_by_role("button", name="Make this change").tap()
    see(phone, "Reason: Nobody else knows the new system")
    settle(phone)
    cell(phone, was, drafted).tap()
    pick(phone, "Primary to an outsider")
    phone.get_by_label("The outsider's name").fill("Contractor")
    phone.get_by_role("button", name="Make this change").tap()
    see(phone, "Contractor (outsider)")
    settle(phone)
    site.inspect(phone, "grid")

    follow(phone, "Download")
    site.inspect(phone, "download")
    phone.get_by_label("Hours").check()
    with phone.expect_download() as download:
        phone.get_by_role("button", name="Download as CSV").tap()
    assert "Contractor (outsider)" in download.value.path().read_text("utf-8-sig")


def test_each_correction_is_made_on_its_page(site):
    page, first = start(site)
    page.set_viewport_size(PHONE)
    follow(page, "People and duties")
    page.get_by_role("link", name="Edit people").click()
    for item in ("Primary", "Backup"):
        part = page.locator(".part", has=page.locator("summary strong", has_text=item)).first
        part.locator("summary").first.click()
        part.get_by_label("Starts at").fill("11:00")
    press(page, "Days in a row")
    rule = page.locator("#rules .part").last
    rule.get_by_label("At most").fill("3")
    page.locator("summary", has_text="Ada").first.click()
    page.get_by_label("Groups").first.fill("Seniors")
    rule.get_by_text("Who").first.click()
    rule.get_by_label("Seniors").check()
    see(page, "Everyone in Seniors has at most 3 days of duty in a row.")
    site.inspect(page, "rule")
    press(page, "Save")
    see(page, "It applies from")
    settle(page)
    page.get_by_role("button", name="Divide again from").click()
    see(page, "would change,")
    site.inspect(page, "redo")
    press(page, "Accept these changes")
    expect(published(page, "Primary")).to_contain_text("11:00")
    settle(page)

    published(page, "Primary").get_by_role("link").click()
    page.get_by_label("Who takes it").select_option(label="An outsider")
    page.get_by_label("The outsider's name").fill("Locum")
    page.get_by_text("Only part of it").click()
    page.get_by_label("From", exact=True).fill(f"{first}T20:00")
    site.inspect(page, "part")
    press(page, "Swap")
    expect(page.locator(".calendar .shift", has_text="Locum")).to_contain_text("20:00")
    settle(page)

    follow(page, "Corrections")
    site.inspect(page, "corrections")
    follow(page, "Add a one-off duty")
    page.get_by_label("What needs doing?").fill("Fire drill")
    page.get_by_label("Who does it?").select_option(label="Ada")
    site.inspect(page, "one-off")
    press(page, "Add this duty")
    expect(cell(page, "Ada", first)).to_have_attribute("aria-label", re.compile("Fire drill"))
    settle(page)

    follow(page, "Corrections")
    follow(page, "Take a break")
    for label in ("First day of the break", "Last day of the break"):
        page.get_by_label(label).fill(str(first + timedelta(3)))
    see(page, "2 published duties would be called off")
    site.inspect(page, "break")
    press(page, "Add this break")
    see(page, "2 published duties are called off")
