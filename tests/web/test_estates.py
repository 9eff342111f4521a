"""An estate through the pages and the API: photos, limits, two results compared, the statement."""

import hashlib
import json
import re
import shutil
from io import BytesIO
from pathlib import Path

import pytest
from PIL import Image
from sqlalchemy import select

import evenhand
from evenhand.audit.keys import Keyring
from evenhand.store.backup import restore_backup, write_backup
from evenhand.store.database import Store
from evenhand.store.engine import open_engine
from evenhand.store.outbox.tables import Email
from tests.photos import phone_photo
from tests.statements import pdf_text
from tests.wills import will
from tests.world import Api, World, words


@pytest.fixture
def world(small_world):
    return small_world


def add_photo(world, problem, item):
    return world.api.send("PUT", f"/problems/{problem}/photos?item={item}", data=phone_photo())


def published(world, document):
    job = world.finished(document, method="even")
    world.api.post(f"/jobs/{job['id']}/publish")
    return job, world.links(job["problem_id"])


def answer(browser, link, ranking, **more):
    stamp = re.search('name="stamp" value="(.*?)"', browser.get(f"{link}/ranking").text)[1]
    return browser.post(f"{link}/ranking", ranking=json.dumps(ranking), stamp=stamp, **more)


def test_an_heir_is_told_what_is_at_stake_and_sets_their_own_limit(world):
    problem, heir = world.api.problem(will()), world.browser()
    link = world.links(problem)["Priya"]
    page = heir.text(f"{link}/ranking")
    assert "one quarter of £10,291.00, which is £2,572.75" in page
    assert "you pay the difference" in page
    assert "outside your share: Ring" in page

    def priya():
        return world.api.get(f"/problems/{problem}")["document"]["people"][2]

    refused = answer(heir, link, [["Clock"]], max_payment="-5")
    assert (refused.status_code, priya()["ranking"]) == (422, ["Piano", "Desk"])
    assert "Clock" in re.search('name="ranking" value="(.*?)"', refused.text)[1]
    assert answer(heir, link, [["Clock"]], max_payment="1,500").status_code == 303
    assert (priya()["ranking"], priya()["max_payment"]) == (["Clock"], 1500)
    answer(heir, link, [["Clock"]], max_payment="")
    assert "max_payment" not in priya()


def test_a_photo_is_seen_only_by_that_estates_people(world):
    problem, other = world.api.problem(will()), world.api.problem(will())
    photo = add_photo(world, problem, "Piano").json["items"]["Piano"]
    visitor, link = world.browser(), world.links(problem)["Tom"]
    assert f"{link}/photos/{photo}" in visitor.get(f"{link}/ranking").text
    assert Image.open(BytesIO(visitor.get(f"{link}/photos/{photo}?small").data)).size == (180, 240)

    assert visitor.get(f"{world.links(other)['Tom']}/photos/{photo}").status_code == 404
    address = f"/problems/{problem}/photos/{photo}"
    assert visitor.get(address).status_code == 302
    assert world.client("Elsewhere").send("GET", address).status_code == 404
    auditor = world.client(role="auditor")
    assert auditor.send("DELETE", f"/problems/{problem}/photos?item=Piano").status_code == 403


def test_a_photo_follows_its_item_through_a_new_name_and_a_backup(world, tmp_path):
    problem = world.api.problem(will())
    photo = add_photo(world, problem, "Clock").json["items"]["Clock"]
    renamed = json.loads(json.dumps(will()).replace("Clock", "Longcase"))
    query = 'base_version=1&renamed={"items":{"Clock":"Longcase"}}'
    world.api.put(f"/problems/{problem}?{query}", renamed)
    assert world.api.get(f"/problems/{problem}/photos")["items"] == {"Longcase": photo}

    with (tmp_path / "backup.zip").open("wb") as file:
        write_backup(world.store, file)
    (folder := tmp_path / "restored").mkdir()
    engine = open_engine(f"sqlite:///{folder}/evenhand.sqlite")
    restore_backup(Store(engine, Keyring(folder / "keys")), tmp_path / "backup.zip")
    engine.dispose()
    with World(folder) as restored:
        address = f"/problems/{problem}/photos/{photo}"
        assert restored.client().send("GET", address).data == world.api.send("GET", address).data


def test_of_many_photos_the_good_are_kept_and_the_rest_are_named(world):
    problem = world.api.problem(will())
    files = {"PIANO.jpg": phone_photo(), "IMG_1.jpg": phone_photo(), "desk.jpg": b"not a picture"}
    uploads = [(BytesIO(content), name) for name, content in files.items()]
    page = words(world.browser("organiser").post(f"/problems/{problem}/inventory", photo=uploads))
    assert "IMG_1.jpg: No item has this name" in page
    assert "desk.jpg: This is not a whole JPEG" in page
    assert list(world.api.get(f"/problems/{problem}/photos")["items"]) == ["Piano"]
    world.api.send("DELETE", f"/problems/{problem}/photos?item=Piano")
    assert world.api.get(f"/problems/{problem}/photos")["items"] == {}


