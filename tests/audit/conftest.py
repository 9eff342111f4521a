from dataclasses import replace
from decimal import Decimal

import pytest

from evenhand import load
from evenhand.cli.admin import operator
from evenhand.solver.estate.amended import amend
from evenhand.solver.estate.amendment import Agreement, Amendment, Move, Sale
from evenhand.solver.plan import Plan, Task
from evenhand.store.jobs.jobs import record_now, result
from evenhand.store.jobs.tables import Job
from evenhand.store.problems import problems
from evenhand.store.problems.problems import Frozen
from tests.data import example
from tests.world import World

ESTATE = {
    "kind": "goods",
    "items": [
        {"name": "Ring", "value": 900, "to": "Ann"},
        *({"name": n, "value": v} for n, v in (("Piano", 700), ("Clock", 250.5), ("Rug", 41))),
    ],
    "people": [{"name": "Ann", "ranking": ["Piano"]}, {"name": "Bob", "ranking": ["Clock"]}],
    "cash": 100,
    "currency": "GBP",
    "unwanted": "sell",
}
SHIFTS = {
    "kind": "chores",
    "schedule": {"start": "2027-01-04T00:00", "timezone": "Europe/London", "rrule": "FREQ=WEEKLY"},
    "items": [
        {
            "name": "Night",
            "effort": 8,
            "when": {"dates": ["2027-01-04"], "at": "22:00", "minutes": 480},
        },
        {
            "name": "Day",
            "effort": 6,
            "when": {"dates": ["2027-01-05"], "at": "08:00", "minutes": 360},
        },
    ],
    "people": [{"name": "Ann", "ranking": ["Night"]}, {"name": "Bob", "ranking": ["Day"]}],
    "rules": [{"rest_hours": 11}],
}
WEEKLY = {"name": "Bins", "effort": 1, "when": {"rrule": "FREQ=WEEKLY;BYDAY=FR"}, "count": 3}
CHORES = {
    "kind": "chores",
    "schedule": SHIFTS["schedule"],
    "items": ["Bins", {"name": "Cook", "count": 3}],
    "people": [
        {"name": "Ann", "carried": -3},
        {"name": "Bob", "carried": 3, "away": [{"from": "2027-01-12", "until": "2027-01-13"}]},
    ],
}

INDEBTED = ESTATE | {
    "items": [*ESTATE["items"], {"name": "Car", "value": 500, "sell": True, "sold_for": 450}],
    "people": [
        {"name": "Ann", "ranking": ["Piano", "Rug"], "max_payment": 900},
        {"name": "Bob", "ranking": ["Clock"]},
    ],
    "debts": [{"name": "Funeral", "amount": 300}],
}
PLACES = {
    "kind": "goods",
    "each": 2,
    "items": [
        {"name": "Optics", "count": 2, "distinct": True, "categories": ["Dr Lee"]},
        {"name": "Lasers", "count": 3, "distinct": True, "categories": ["Dr Lee"]},
        {"name": "Soil", "count": 4},
    ],
    "people": [
        {"name": name, "ranking": ranking, "groups": ["All", name + "'s friends"]}
        for name, ranking in (("Ann", ["Optics", "Lasers"]), ("Bob", ["Optics"]), ("Cy", ["Soil"]))
    ],
}
SUPERVISED = PLACES | {"quotas": [{"category": "Dr Lee", "group": "All", "max": 3}]}

_DAILY = {"rrule": "FREQ=DAILY", "minutes": 480}
WARD = {
    "kind": "chores",
    "schedule": SHIFTS["schedule"],
    "items": [
        {"name": "Day", "effort": 8, "when": _DAILY | {"at": "08:00", "min": 1, "max": 2}},
        {
            "name": "Night",
            "effort": 8,
            "for": "Nurses",
            "when": _DAILY | {"rrule": "FREQ=WEEKLY;BYDAY=MO,SA", "at": "22:00"},
        },
    ],
    "people": [
        {"name": "Ann", "groups": ["Nurses"], "wishes": [{"rrule": "FREQ=DAILY", "want": False}]},
        {"name": "Bob", "groups": ["Nurses"], "wishes": [{"dates": ["2027-01-09"], "want": True}]},
        {"name": "Cy", "unavailable": [{"dates": ["2027-01-05"], "what": "Day"}]},
        "Di",
    ],
    "rules": [{"min": 2, "per": "week"}, {"rest_hours": 11}, {"whole": "weekend", "weight": 2}],
    "even": ["weekends", "Night"],
    "pins": [
        {"person": "Cy", "item": "Day", "date": "2027-01-05", "reason": "Asked"},
        {"person": "Di", "item": "Day", "date": "2027-01-05"},
        {"outsider": "An agency", "item": "Day", "date": "2027-01-06"},
    ],
}


