"""A rota with continuous cover, driven through random corrections as the clock moves."""

import csv
import io
import re
import shutil
import tempfile
from collections import Counter
from datetime import date, datetime, timedelta
from fractions import Fraction
from itertools import pairwise
from pathlib import Path

from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    invariant,
    rule,
    run_state_machine_as_test,
)
from icalendar import Calendar

from tests.store.rotas.driver import SATURDAY, WEEKLY, Rota
from tests.world import World

PEOPLE = ["Ada", "Bao", "Cy", "Di"]
ZONES = ["Europe/London", "America/Chicago", "Asia/Tokyo"]
picks, hours = st.integers(0, 20), st.integers(0, 23)


def shifts(hour, count):
    length = 24 // count
    return [
        {
            "name": name,
            "effort": length,
            "when": {"at": f"{(hour + n * length) % 24:02}:00", "minutes": 60 * length},
        }
        for n, name in enumerate(["Call", "Night"][:count])
    ]


def times(duty):
    return tuple(datetime.fromisoformat(duty[end]) for end in ("start", "end"))


class AnyCorrection(RuleBasedStateMachine):
    def __init__(self, empty):
        super().__init__()
        self.folder = Path(tempfile.mkdtemp())
        shutil.copytree(empty, self.folder, dirs_exist_ok=True)
        self.world, self.begun, self.days_off = World(self.folder), set(), set()
        self.world.now = SATURDAY

    def teardown(self):
        try:
            self.rota.is_sound()
        finally:
            self.world.store.engine.dispose()
            shutil.rmtree(self.folder)

    @initialize(
        count=st.sampled_from([1, 2]), tied=st.booleans(), lead=st.sampled_from([72, 240, 0])
    )
    def start(self, count, tied, lead):
        schedule = WEEKLY | {"start": "2027-01-04T10:00" if tied else "2027-01-04T00:00"}
        self.rota = Rota(
            self.world, shifts(10, count), PEOPLE, schedule, draft_periods=1, lead_hours=lead
        )
        self.world.work(2)
        self.count, self.organiser = count, self.world.browser("organiser")
        self.feed = self.world.api.put(f"/rotas/{self.rota.id}/team-link")["feed"].removeprefix(
            "http://localhost"
        )

    def send(self, method, path, body=None):
        """It may be refused, but only with a reason."""
        response = self.world.api.send(
            method, path if "redos/" in path else f"/rotas/{self.rota.id}/{path}", body
        )
        assert response.status_code in (200, 201, 202, 204, 404, 409, 422), response.text
        self.world.work(3)
        return response.json if response.status_code < 204 else None

    def edit(self, change):
        self.world.api.revise(self.rota.id, change)
        self.world.work(3)

    def ahead(self, days):
        return self.world.now.date() + timedelta(days)

    def live(self):
        return [duty for duty in self.rota.duties() if duty["status"] != "skipped"]

    @rule(hours=st.sampled_from([5, 31, 60]))
    def time_passes(self, hours):
        self.world.wait(hours=hours)
        self.world.work(3)

    @rule(hour=hours, with_the_periods=st.booleans())
    def the_handover_moves(self, hour, with_the_periods):
        def change(document):
            document["items"] = shifts(hour, self.count)
            if with_the_periods:
                document["schedule"]["start"] = f"{document['schedule']['start'][:11]}{hour:02}:00"

        self.edit(change)

    @rule(zone=st.sampled_from(ZONES))
    def the_zone_is_corrected(self, zone):
        self.edit(lambda document: document["schedule"].update(timezone=zone))

    @rule(day=st.integers(3, 8))
    def the_start_day_moves(self, day):
        self.edit(
            lambda d: d["schedule"].update(start=f"2027-01-{day:02}{d['schedule']['start'][10:]}")
        )

    @rule(ahead=st.integers(0, 12), length=st.integers(0, 2))
    def there_is_a_break(self, ahead, length):
        if self.send(
            "POST",
            "breaks",
            {"from": str(self.ahead(ahead)), "until": str(self.ahead(ahead + length))},
        ):
            self.days_off |= {self.ahead(ahead + n) for n in range(length + 1)}

    @rule(which=picks, who=st.sampled_from(PEOPLE))
    def a_duty_is_given_by_hand(self, which, who):
        if coming := [duty for duty in self.live() if times(duty)[0] > self.world.now]:
            duty = coming[which % len(coming)]
            body = {"assignments": [{"duty": duty["key"], "person": who}], "reason": "Asked for"}
            if self.send("POST", "assignments", body):
                assert who in [d["person"] for d in self.live() if d["start"] == duty["start"]]

    @rule()
    def a_break_is_taken_back(self):
        self.send("DELETE", "breaks/0")

    @rule()
    def an_edit_is_undone(self):
        self.send("POST", "undo")
        self.begun = set()  # It may be of a shift that is under way, and was asked for.

    @rule(who=st.sampled_from(PEOPLE))
    def someone_takes_over_in_mid_shift(self, who):
        now = self.world.now
        for duty in (d for d in self.live() if d["published"] and times(d)[0] < now < times(d)[1]):
            if self.send(
                "POST",
                "assignments",
                {"assignments": [{"duty": duty["key"], "person": who}], "reason": "Ill"},
            ):
                self.begun.discard((*times(duty), duty["person"]))
                self.begun.add((times(duty)[0], now, duty["person"]))

    @rule(ahead=st.integers(0, 4), afresh=st.booleans())
    def it_is_divided_again(self, ahead, afresh):
        if redo := self.send("POST", "redos", {"from": str(self.ahead(ahead)), "afresh": afresh}):
            assert self.send("POST", f"/redos/{redo['id']}/accept")
            found = self.rota.get("mismatches")["items"]
            assert [
                one
                for one in found
                if one["day"] > str(self.ahead(ahead + 1)) and one["kind"] != "schedule"
            ] == []

    @rule(ahead=st.integers(5, 12))
    def drafts_are_published(self, ahead):
        self.send("POST", "publish", {"until": str(self.ahead(ahead))})

    @invariant()
    def cover_is_continuous_and_the_past_stands(self):
        live = sorted(self.live(), key=times)
        assert all(duty["person"] for duty in live)
        for (_, end), (start, _) in pairwise(map(times, live)):
            near_a_break = any(abs(day - end.date()) <= timedelta(1) for day in self.days_off)
            assert start == end or (start > end and near_a_break), (end, start)
        held = {(*times(duty), duty["person"]) for duty in live if duty["published"]}
        assert self.begun <= held
        self.begun = {duty for duty in held if duty[0] < self.world.now}

    @invariant()
    def the_calendar_the_feed_and_the_ledger_agree(self):
        live = [duty for duty in self.live() if duty["published"]]
        events = Calendar.from_ical(self.world.browser().get(self.feed).data).events
        confirmed = [event for event in events if event["status"] == "CONFIRMED"]
        assert sorted((event.start, event.end, event["summary"]) for event in confirmed) == sorted(
            (*times(duty), f"{duty['item']}: {duty['person']}") for duty in live
        )
        efforts = {
            name: sum(Fraction(d["effort"]) for d in live if d["person"] == name) for name in PEOPLE
        }
        due = sum(efforts.values()) / len(PEOPLE)
        assert all(
            abs(total - (efforts[name] - due)) < 1e-6 for name, total in self.rota.totals.items()
        )

    @invariant()
    def so_do_the_export_and_the_sheet_with_the_drafts(self):
        live, rota = self.live(), f"/rotas/{self.rota.id}"
        query = "format=csv&from=2027-01-01&until=2027-06-01"
        table = self.world.api.send("GET", f"{rota}/duties/export?{query}").data.decode("utf-8-sig")
        assert sorted(
            (r["Start"][:16], r["Person"], r["State"]) for r in csv.DictReader(io.StringIO(table))
        ) == sorted(
            (
                d["start"][:16].replace("T", " "),
                d["person"],
                "Published" if d["published"] else "Draft",
            )
            for d in live
        )
        monday = self.ahead(3) - timedelta(self.ahead(3).weekday())
        sheet = self.organiser.get(f"{rota}/sheet?view=week&date={monday}").text
        first = monday + timedelta(
            (date.fromisoformat(self.rota.document["schedule"]["start"][:10]) - monday).days % 7
        )
        first -= timedelta(7 * (first > monday))
        week = {str(first + timedelta(n)) for n in range(7)}
        printed = Counter(re.findall(r'class="box"></span>(\w+)', sheet))
        starting = Counter(duty["person"] for duty in live if duty["start"][:10] in week)
        # A shift that takes in a whole further day is printed on that one too.
        long = [d for d in live if times(d)[1].date() - times(d)[0].date() > timedelta(1)]
        assert starting <= printed <= starting + Counter(duty["person"] for duty in long)


def test_whatever_is_corrected_cover_holds_and_every_view_agrees(tmp_path):
    with World(tmp_path):
        pass
    examples = max(settings().max_examples // 50, 1)
    run_state_machine_as_test(
        lambda: AnyCorrection(tmp_path),
        settings=settings(max_examples=examples, stateful_step_count=10),
    )
