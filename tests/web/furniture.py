"""One of everything that a route can be about, named with markup throughout.

The modules of `subjects` add to it.
"""

import io
import re
from collections import ChainMap
from urllib.parse import urlsplit

from PIL import Image

from evenhand.store.accounts import members, organisations, passes
from evenhand.store.problems.identities import Identities
from tests.web.subjects import subjects

MARKUP = '<script>alert("x")</script>'
_WEEKLY = {"start": "2027-01-01T09:00", "timezone": "UTC", "rrule": "FREQ=WEEKLY"}


def furnish(world):
    """A function from a route's rule to the values of its arguments."""
    common = _rota(world) | _accounts(world)
    common |= {"name": "inheritance", "form": "document", "what": "record", "key": "on-call"}
    common |= {"number": 1, "table": "items", "answer": "withdraw"}
    team = world.api.put(f"/rotas/{common['problem_id']}/team-link")
    shared = {name: re.search(r"/team/([\w-]+)", team[name])[1] for name in ("link", "feed")}
    special = {r"estate|photo|participant\.statement": _estate(world), r"^team\.": shared}
    for subject in subjects():
        made = subject.furnish(world, common)
        (special.setdefault(subject.only_for, {}) if subject.only_for else common).update(made)

    def arguments(rule):
        endpoint = rule.endpoint if rule else ""
        own = [made for pattern, made in special.items() if re.search(pattern, endpoint)]
        return dict(ChainMap(*reversed(own), common))

    return arguments


def _rota(world):
    api = world.api
    document = {
        "title": MARKUP,
        "kind": "chores",
        "items": [{"name": MARKUP, "count": 3, "value": 5, "categories": [MARKUP]}],
        "people": [{"name": MARKUP, "ranking": [MARKUP], "groups": [MARKUP]}, "B", "C"],
        "objective": {"default": 1},
        "schedule": _WEEKLY,
    }
    job = world.finished(document, "lottery", reason=MARKUP)
    problem = job["problem_id"]
    api.post(f"/jobs/{job['id']}/review", {"verdict": "approved", "comment": MARKUP})
    api.put(f"/rotas/{problem}", {"members_see_group": True, "draft_periods": 1})
    batch = api.post("/batches", {"name": MARKUP, "problems": [document, {MARKUP: 1}]})
    world.work(2)
    [period] = api.get(f"/rotas/{problem}/periods")["items"]
    held = {duty["person"]: (n, duty["id"]) for n, duty in enumerate(period["duties"])}
    api.post(f"/periods/{period['id']}/amendments", {"action": "skip", "chore": held["B"][0]})
    offer = api.post(f"/duties/{held[MARKUP][1]}/offers", {})
    links = world.links(problem)
    world.browser().post(f"{links['C']}/absences", {"from": "2027-01-01", "until": "2027-01-09"})
    world.browser().post(f"{links[MARKUP]}/absences", {"from": "2026-12-01", "until": "2026-12-02"})
    world.work(3)
    [draft] = api.get(f"/rotas/{problem}/draft")["periods"]
    drafted = next(duty for duty in draft["duties"] if duty["person"] == MARKUP)
    with world.writing() as scope:
        person = Identities.of(scope.session, problem).ids()[MARKUP]
    return {
        "problem_id": problem,
        "job_id": job["id"],
        "batch_id": batch["id"],
        "period_id": period["id"],
        "duty_id": held[MARKUP][1],
        "draft_id": drafted["draft_id"],
        "position": drafted["position"],
        "offer_id": offer["id"],
        "repair_id": api.get(f"/rotas/{problem}/repairs")["items"][0]["id"],
        "request_id": api.get(f"/rotas/{problem}/absence-requests")["items"][0]["id"],
        "person_id": person,
        "participant_id": api.get(f"/problems/{problem}/participants")["items"][1]["id"],
        "link": links[MARKUP].removeprefix("/p/"),
        "feed": re.search(r"/feed/([\w-]+)", world.browser().get(links[MARKUP]).text)[1],
    }


def _estate(world):
    items = [{"name": "Vase", "value": 5, "note": MARKUP}, {"name": MARKUP, "value": 3}]
    job = world.finished(
        {"title": MARKUP, "kind": "goods", "items": items, "people": [MARKUP, "B"]}
    )
    problem = job["problem_id"]
    world.api.put(f"/problems/{problem}/estate", {"heirs_see_all": True})
    world.api.post(f"/jobs/{job['id']}/publish")
    Image.new("RGB", (4, 4)).save(photo := io.BytesIO(), "PNG")
    world.api.send("PUT", f"/problems/{problem}/photos?item=Vase", data=photo.getvalue())
    return {
        "problem_id": problem,
        "job_id": job["id"],
        "photo_id": world.api.get(f"/problems/{problem}/photos")["items"]["Vase"],
        "link": urlsplit(world.links(problem)[MARKUP]).path.removeprefix("/p/"),
    }


def _accounts(world):
    with world.writing() as scope:
        spare = passes.invite(scope, None, "auditor")
        passes.invite(scope, None, "auditor")
        organisations.create_token(scope, MARKUP, "auditor")
    world.browser().post(spare, name=MARKUP, email="spare@example.org", password="long enough")
    with world.writing() as scope:
        return {
            "member_id": members.members(scope)[0].id,
            "invitation": passes.invitations(scope)[0].hash,
            "token_id": organisations.tokens(scope)[-1].id,
        }