def ward(world):
    """Its first period, with Ann busy in another rota."""
    rotas = [world.api.problem(d) for d in (SHIFTS | {"people": ["Ann"], "rules": []}, WARD)]
    anns = [world.api.put(f"/problems/{rota}/participants")["items"][0]["id"] for rota in rotas]
    world.api.post("/people/join", {"participants": anns})
    for rota in rotas:
        world.api.put(f"/rotas/{rota}", {"lead_hours": 72, "draft_periods": 0})
        world.work(3)
    return world.api.get(f"/problems/{rotas[1]}/jobs")["items"][0]


def moved_handover(world):
    """The period after a handover moved from 10:00 to 09:00, whose first shift is cut short."""
    call = {"name": "Call", "when": {"rrule": "FREQ=DAILY", "at": "10:00", "minutes": 1440}}
    rota = world.api.problem(SHIFTS | {"items": [call], "people": ["Ann", "Bob"], "rules": []})
    world.api.put(f"/rotas/{rota}", {"lead_hours": 72, "draft_periods": 0})
    world.work(3)
    call["when"]["at"] = "09:00"
    world.api.revise(rota, lambda document: document.update(items=[call]))
    world.api.put(f"/rotas/{rota}", {"lead_hours": 240})
    world.work(3)
    return world.api.get(f"/problems/{rota}/jobs")["items"][0]


def amended(world, job_id):
    """Bob gives Ann the clock, and the piano is sold."""
    changes = Move("Clock", "Bob", "Ann"), Sale("Piano", "Ann", Decimal(650))
    amendment = Amendment(changes, (Agreement("Ann", in_person=True), Agreement("Bob")), "A trade")
    with world.writing() as scope:
        job = scope.get(Job, job_id)
        changed = amend(result(scope, job), amendment)
        plan = Plan(Task.CHECK, changed.method, changed.guarantee)
        return {"id": record_now(scope, job.problem, job.version, plan, changed).id}


@pytest.fixture(scope="session")
def files(tmp_path_factory):
    """A record of each type of job, and receipts as members and as participants get them."""
    with World(tmp_path_factory.mktemp("audit")) as world:
        draw = world.finished(
            "inheritance", "lottery", source="participants", deadline="2027-02-01T00:00Z"
        )
        for name, link in world.links(draw["problem_id"]).items():
            world.browser().post(f"{link}/runs/{draw['id']}/input", text=f"{name} says ünïcode")
        terms = {"source": "public", "public_value": "Lotto", "public_time": "2027-01-02T00:00Z"}
        public = world.finished(ESTATE, "lottery", **terms)
        world.wait(days=1)
        world.api.post(f"/jobs/{public['id']}/public-value", {"value": "4 8 15"})
        with world.store.writing(replace(operator(world.store, "Co-op"), on_pages=True)) as scope:
            on_the_pages = problems.create(scope, Frozen.of(load(example("inheritance")))).id
        costed = {"objective": {"default": 1, "values": {"Ann": {"Piano": 5, "Clock": 3}}}}
        jobs = {
            "lottery": draw,
            "public draw": public,
            "solve": world.finished(on_the_pages),
            "optimise": world.finished(ESTATE | costed, "optimise"),
            "debts": (indebted := world.finished(INDEBTED)),
            "amended": amended(world, indebted["id"]),
            "places": world.finished(SUPERVISED),
            "places drawn": world.finished(PLACES, "lottery"),
            "roster": world.finished(
                SHIFTS, "check", allocation={"Ann": ["Night"], "Bob": ["Day"]}
            ),
        }
        for job in (jobs["solve"], world.finished(jobs["solve"]["problem_id"]), jobs["solve"]):
            world.api.post(f"/jobs/{job['id']}/publish", {"reason": "Second thoughts"})
        rotas = {"period": SHIFTS | {"items": [*SHIFTS["items"], WEEKLY]}, "plain period": CHORES}
        for name, document in rotas.items():
            world.api.put(f"/rotas/{(rota := world.api.problem(document))}", {"lead_hours": 240})
            world.work(5)
            second, first = world.api.get(f"/problems/{rota}/jobs")["items"]
            jobs |= {f"first {name}": first, name: second}
        jobs |= {"ward": ward(world), "moved handover": moved_handover(world)}
        found = {task: world.api.record(job["id"]) for task, job in jobs.items()}
        for name, job, query in (
            ("receipt", draw, "Tom"),
            ("private receipt", draw, "Tom&private=true"),
            ("heir's receipt", public, "Ann&private=true"),
            ("plain receipt", jobs["solve"], "Tom"),
            ("period's receipt", jobs["first period"], "Ann"),
            ("roster receipt", jobs["roster"], "Bob"),
            ("nurse's receipt", jobs["ward"], "Ann"),
            ("helper's receipt", jobs["ward"], "Cy"),
            ("debtor's receipt", jobs["debts"], "Ann"),
            ("amended receipt", jobs["amended"], "Ann"),
            ("place's receipt", jobs["places"], "Ann"),
            ("drawn place's receipt", jobs["places drawn"], "Bob&private=true"),
        ):
            found[name] = world.api.send("GET", f"/jobs/{job['id']}/receipt?person={query}").data
        return found
