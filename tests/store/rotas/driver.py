"""A rota, driven through the routes that its organiser and its people use."""

import re
from datetime import UTC, datetime
from fractions import Fraction

from icalendar import Calendar
from sqlalchemy import select

import evenhand
from evenhand.solver import zones
from evenhand.store.outbox.tables import Email
from tests.world import inputs

WEEKLY = {"start": "2027-01-04T09:00", "timezone": "Europe/London", "rrule": "FREQ=WEEKLY"}
SATURDAY = datetime(2027, 1, 2, tzinfo=UTC)
"""Two days before the first period, which is then within the usual lead time."""


class Rota:
    def __init__(self, world, items=("Bins",), people="ABC", schedule=WEEKLY, rules=(), **settings):
        self.world, self.api = world, world.api
        document = {"kind": "chores", "items": list(items), "people": list(people)}
        more = {"rules": list(rules)} if rules else {"objective": {"default": 1}}
        self.id = self.api.problem(document | {"schedule": schedule} | more)
        self.api.put(f"/rotas/{self.id}", settings)
        world.work(2)

    @classmethod
    def of(cls, world, document, **settings):
        rota = cls.__new__(cls)
        rota.world, rota.api, rota.id = world, world.api, world.api.problem(document)
        rota.api.put(f"/rotas/{rota.id}", settings)
        world.work(2)
        return rota

    def weeks(self, count):
        for _ in range(count):
            self.world.wait(weeks=1)
            self.world.work(2)

    def get(self, path):
        return self.api.get(f"/rotas/{self.id}/{path}")

    def post(self, path, body=None, status=None):
        return self.api.post(f"/rotas/{self.id}/{path}", body, status)

    @property
    def document(self):
        return self.api.get(f"/problems/{self.id}")["document"]

    def duties(self):
        return self.get("duties?drafts=true&start=2027-01-01T00:00&end=2027-12-31T00:00")["duties"]

    @property
    def drafted(self):
        return [duty for period in self.get("draft")["periods"] for duty in period["duties"]]

    def on(self, time):
        return [duty["person"] for duty in self.get(f"now?at=2027-{time}")["duties"]]

    def assign(self, duty, status=201, reason="", **to):
        body = {"assignments": [{"duty": duty["key"], **to}], "reason": reason}
        return self.post("assignments", body, status)

    def redo(self, **options):
        route = f"/redos/{self.post('redos', options)['id']}"
        self.world.work(2)
        preview = self.api.post(f"{route}/accept")
        self.world.work(3)
        return preview

    def is_sound(self):
        """Every job has succeeded and is genuine, the log is whole, and the books balance."""
        self.world.work()
        for job in self.api.get("/jobs?limit=200")["items"]:
            assert job["status"] == "succeeded", job["error"]
            report = evenhand.verify(self.api.record(job["id"]))
            assert report.genuine, [check for check in report.checks if not check.passed]
        for period in self.periods:
            added = (d for d in period["duties"] if d["pinned"] or d["replaced"] or d["part"])
            assert all(self.api.get(f"/duties/{duty['id']}")["why"] for duty in list(added)[-2:])
        assert self.api.get("/log/check")["fault"] is None
        assert self.api.get(f"/rotas/{self.id}")["failure"] is None
        former = map(Fraction, self.get("certificate")["former"].values())
        assert sum(self.totals.values()) + sum(former) == 0

    @property
    def mail(self):
        with self.world.store.session() as session:
            return [(email.subject, email.body) for email in session.scalars(select(Email))]

    @staticmethod
    def change_the_law(monkeypatch, name, like):
        """From now on, that zone keeps the other's time."""
        with zones.files("tzdata").joinpath(f"zoneinfo/{like}").open("rb") as data:
            changed, real = zones._Pinned.from_file(data, key=name), zones._installed
        monkeypatch.setattr(zones, "_installed", lambda n: changed if n == name else real(n))

    @property
    def periods(self):
        return self.get("periods")["items"][::-1]

    @property
    def doers(self):
        return [period["chores"][0]["person"] for period in self.periods if period["chores"]]

    @property
    def totals(self):
        return {one["name"]: Fraction(one["total"]) for one in self.get("certificate")["people"]}

    def amend(self, action, status=201, period=0, **details):
        route = f"/periods/{self.periods[period]['id']}/amendments"
        return self.api.post(route, {"action": action, **details}, status)

    def change(self, name, **fields):
        """An organiser's edit to one person."""

        def edit(document):
            next(one for one in document["people"] if one["name"] == name).update(fields)

        self.api.revise(self.id, edit)

    def remove(self, name):
        def edit(document):
            document["people"] = [one for one in document["people"] if one["name"] != name]

        self.api.revise(self.id, edit)

    def edit(self, changes):
        """An edit in the editor."""
        admin, address = self.world.browser("admin"), f"/problems/{self.id}/edit"
        assert admin.post(address, inputs(admin.get(address)) | changes).status_code == 303

    def post_as(self, name, path, fields):
        return self.world.browser().post(self.world.links(self.id)[name] + path, fields).status_code

    def away(self, name, first, last, **more):
        return self.post_as(name, "/absences", {"from": first, "until": last, **more})

    def tick(self, name, chore=0):
        return self.post_as(name, f"/periods/{self.periods[0]['id']}", {"chore": chore})

    def feed(self, name):
        browser = self.world.browser()
        page = browser.get(self.world.links(self.id)[name]).text
        return Calendar.from_ical(browser.get(re.search(r"/feed/[\w-]+\.ics", page)[0]).data).events
