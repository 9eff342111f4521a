from sqlalchemy import select

from evenhand.store.outbox import mail
from evenhand.store.outbox.messages import Undelivered
from evenhand.store.outbox.tables import Email
from tests.web.furniture import MARKUP
from tests.web.subjects import Routes


def furnish(world, known):
    """No courier runs here, so nothing is called."""
    webhook = world.api.post("/webhooks", {"url": "https://chat.example/<script>alert(1)"})["id"]
    world.store.sends_mail = True
    with world.writing() as scope:
        mail.queue(scope, "a@example.org", MARKUP, MARKUP)
        email = scope.session.scalar(select(Email))
    world.store.sends_mail = False
    mail.failed(world.store, email, Undelivered(MARKUP, final=True))
    delivery = world.api.post(f"/webhooks/{webhook}/ping")["id"]
    return {"webhook_id": webhook, "delivery_id": delivery, "email_id": email.id}


ROUTES = Routes(
    furnish,
    for_admins={"outbox", "api_outbox"},
    for_organisers={
        *("outbox.undelivered", "outbox.dismiss", "outbox.retry_email", "api_outbox.retry_email"),
        *("api_outbox.list_undelivered", "api_outbox.dismiss_undelivered"),
    },
    perishable={"email_id"},
    bodies={"create_webhook": {"url": "https://chat.example/"}},
    form={"url": "https://chat.example/", "ping": "on"},
)
