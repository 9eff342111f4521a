"""A rota, driven through the routes that its organiser and its people use."""

import re
from datetime import UTC, datetime
from fractions import Fraction

from icalendar import Calendar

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

    def weeks(self, count):
        for _ in range(count):
            self.world.wait(weeks=1)
            self.world.work(2)

    def get(self, path):
        return self.api.get(f"/rotas/{self.id}/{path}")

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
