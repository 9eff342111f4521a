"""Write this version's folder: a database, a backup and records, with what the API said of them."""

import io
import json
import shutil
import sqlite3
import tempfile
from contextlib import closing
from importlib.metadata import version
from pathlib import Path

from PIL import Image

from evenhand.store.backup import write_backup
from evenhand.store.rows import Base
from tests.audit.conftest import INDEBTED, PLACES, SUPERVISED, WARD
from tests.data import example
from tests.world import PASSWORD, World

SHOP = {
    "title": "Shop",
    "kind": "chores",
    "schedule": {"start": "2027-01-01T00:00", "timezone": "Europe/Lisbon", "rrule": "FREQ=WEEKLY"},
    "items": [
        {
            "name": "Till",
            "effort": 240,
            "when": {"rrule": "FREQ=WEEKLY;BYDAY=SA,TU", "at": "09:00", "minutes": 240},
        },
        {"name": "Windows", "effort": 30},
    ],
    "people": ["Ines", {"name": "Rui", "carried": 120}, "Sam", "Tove"],
    "rules": [{"rest_hours": 11}],
}


def roster(world, keep):
    api, problem = world.api, world.api.problem(SHOP)
    api.put(f"/rotas/{problem}", {"draft_periods": 2})
    api.put(f"/rotas/{problem}/team-link")
    api.put(f"/rotas/{problem}/notices", {"reminder_minutes": 60})
    world.work(4)
    [period] = api.get(f"/rotas/{problem}/periods")["items"]
    windows, _, till = period["duties"]
    api.post(f"/periods/{period['id']}/amendments", {"action": "done", "chore": 0})
    api.post(f"/duties/{till['id']}/offers", {})
    away = {"from": "2027-01-02", "until": "2027-01-02"}
    world.browser().post(f"{world.links(problem)[period['duties'][1]['person']]}/absences", away)
    world.work(4)
    keep("period", period["job_id"], windows["person"])
    parts = ("periods", "certificate", "postings", "draft", "offers", "repairs", "notices")
    return [f"/problems/{problem}/versions", *(f"/rotas/{problem}/{part}" for part in parts)]


def estate(world, keep):
    document = example("inheritance") | {"currency": "GBP", "cash": 1000, "unwanted": "sell"}
    document["items"] += [
        {"name": "Locket", "value": 90, "to": "Tom"},
        {"name": "Rug", "value": 40},
    ]
    api, problem = world.api, world.api.problem(document)
    Image.new("RGB", (8, 8), "teal").save(photo := io.BytesIO(), "PNG")
    api.send("PUT", f"/problems/{problem}/photos?item=Clock", data=photo.getvalue())
    jobs = [world.finished(problem, method=method)["id"] for method in ("preferred", "even")]
    for name, job in zip(("solve", "even"), jobs, strict=True):
        api.post(f"/jobs/{job}/publish", {"reason": "Less money changes hands."})
        keep(name, job, "Tom")
    return [
        f"/problems/{problem}/photos",
        *(f"/jobs/{job}{end}" for job in jobs for end in ("", "/story")),
    ]


def ward(world, keep):
    """Every field of a roster, a person in two rotas, and an organiser's corrections."""
    api, problem = world.api, world.api.problem(WARD | {"title": "Ward"})
    shop = next(p["id"] for p in api.get("/problems")["items"] if p["title"] == "Shop")
    both = [api.put(f"/problems/{p}/participants")["items"][0]["id"] for p in (shop, problem)]
    api.post("/people/join", {"participants": both})
    world.browser().post(f"{world.links(problem)['Bob']}/address", email="bob@example.org")
    rota = f"/rotas/{problem}"
    api.put(rota, {"lead_hours": 72, "draft_periods": 1})
    world.work(4)
    [period] = api.get(f"{rota}/periods")["items"]
    keep("ward", period["job_id"], "Ann")
    last = api.get(f"{rota}/duties?start=2027-01-08T00:00&end=2027-01-09T00:00")["duties"][0]
    agency = {"assignments": [{"duty": last["key"], "outsider": "Locum"}], "reason": "Illness"}
    api.post(f"{rota}/assignments", agency)
    api.post(f"{rota}/breaks", {"from": "2027-01-13", "until": "2027-01-13"})
    api.post(f"{rota}/one-offs", {"name": "Audit", "date": "2027-01-14", "effort": 2})
    world.work(4)
    redo = api.post(f"{rota}/redos", {"from": "2027-01-09", "afresh": True})["id"]
    unbound = world.finished(WARD, "optimise", guarantee="none")["id"]
    keep("unbound", unbound, "Cy")
    world.work(4)
    parts = ("periods", "certificate", "postings", "draft", "breaks", "undo", "mismatches")
    return ["/people", f"/redos/{redo}", f"/jobs/{unbound}", *(f"{rota}/{p}" for p in parts)]