def test_the_executor_sees_the_best_fit_beside_the_least_to_pay(world):
    problem, executor = world.api.problem(will()), world.browser("organiser")
    address = executor.post(f"/problems/{problem}/compare").location
    assert "Still working" in executor.text(address)
    world.work()
    page = executor.text(address)
    assert "Paid between people £1,427.25 £0.00" in page
    assert "First choices met 3 of 3 2 of 3" in page
    assert "Tom pays Margaret £" in page


def test_a_limit_that_cannot_be_kept_is_explained_in_the_comparison(world):
    document = will(dict.fromkeys(["Margaret", "Tom", "Priya"], 0))
    document["items"][0]["value"] = 40_000
    problem, executor = world.api.problem(document), world.browser("organiser")
    address = executor.post(f"/problems/{problem}/compare").location
    world.work()
    assert executor.text(address).count("The cause is Painting (£40,000.00)") == 1


def test_heirs_see_every_part_once_it_is_published_unless_that_is_turned_off(world):
    job, heir = world.finished(will({"Tom": 4321}), method="even"), world.browser()
    link = world.links(job["problem_id"])["Priya"]
    statement = f"{link}/runs/{job['id']}/statement"
    assert heir.get(statement).status_code == 404

    world.api.post(f"/jobs/{job['id']}/publish")
    page = heir.text(link)
    for said in (
        "Items for Tom",
        "The estate Margaret £",
        "To be sold",
        "outside your share: Ring",
    ):
        assert said in page
    assert "4,321" not in page + pdf_text(heir.get(statement).data)

    world.api.put(f"/problems/{job['problem_id']}/estate", {"heirs_see_all": False})
    assert "Items for Tom" not in heir.text(link)
    assert heir.get(statement).status_code == 404


def test_a_statement_names_its_record_which_verifies_as_each_receipt_does(world):
    job, links = published(world, will({"Tom": 0}))
    record = world.api.record(job["id"])
    text = pdf_text(world.api.send("GET", f"/jobs/{job['id']}/statement").data)
    assert hashlib.sha256(record).hexdigest() in text
    assert "Published on 1 January 2027" in text
    assert evenhand.verify(record).verified
    for link in links.values():
        assert evenhand.verify(
            world.browser().get(f"{link}/runs/{job['id']}/receipt").data
        ).verified


def test_a_statement_that_is_not_published_says_so(world):
    job = world.finished(will())
    assert "Not for signing" in world.browser("auditor").text(f"/runs/{job['id']}/statement?print")


def test_a_name_with_no_font_is_said_and_the_print_view_is_offered(world):
    name = "Ada \U0010fffd"
    job = world.finished(json.loads(json.dumps(will()).replace("Tom", name)))
    page = world.browser("organiser").text(f"/runs/{job['id']}/statement")
    assert "The PDF cannot print" in page
    assert f"Items for {name}" in page
    assert world.api.send("GET", f"/jobs/{job['id']}/statement").status_code == 422


def test_in_an_estate_from_before_the_setting_heirs_see_only_their_own_part(tmp_path):
    release = Path(__file__).parents[1] / "releases/0.1.0"
    shutil.copytree(release / "home", tmp_path, dirs_exist_ok=True)
    with World(tmp_path) as old:
        api = Api(
            old.app.test_client(), json.loads((release / "answers.json").read_text())["token"]
        )
        goods = [row["id"] for row in api.get("/problems")["items"] if row["kind"] == "goods"]
        see_all = [api.get(f"/problems/{id_}/estate")["heirs_see_all"] for id_ in goods]
        assert set(see_all) == {False}
        assert api.get(f"/problems/{api.problem(will())}/estate")["heirs_see_all"]


def test_a_batch_evens_out_each_estate_and_a_refused_one_fails_alone(world):
    unanswered = will(people=[{"name": "Priya"}])
    batch = world.api.post("/batches", {"problems": [will(), unanswered], "method": "even"})["id"]
    world.work()
    _, refused = world.api.get(f"/batches/{batch}")["outcomes"]
    result = world.api.get(f"/batches/{batch}/results")["items"][0]["result"]
    assert (result["sold"], result["settlement"]["payments"]) == (["Armchair"] * 2, [])
    assert "Nobody has ranked anything" in refused["error"]
    assert ",Priya,Ring,1" in world.api.send("GET", f"/batches/{batch}/export?format=csv").text


def test_the_email_that_tells_an_heir_their_items_tells_them_the_money_too(world):
    world.store.sends_mail = True
    people = [{"name": "Tom", "ranking": ["Piano"]}, {"name": "Priya", "cannot": ["Piano"]}]
    estate = {"kind": "goods", "items": [{"name": "Piano", "value": 900}], "people": people}
    job = world.finished(estate | {"cash": 100, "currency": "GBP"})
    for person in world.api.put(f"/problems/{job['problem_id']}/participants")["items"]:
        world.api.post(f"/participants/{person['id']}/email", {"email": "heir@example.org"})
    world.api.post(f"/jobs/{job['id']}/publish")
    with world.store.session() as session:
        told = " ".join(session.scalars(select(Email.body)))
    assert "Yours: Piano. You pay Priya £400.00." in told
    assert "The estate pays you £100.00. Tom pays you £400.00." in told
