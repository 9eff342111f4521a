import copy
import json
import random

from hypothesis import given
from hypothesis import strategies as st
from sqlalchemy import text

from evenhand.store.problems import patches, problems

PAIR = {"kind": "goods", "items": ["Piano", "Clock"], "people": ["Ann", "Bob"]}


def published(world):
    job = world.finished(PAIR)
    world.api.post(f"/jobs/{job['id']}/publish")
    return job["problem_id"], job["id"]


def save(world, problem, people, renamed=None, status=200):
    base = world.api.get(f"/problems/{problem}")["version"]
    query = f"base_version={base}" + (f"&renamed={json.dumps(renamed)}" if renamed else "")
    return world.api.put(f"/problems/{problem}?{query}", PAIR | {"people": people}, status)


def receipt(world, link, job):
    return world.browser().get(f"{link}/runs/{job}/receipt")


@given(*[st.text('ab{}[]",é', max_size=30)] * 2)
def test_a_patch_gives_back_the_new_document(old, new):
    old, new = old.encode(), new.encode()
    assert patches.patched(old, patches.difference(old, new)) == new


def test_a_new_person_with_a_removed_persons_name_gets_none_of_their_receipts(world):
    problem, job = published(world)
    save(world, problem, ["Bob"])
    save(world, problem, ["Ann", "Bob"])
    links = world.links(problem)
    assert [receipt(world, links[name], job).status_code for name in ("Ann", "Bob")] == [404, 200]


def test_links_and_receipts_follow_two_people_who_swap_names(world):
    problem, job = published(world)
    before = world.links(problem)
    save(world, problem, ["Bob", "Ann"], {"people": {"Ann": "Bob", "Bob": "Ann"}})
    assert world.links(problem) == {"Bob": before["Ann"], "Ann": before["Bob"]}
    assert receipt(world, before["Ann"], job).json["person"]["name"] == "Ann"


def test_a_person_can_be_replaced_by_a_namesake_in_one_step(small_world):
    problem, job = published(world := small_world)
    old = world.links(problem)["Ann"]
    save(world, problem, ["Ann", "Bob"], {"people": {"Ann": None}})
    assert world.browser().get(old).status_code == 404
    assert receipt(world, world.links(problem)["Ann"], job).status_code == 404
    for wrong in ({"Cy": "Ann"}, {"Ann": "Cy"}, {"Ann": "Bob", "Bob": "Bob"}):
        save(world, problem, ["Ann", "Bob"], {"people": wrong}, 422)


def test_a_restored_version_brings_its_people_back_as_themselves(world):
    problem, job = published(world)
    save(world, problem, ["Bob"])
    world.api.post(f"/problems/{problem}/versions/1/restore?base_version=1", status=409)
    world.api.post(f"/problems/{problem}/versions/3/restore?base_version=2", status=404)
    assert world.api.post(f"/problems/{problem}/versions/1/restore?base_version=2")["people"] == 2
    assert receipt(world, world.links(problem)["Ann"], job).status_code == 200
    listed = world.api.get(f"/problems/{problem}/versions?limit=2")
    assert ([version["number"] for version in listed["items"]], listed["next"]) == ([3, 2], "2")


def test_storage_grows_with_what_changed_and_every_version_reads_back(small_world, monkeypatch):
    monkeypatch.setattr(problems, "MAX_PATCHES", 12)
    world, chance, items = small_world, random.Random(1), [f"Item {n}" for n in range(60)]
    people = [{"name": f"P{n}", "ranking": chance.sample(items, 60)} for n in range(30)]
    problem = world.api.problem({"kind": "goods", "items": items, "people": people})
    saved = [copy.deepcopy(people)]
    for person in people[:15]:
        person["ranking"] = person["ranking"][::-1]
        world.api.revise(problem, lambda document: document.update(people=people))
        saved.append(copy.deepcopy(people))
    with world.store.session() as session:
        sizes = session.scalars(text("SELECT length(document) FROM problem_versions")).all()
        read = [problems.stored_version(session, problem, n).document for n in range(1, 17)]
    assert sum(sizes) < 4 * max(sizes)
    assert [json.loads(document)["people"] for document in read] == saved
    assert world.finished(problem)["fair"]