def amended_estate(world, keep):
    """With debts and a sale, an amendment, and a trade that waits for the executor."""
    api, first = world.api, world.finished(INDEBTED)
    api.post(f"/jobs/{first['id']}/publish")
    sale = {"type": "sale", "item": "Piano", "from": "Ann", "sold_for": "650"}
    terms = {"changes": [sale], "agreed": ["Ann"], "reason": "It would not fit."}
    job = api.post(f"/jobs/{first['id']}/amendments", terms)["id"]
    keep("amended", job, "Ann")
    api.put(f"/problems/{first['problem_id']}/estate", {"heirs_see_all": True})
    trade = f"{world.links(first['problem_id'])['Bob']}/runs/{job}/trade?partner=Ann"
    world.browser().post(trade, gives="Clock", send="yes")
    return [f"/jobs/{job}{end}" for end in ("", "/story", "/trades")]


def places(world, keep):
    jobs = world.finished(SUPERVISED)["id"], world.finished(PLACES, "lottery")["id"]
    keep("places", jobs[0], "Ann")
    keep("places-lottery", jobs[1], "Bob")
    return [f"/jobs/{job}" for job in jobs]


def draws(world, keep):
    """The link of someone who has drawn, and where a waiting draw takes its last input."""
    api, drawn = world.api, world.finished("flat-chores", "lottery")
    name, link = next(iter(world.links(drawn["problem_id"]).items()))
    keep("lottery", drawn["id"], name)
    problem = api.problem({"kind": "goods", "items": ["Boat"], "people": ["Ines", "Rui"]})
    first, last = world.links(problem).values()
    job = api.submit(problem, "lottery", source="participants", deadline="2027-02-01T00:00:00Z")
    world.work()
    world.browser().post(f"{first}/runs/{job}/input", text="the first word")
    return {"link": link, "waiting_draw": f"{last}/runs/{job}/input"}


def snapshot(folder):
    def keep(name, job, person):
        receipt = world.api.send("GET", f"/jobs/{job}/receipt?person={person}&private=true")
        (folder / f"{name}-receipt.json").write_bytes(receipt.data)
        (folder / f"{name}-record.json").write_bytes(world.api.record(job))

    (folder / "home").mkdir(parents=True)
    with tempfile.TemporaryDirectory() as scratch, World(home := Path(scratch)) as world:
        world.browser("admin")
        world.store.sends_mail = True
        world.api.post("/webhooks", {"url": "https://chat.example/", "format": "slack"})
        paths = [
            "/problems",
            "/jobs",
            "/keys",
            "/webhooks",
            *roster(world, keep),
            *estate(world, keep),
            *ward(world, keep),
            *amended_estate(world, keep),
            *places(world, keep),
        ]
        unclear = {"name": "unclear.csv", "file": "Person,Cook,Mop\nUma,2,9\nVic,7,4"}
        batch = world.api.post("/batches", {"problems": [example("flat-chores"), {}, unclear]})
        then = draws(world, keep)
        then["token"] = world.api.token
        then["member"] = {"email": "admin@co-op.example", "password": PASSWORD}
        then["answers"] = {
            path: world.api.get(path) for path in [*paths, f"/batches/{batch['id']}"]
        }

        (folder / "answers.json").write_text(json.dumps(then) + "\n")
        with (folder / "backup.zip").open("wb") as file:
            write_backup(world.store, file)
        shutil.copytree(home / "keys", folder / "home/keys")
        with closing(sqlite3.connect(home / "evenhand.sqlite")) as database:
            database.execute("VACUUM INTO ?", [str(folder / "home/evenhand.sqlite")])
            tables = Base.metadata.tables
            empty = [t for t in tables if not database.execute(f"SELECT 1 FROM {t}").fetchone()]
    print(f"Wrote {folder}. Tables with no rows: {', '.join(sorted(empty))}.")


if __name__ == "__main__":
    snapshot(Path(__file__).with_name(version("evenhand")))
