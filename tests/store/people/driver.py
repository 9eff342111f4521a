"""Rotas of one organisation that have people in common. The clock starts on Friday 1 January."""

import re

from icalendar import Calendar
from sqlalchemy import delete, select

from evenhand.store.outbox.tables import Email

WEEKLY = {"start": "2027-01-04T00:00", "timezone": "Europe/London", "rrule": "FREQ=WEEKLY"}


def daily(name, at="10:00", minutes=120, **when):
    return {"name": name, "when": {"at": at, "minutes": minutes, **when}}


def address(name):
    return f"{name.lower()}@example.org"


class Rota:
    """`people` are names, each with the address of that name, or else a mapping to addresses."""

    def __init__(self, world, title, people=("Ada", "Bao"), items=None, **more):
        self.world, self.api, world.store.sends_mail = world, world.api, True
        addresses = people if isinstance(people, dict) else {name: address(name) for name in people}
        document = {"title": title, "kind": "chores", "schedule": WEEKLY, "people": list(people)}
        self.id = self.api.problem(document | {"items": items or [daily(title)]} | more)
        self.links = world.links(self.id)
        found = self.api.get(f"/problems/{self.id}/participants")["items"]
        self.participants = {one["name"]: one["id"] for one in found}
        for name, email in addresses.items():
            if email:
                self.set_address(name, email)

    def set_address(self, name, email):
        self.api.post(f"/participants/{self.participants[name]}/email", {"email": email})

    def start(self, rounds=2, **settings):
        self.api.put(f"/rotas/{self.id}", settings)
        self.world.work(rounds)
        return self

    def get(self, path):
        return self.api.get(f"/rotas/{self.id}/{path}")

    @property
    def periods(self):
        return self.get("periods")["items"][::-1]

    @property
    def published(self):
        held = (duty for period in self.periods for duty in period["duties"])
        return [duty for duty in held if duty["status"] != "skipped"]

    @property
    def drafted(self):
        return [duty for period in self.get("draft")["periods"] for duty in period["duties"]]

    def away(self, name):
        return [(days["from"], days["until"]) for days in self.get(f"days?person={name}")["away"]]

    def post(self, name, path, **fields):
        return self.world.browser().post(self.links[name] + path, fields)

    def absence(self, name, first, last, **more):
        return self.post(name, "/absences", **{"from": first, "until": last}, **more)

    def follow(self, response):
        assert response.status_code == 303, response.text
        return self.world.browser().text(response.location)


def mail(world):
    """Takes what waits for the mail server: for each address, the subjects and texts."""
    with world.store.session() as session:
        emails = session.scalars(select(Email).order_by(Email.id)).all()
        session.execute(delete(Email))
    found = {}
    for email in emails:
        found.setdefault(email.recipient, []).append(f"{email.subject}\n{email.body}")
    return found


def last_link(text):
    return re.findall(r"/p/[\w-]+", text)[-1]


def link_to_all(world, email):
    mail(world)
    assert world.browser().post("/lost-link", email=email).status_code == 303
    [text] = mail(world)[email]
    return last_link(text)


def feed(world, link):
    browser = world.browser()
    found = re.search(r"/feed/[\w-]+\.ics", browser.get(link).text)[0]
    return Calendar.from_ical(browser.get(found).data)


def who_is_who(world):
    """For each person, the names that their problems have for them."""
    people = world.api.get("/people")["items"]
    return sorted([one["name"] for one in person["participants"]] for person in people)
