"""Nobody has two duties at once, however their rotas come to be allocated."""

import json
import os
import random
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime
from itertools import combinations

import pytest

import evenhand
from evenhand.store.jobs import workers
from evenhand.worker import scheduler
from evenhand.worker.consumer import drain
from tests.store.people.driver import WEEKLY, Rota, daily

NAMES = ["Ada", "Bao", "Cruz", "Dara"]
SEEDS = max(int(os.environ.get("EVENHAND_EXAMPLES", 100)) // 100, 1)


def overlaps(rotas, *, drafts=True):
    held = [
        (duty["person"], *(datetime.fromisoformat(duty[end]) for end in ("start", "end")))
        for rota in rotas
        for duty in rota.published + (rota.drafted if drafts else [])
        if duty["person"]
    ]
    pairs = combinations(held, 2)
    return [(a, b) for a, b in pairs if a[0] == b[0] and a[1] < b[2] and b[1] < a[2]]


def work_at_once(world):
    """Each rota's job is queued before any is stored, so none has heard of the others' answers."""
    scheduler.tick(world.store)

    def work(name):
        workers.heartbeat(world.store, name, 1)
        drain(world.store, name)

    with ThreadPoolExecutor(2) as pool:
        list(pool.map(work, ["one", "two"]))


def meddle(world, rng, rota):
    """A swap, of a published duty or a drafted one, or an absence. Any may be refused."""
    duty, name = rng.choice(rota.published + rota.drafted), rng.choice(list(rota.links))
    if rng.random() < 0.25:
        rota.absence(name, duty["start"][:10], duty["start"][:10])
    elif (offer := world.api.send("POST", f"/duties/{duty['key']}/offers", {})).status_code == 201:
        for taker in rng.sample(list(rota.links), len(rota.links)):
            world.api.send("POST", f"/offers/{offer.json['id']}/accept", {"person": taker})
    for repair in rota.get("repairs")["items"]:
        world.api.send("POST", f"/repairs/{repair['id']}/accept")


def live(world, seed):
    rng, rotas = random.Random(seed), []
    for number in range(3):
        days = "FREQ=WEEKLY;BYDAY=" + ",".join(rng.sample(["MO", "TU", "SU"], 2))
        item = daily(
            "Duty",
            rng.choice(["09:00", "10:30", "10:45", "23:00"]),
            rng.choice([120, 720]),
            rrule=days,
        )
        zone = rng.choice(["Europe/London", "Europe/Berlin"])
        people = rng.sample(NAMES, 3)
        rotas.append(
            Rota(world, f"Rota {number}", people, [item], schedule=WEEKLY | {"timezone": zone})
        )
    for rota in rng.sample(rotas, 3):
        rota.start(0, draft_periods=rng.choice([0, 1, 2]), lead_hours=rng.choice([72, 24 * 10]))
    for _ in range(2):
        for _ in range(4):
            work_at_once(world)
            assert overlaps(rotas, drafts=False) == []
        for _ in range(3):
            if (rota := rng.choice(rotas)).published:
                meddle(world, rng, rota)
            assert overlaps(rotas, drafts=False) == []
            work_at_once(world)
        for _ in range(20):
            work_at_once(world)
            if not any(rota.get("draft")["updating"] for rota in rotas):
                break
        else:
            pytest.fail("the drafts never settle")
        assert overlaps(rotas) == []
        assert all(any(duty["person"] for duty in rota.published) for rota in rotas)
        world.wait(weeks=1)


@pytest.mark.parametrize("seed", range(SEEDS))
def test_no_order_of_allocation_books_anyone_twice(small_world, seed):
    live(small_world, seed)


def test_a_record_says_only_that_someone_was_busy_and_verifies_alone(world):
    garden = Rota(world, "Garden", ["Ada"], [daily("Weeding", rrule="FREQ=WEEKLY;BYDAY=MO,TU")])
    desk = Rota(world, "Desk", ["Ada", "Cruz"], [daily("Desk", "11:00")])
    garden.start()
    desk.start()
    monday, tuesday, *_ = desk.published
    assert (monday["person"], tuesday["person"]) == ("Cruz", "Cruz")
    record = world.api.record(desk.periods[0]["job_id"])
    assert evenhand.verify(record).verified
    assert "Ada" in json.loads(record)["result"]["period"]["busy"]
    assert not any(word.encode() in record for word in ("Garden", "Weeding", garden.id))
    refused = world.api.post(f"/duties/{monday['id']}/offers", {"to": "Ada"}, 422)
    assert refused["detail"].endswith("but is busy elsewhere then.")
    desk.api.post(
        f"/periods/{monday['period_id']}/amendments",
        {"action": "swap", "chore": 0, "to": "Ada"},
        422,
    )


def test_people_who_are_joined_later_are_offered_a_repair_in_one_rota(small_world):
    world, once = small_world, [daily("Duty", rrule="FREQ=WEEKLY;BYDAY=MO")]
    garden = Rota(world, "Garden", {"Ada": None}, once).start()
    desk = Rota(world, "Desk", {"Ada": None, "Bao": None}, once).start()
    if desk.published[0]["person"] != "Ada":
        world.api.post(
            f"/periods/{desk.periods[0]['id']}/amendments",
            {"action": "swap", "chore": 0, "to": "Ada"},
        )
    world.api.post(
        "/people/join", {"participants": [r.participants["Ada"] for r in (garden, desk)]}
    )
    world.work(2)
    shown = (rota.get("duties") for rota in (garden, desk))
    assert [one["duties"][0]["mark"] for one in shown] == ["", "Busy elsewhere"]
    [repair] = desk.get("repairs")["items"]
    world.api.post(f"/repairs/{repair['id']}/accept")
    assert overlaps([garden, desk]) == []


def test_a_draft_makes_way_for_what_another_rota_publishes(small_world):
    world, once = small_world, [daily("Duty", rrule="FREQ=WEEKLY;BYDAY=MO")]
    garden, desk = Rota(world, "Garden", ["Ada"], once), Rota(world, "Desk", NAMES[:2], once)
    desk.start(3, lead_hours=0, draft_periods=2)
    assert "Ada" in {duty["person"] for duty in desk.drafted}
    garden.start(5, lead_hours=24 * 10)
    assert [duty["person"] for duty in garden.published + desk.drafted] == [
        "Ada",
        "Ada",
        "Bao",
        "Bao",
    ]


def test_a_gap_is_mended_once_another_rota_lets_someone_go(small_world):
    world, once = small_world, [daily("Duty", rrule="FREQ=WEEKLY;BYDAY=MO")]
    garden, desk = (Rota(world, title, ["Ada"], once).start(3) for title in ("Garden", "Desk"))
    assert "busy" in desk.published[0]["cause"]
    world.api.post(f"/periods/{garden.periods[0]['id']}/amendments", {"action": "skip", "chore": 0})
    world.work(2)
    [repair] = desk.get("repairs")["items"]
    assert [move["to"] for move in repair["moves"]] == ["Ada"]
