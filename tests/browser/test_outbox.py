"""The pages of webhooks and of undelivered email. No event is raised, so nothing is called."""

from playwright.sync_api import expect

from evenhand.cli.admin import operator
from evenhand.store.outbox import webhooks
from evenhand.store.outbox.messages import KEPT_FOR
from evenhand.store.outbox.tables import DeliveryState, Email


def test_an_admin_hears_of_trouble_and_mends_a_webhook(site):
    page, store = site.found(), site.installation.store
    page.goto(f"{site.installation.url}/webhooks")
    page.get_by_label("Address to call").fill("https://ntfy.example/flat")
    page.get_by_role("button", name="Add the webhook").click()
    expect(page.get_by_label("Format")).to_have_value("ntfy")

    with store.writing(operator(store, site.organisation)) as scope:
        [webhook] = webhooks.every(scope)
        webhook.enabled, webhook.reported, webhook.failing_since = False, True, scope.now
        email = scope.add(Email(recipient="ada@example.org", subject="Your duties", body=""))
        email.state, email.due_at = DeliveryState.FAILED, scope.now + KEPT_FOR
        email.outcome = "The mail server answered: 550 5.1.1 No such user"
    page.goto(f"{site.installation.url}/undelivered")
    site.inspect(page, "undelivered")
    page.get_by_role("button", name="Send again").click()
    expect(page.get_by_text("was not kept")).to_be_visible()

    page.get_by_role("link", name="See which").click()
    site.inspect(page, "webhooks")
    page.get_by_role("link", name="ntfy.example").click()
    site.inspect(page, "webhook")
    page.get_by_label("Switched on").check()
    page.get_by_role("button", name="Save").click()
    expect(page.get_by_text("Saved.")).to_be_visible()
    expect(page.get_by_text("is switched off")).to_have_count(0)
