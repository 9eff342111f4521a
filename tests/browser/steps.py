"""What a person does on a page."""

from playwright.sync_api import expect


def press(page, name):
    page.get_by_role("button", name=name, exact=True).first.click()
    page.wait_for_load_state()


def follow(page, name):
    page.get_by_role("link", name=name, exact=True).first.click()
    page.wait_for_load_state()


def see(page, text):
    expect(page.get_by_text(text).first).to_be_visible()


def links(page):
    press(page, "Send people their links")
    see(page, "Private links")
    return [field.input_value() for field in page.locator("input[readonly]").all()]
