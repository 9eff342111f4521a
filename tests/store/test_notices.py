"""Digests, reminders and webhook events. The clock starts on Friday 1 January 2027, at noon."""

import pytest
from sqlalchemy import delete, select

from evenhand.store.notices import letters
from evenhand.store.notices.tables import Notice
from evenhand.store.outbox.tables import Email

COOKING = {
    "title": "Flat",
    "kind": "chores",
    "schedule": {"start": "2027-01-04T00:00", "timezone": "UTC", "rrule": "FREQ=WEEKLY"},
    "items": [
        {"name": "Cook", "when": {"rrule": "FREQ=WEEKLY;BYDAY=WE", "at": "18:00", "minutes": 90}}
    ],
    "people": ["Ada", "Bao", "Cruz"],
}
COOK = "- Cook, Wed 6 Jan, 18:00–19:30"


class Flat:
    """A rota whose people all have addresses, with its first week published."""

    def __init__(self, world, lead_hours=72, webhook=None, **changes):
        self.world, self.api, world.store.sends_mail = world, world.api, True
        self.id = self.api.problem(COOKING | changes)
        self.links = world.links(self.id)
        for person in self.api.get(f"/problems/{self.id}/participants")["items"]:
            address = {"email": f"{person['name']}@example.org"}
            self.api.post(f"/participants/{person['id']}/email", address)
        if webhook is not None:
            self.webhook = self.api.post("/webhooks", {"url": "https://chat.example/", **webhook})
        self.taken()
        self.api.put(f"/rotas/{self.id}", {"lead_hours": lead_hours})
        world.work(2 + lead_hours // 168)
        self.period = self.api.get(f"/rotas/{self.id}/periods")["items"][-1]
        self.cook = self.period["duties"][0]["person"]
        self.others = [name for name in ("Ada", "Bao", "Cruz") if name != self.cook]

    def amend(self, action, **more):
        path = f"/periods/{self.period['id']}/amendments"
        self.api.post(path, {"action": action, **(more or {"chore": 0})})

    def give(self, to):
        self.amend("swap", chore=0, to=to)

    def wait(self, **span):
        self.world.wait(**span)
        self.world.work()

    def taken(self, **span):
        """After so long, what the mail server takes: each recipient's subject and text."""
        self.wait(**span)
        with self.world.store.session() as session:
            emails = session.scalars(select(Email).order_by(Email.id)).all()
            session.execute(delete(Email))
        found = {e.recipient.partition("@")[0].title(): f"{e.subject}\n{e.body}" for e in emails}
        assert len(found) == len(emails), "somebody got two emails at once"
        return found

    def events(self, topic):
        found = self.api.get(f"/webhooks/{self.webhook['id']}/deliveries")["items"]
        return [delivery["body"] for delivery in reversed(found) if delivery["event"] == topic]


def test_a_duty_is_announced_once_and_its_holder_reminded_once(world):
    flat = Flat(world)
    [(name, digest)] = flat.taken().items()
    assert name == flat.cook
    assert digest.startswith("Flat: your duties from Wed 6 Jan")
    assert f"Yours:\n{COOK}\n" in digest
    assert flat.links[name] in digest

    assert flat.taken(days=4, hours=5, minutes=59) == {}
    [(name, reminder)] = flat.taken(minutes=1).items()
    assert name == flat.cook
    assert reminder.startswith("Flat: a reminder of Cook on Wed 6 Jan at 18:00")
    assert flat.taken(hours=23) == {}


def test_a_long_lead_time_sends_one_email_each_and_none_that_says_nothing(small_world):
    people = ["Ada", "Bao", "Cruz", {"name": "Dara", "cannot": ["Cook"], "share": 0}]
    flat = Flat(small_world, lead_hours=6 * 168, people=people)
    digests = flat.taken()
    assert {name: text.count("- Cook") for name, text in digests.items()} == dict.fromkeys(
        ["Ada", "Bao", "Cruz"], 2
    )


def test_a_batch_of_changes_is_one_digest_of_where_things_ended(small_world):
    flat = Flat(small_world)
    flat.taken()
    between, last = flat.others
    flat.give(between)
    assert flat.taken(seconds=50) == {}
    flat.give(last)
    assert flat.taken(seconds=50) == {}
    digests = flat.taken(seconds=10)
    assert set(digests) == {flat.cook, last}
    assert f"No longer yours:\n{COOK}" in digests[flat.cook]
    assert f"Yours:\n{COOK}. {last} takes Cook" in digests[last]
    assert set(flat.taken(days=4, hours=6)) == {last}


def test_a_change_that_is_taken_back_is_never_mentioned(small_world):
    flat = Flat(small_world)
    flat.taken()
    flat.give(flat.others[0])
    flat.amend("undo", amendment=1)
    assert flat.taken(minutes=5) == {}
    assert set(flat.taken(days=4, hours=6)) == {flat.cook}


def test_a_reminder_that_waits_for_the_mail_server_is_withdrawn_when_its_duty_moves(world):
    flat = Flat(world)
    flat.taken()
    flat.wait(days=4, hours=7)
    flat.give(flat.others[0])
    digests = flat.taken(minutes=1)
    assert [text.partition("\n")[0] for text in digests.values()] == [
        "Flat: your duties have changed"
    ] * 2
    assert flat.taken(hours=12) == {}, "the digest was reminder enough"


def test_nobody_is_reminded_of_a_duty_that_is_skipped_or_has_begun(small_world):
    flat = Flat(small_world)
    flat.taken()
    flat.amend("skip")
    assert f"No longer yours:\n{COOK}" in flat.taken(minutes=1)[flat.cook]
    assert flat.taken(days=4, hours=6) == {}

    late = Flat(small_world, schedule=COOKING["schedule"] | {"start": "2027-01-07T00:00"})
    late.taken()
    assert "reminder" not in str(late.taken(days=8, hours=1))


@pytest.mark.parametrize("ticked", [False, True])
def test_an_undated_duty_is_recalled_before_its_period_ends_unless_it_is_done(small_world, ticked):
    flat = Flat(small_world, items=["Bins"])
    assert "- Bins, Mon 4 Jan to Sun 10 Jan" in flat.taken()[flat.cook]
    flat.wait(days=4)
    if ticked:
        flat.amend("done")
    told = flat.taken(days=4, hours=13).get(flat.cook, "")
    assert ("Flat: a reminder of Bins by Sun 10 Jan" in told) != ticked


def test_an_offer_is_not_sent_to_someone_who_has_turned_their_emails_off(small_world):
    flat = Flat(small_world)
    flat.taken()
    quiet, other = flat.others
    small_world.browser().post(f"{flat.links[quiet]}/notices", reminder_minutes="")
    flat.api.post(f"/duties/{flat.period['duties'][0]['id']}/offers", {})
    assert set(flat.taken()) == {other}


def test_each_person_chooses_their_own_emails(small_world):
    flat = Flat(small_world)
    flat.taken()
    browser, (quiet, _) = small_world.browser(), flat.others
    flat.api.put(f"/rotas/{flat.id}/notices", {"reminder_minutes": 60})
    assert flat.taken(days=4, hours=6) == {}
    browser.post(f"{flat.links[flat.cook]}/notices", reminder_minutes="2880", digests="on")
    assert set(flat.taken()) == {flat.cook}
    browser.post(f"{flat.links[flat.cook]}/notices", reminder_minutes="180", digests="on")
    browser.post(f"{flat.links[quiet]}/notices", reminder_minutes="")
    assert flat.taken(hours=22) == {}, "one reminder is all, whatever is chosen later"

    flat.give(quiet)
    assert set(flat.taken(minutes=1)) == {flat.cook}
    assert flat.taken(minutes=90) == {}
    flat.api.put(f"/rotas/{flat.id}/notices", {"reminder_minutes": 10**9}, 422)


def test_an_open_duty_reaches_the_organisers_with_its_cause(small_world):
    for role in ("organiser", "auditor"):
        small_world.browser(role)
    away = [{"from": "2027-01-06", "until": "2027-01-06"}]
    flat = Flat(small_world, webhook={}, people=[{"name": "Ada", "away": away}])
    [(name, digest)] = flat.taken().items()
    assert (name, digest.partition("\n")[0]) == ("Organiser", "Flat: a duty has nobody")
    assert f"{COOK}. {flat.period['duties'][0]['cause']}" in digest
    assert [event["text"] for event in flat.events("duties.open")] == [
        f"Flat: nobody has these yet.\n{COOK}: nobody"
    ]


def test_sent_notices_are_forgotten_in_time(small_world):
    flat = Flat(small_world)
    flat.api.put(f"/rotas/{flat.id}", {"lead_hours": 0})
    flat.wait(days=5)
    small_world.wait(days=30)
    letters.forget_old(small_world.store)
    with small_world.store.session() as session:
        assert session.scalars(select(Notice).where(Notice.letter_id.is_not(None))).all() == []


def test_a_webhook_hears_of_each_thing_once(world):
    flat = Flat(world, webhook={}, title="<!channel> @all")
    taker = flat.others[0]
    flat.give(taker)
    for span in ({"days": 5}, {"hours": 6}, {"minutes": 1}):
        flat.wait(**span)

    [published], [changed], [starting] = map(
        flat.events, ["duties.published", "duties.changed", "duties.starting"]
    )
    assert published["data"]["duties"][0]["person"] == flat.cook
    assert [changed["data"][key][0]["person"] for key in ("before", "duties")] == [flat.cook, taker]
    assert starting["text"] == f"&lt;!channel&gt; @\u200ball: starting now.\n{COOK}: {taker}"
    assert starting["timestamp"] == starting["data"]["duties"][0]["start"]


def test_a_duty_that_is_published_as_it_starts_is_announced_as_starting(small_world):
    schedule = COOKING["schedule"] | {"start": "2027-01-01T12:00"}
    flat = Flat(small_world, 0, {}, items=["Bins"], schedule=schedule)
    flat.wait(minutes=1)
    assert len(flat.events("duties.starting")) == 1


def test_a_webhook_hears_only_of_its_own_events_problem_and_organisation(world):
    world.finished("inheritance")
    flat = Flat(world, webhook={"events": ["job.finished"], "problem_id": None})
    estate = world.api.problem("inheritance")
    everything = flat.webhook
    flat.webhook = world.api.post("/webhooks", {"url": "https://a.example/", "problem_id": estate})
    other = world.client("Other")
    other.submit(other.problem("inheritance"))
    job = world.finished(estate)
    flat.wait()
    [event] = flat.events("job.finished")
    assert event["data"] == {
        "job_id": job["id"],
        "problem_id": estate,
        "type": "solve",
        "status": "succeeded",
        "fair": True,
    }
    flat.webhook = everything
    assert [e["data"]["problem_id"] for e in flat.events("job.finished")] == [flat.id, estate]
    assert flat.events("duties.published") == []
