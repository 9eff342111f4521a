"""What one private link can store, and the mail that it can cause."""

import json
from dataclasses import replace
from datetime import date, timedelta

import pytest

from evenhand.solver.errors import BadInput
from evenhand.solver.problem import Days, Person
from evenhand.store.accounts.tables import Role
from evenhand.store.database import Actor
from evenhand.store.outbox import mail, messages
from evenhand.store.outbox.tables import Email
from evenhand.store.problems import participant_limits as limits

ROTA = {
    "kind": "chores",
    "items": [{"name": "Bins", "count": 3}],
    "people": ["Ada", "Ben", "Cy"],
    "schedule": {"start": "2027-01-01T09:00", "timezone": "UTC", "rrule": "FREQ=WEEKLY"},
}
DAYS = [date(2027, 2, 1) + timedelta(n) for n in range(2_000)]


@pytest.fixture
def world(small_world):
    small_world.rota = small_world.api.problem(ROTA)
    small_world.api.put(f"/rotas/{small_world.rota}", {})
    small_world.work(2)
    small_world.link = small_world.links(small_world.rota)["Ada"]
    return small_world


@pytest.mark.parametrize(
    ("most", "sets", "what"),
    [
        (limits.MAX_SETS, [Days(day, day) for day in DAYS], "sets of days"),
        (limits.MAX_DATES // 4, [Days(dates=(day,) * 3, excepted=(day,)) for day in DAYS], "dates"),
        (limits.MAX_REPEATS, [Days(day, rrule="FREQ=WEEKLY") for day in DAYS], "repeating"),
        (limits.MAX_COUNTED_REPEATS, [Days(d, rrule="FREQ=DAILY;COUNT=9") for d in DAYS], "COUNT"),
    ],
)
def test_days_grow_only_to_the_limit_but_more_that_were_stored_can_shrink(most, sets, what):
    def with_(number):
        return replace(Person("Ada"), away=(sets[0],), unavailable=tuple(sets[1:number]))

    limits.check_days(Person("Ada"), with_(most))
    limits.check_days(with_(most + 9), with_(most + 8))
    with pytest.raises(BadInput, match=f"The limit is .*{what}"):
        limits.check_days(with_(most), with_(most + 1))


def test_a_form_is_refused_for_its_size_before_it_is_read(world):
    answer = world.browser().post(f"{world.link}/unavailable", dates="2027-01-01," * 100_000)
    assert (answer.status_code, "limit of 64 KB" in answer.text) == (413, True)
    answer = world.browser().post(f"{world.link}/ranking", ranking=json.dumps(["x"] * 10**6))
    assert (answer.status_code, "limit of 2 MB" in answer.text) == (413, True)


def test_a_link_makes_only_so_many_changes_at_a_time(world, monkeypatch):
    monkeypatch.setattr(limits, "MAX_CHANGES", 3)

    def away(link, day):
        return world.browser().post(f"{link}/absences", {"from": day, "until": day})

    assert [away(world.link, day).status_code for day in DAYS[:4]] == [303, 303, 303, 429]
    assert away(world.links(world.rota)["Ben"], DAYS[0]).status_code == 303
    world.wait(minutes=15)
    assert away(world.link, DAYS[4]).status_code == 303


def test_offering_and_withdrawing_again_and_again_is_gathered_into_one_later_email(world):
    for person in world.api.get(f"/problems/{world.rota}/participants")["items"]:
        world.api.post(f"/participants/{person['id']}/email", {"email": f"{person['name']}@x.org"})
    world.store.sends_mail, ada = True, world.browser()
    [period] = world.api.get(f"/rotas/{world.rota}/periods")["items"]
    duty = next(duty["id"] for duty in period["duties"] if duty["person"] == "Ada")
    for _ in range(30):
        assert ada.post(f"{world.link}/duties/{duty}/offers").status_code == 303
        [offer] = world.api.get(f"/rotas/{world.rota}/offers")["items"]
        assert ada.post(f"{world.link}/offers/{offer['id']}/withdraw").status_code == 303
    with world.writing() as scope:
        emails = scope.session.scalars(scope.select(Email)).all()
    assert len(emails) <= 2 * 5


def test_what_passes_the_limit_on_mail_comes_later_in_one_email_and_in_order(small_world):
    world = small_world
    world.store.sends_mail = True
    with world.writing() as scope:
        ada = Actor(scope.actor.organisation_id, "participant Ada", Role.PARTICIPANT, "ada")

    def write(*news):
        with world.store.writing(ada) as scope:
            for line in news:
                mail.queue(scope, "ben@x.org", "A swap", f"Hello Ben,\n\n{line}\n\nYour link")

    def sent():
        while email := messages.claim(world.store, Email, timedelta(minutes=1)):
            mail.sent(world.store, email)
            yield email.body.split("\n\n")

    write(*"1234", "Offered", "Ill", "Withdrawn", "Offered")
    assert len(list(sent())) == 4
    world.wait(hours=1)
    assert list(sent()) == [["Hello Ben,", "Ill", "Withdrawn", "Offered", "Your link"]]
    in_a_day = 5
    for _ in range(22):
        write(*"123456")
        world.wait(hours=1)
        in_a_day += len(list(sent()))
    assert in_a_day <= 25
