"""An estate after it is published: amendments, trades, and what each heir is told."""

import hashlib
import json

import pytest
from sqlalchemy import select

import evenhand
from evenhand.audit.canonical import members
from evenhand.audit.record import sign
from evenhand.store.outbox.tables import Email
from tests.web.forms import faulty
from tests.web.test_estates import answer
from tests.wills import will
from tests.world import words

TRADE = [
    {"type": "move", "item": "Piano", "from": "Priya", "to": "Tom"},
    {"type": "move", "item": "Painting", "from": "Tom", "to": "Priya"},
]
PRICE = [{"type": "price", "item": "Armchair", "sold_for": "300.50"}]


@pytest.fixture
def world(small_world):
    return small_world


class Estate:
    """Margaret has the clock and the desk, Tom the painting, and Priya the piano."""

    def __init__(self, world, document):
        self.world, job = world, world.finished(document)
        world.api.post(f"/jobs/{job['id']}/publish")
        self.first = self.job = job["id"]
        self.id, self.links = job["problem_id"], world.links(job["problem_id"])
        self.heir = world.browser()

    def amend(self, changes, agreed=(), status=201):
        body = {"changes": changes, "agreed": list(agreed)}
        return self.follow(self.world.api.post(f"/jobs/{self.job}/amendments", body, status))

    def follow(self, answer):
        self.job = answer["id"] if answer.get("published_at") else self.job
        return answer

    def propose(self, name, partner, **terms):
        return self.heir.post(f"{self.links[name]}/runs/{self.job}/trade?partner={partner}", terms)

    def trade(self, name="Tom", partner="Priya", gives="Painting", takes="Piano"):
        assert self.propose(name, partner, gives=gives, takes=takes, send="y").status_code == 303
        return self.world.api.get(f"/jobs/{self.job}/trades")["items"][0]["id"]

    def answer(self, name, trade, **fields):
        return self.heir.post(f"{self.links[name]}/trades/{trade}", fields)

    def page(self, name, path=""):
        return self.heir.text(self.links[name] + path)

    def receipt(self, name):
        return self.heir.get(f"{self.links[name]}/runs/{self.job}/receipt").data


def test_a_price_keeps_the_trade_before_it_and_all_of_it_verifies(world):
    estate = Estate(world, will())
    traded = estate.amend(TRADE, ["Tom", "Priya"])
    record = world.api.record(traded["id"])
    result = estate.amend(PRICE)["result"]
    assert result["allocation"] == traded["result"]["allocation"]
    assert (result["allocation"]["Tom"], result["settlement"]["total"]) == (["Piano"], "10651.00")
    for file in (record, world.api.record(estate.job), *map(estate.receipt, estate.links)):
        assert evenhand.verify(file).verified

    page = estate.page("Tom")
    assert "Armchair was sold for £300.50 each (valued at £120.50)." in page
    assert "You were to receive £72.75. Now you receive £162.75" in page
    statement = estate.page("Tom", f"/runs/{estate.job}/statement?print")
    assert f"whose fingerprint is {hashlib.sha256(record).hexdigest()}" in statement
    assert "Agreed by Tom and Priya, the executor says." in statement
    old = world.browser("organiser").text(f"/runs/{traded['id']}/statement?print")
    assert "Not for signing: this result was replaced" in old


@pytest.mark.parametrize(
    "forge",
    [
        lambda result: result["amendments"][0]["changes"][0].update(sold_for="300"),
        lambda result: result["amendments"].pop(),
        lambda result: result["amendments"][1]["agreed"].clear(),
        lambda result: result["settlement"]["people"][0].update(pays="0.00"),
        lambda result: result["first"]["allocation"]["Tom"].clear(),
    ],
)
def test_verification_recomputes_every_amendment(world, forge):
    estate = Estate(world, will())
    estate.amend(PRICE)
    estate.amend(TRADE[:1], ["Tom", "Priya"])
    record = json.loads(world.api.record(estate.job))
    del record["signature"]
    key = world.store.keyring.signing_key()
    assert evenhand.verify(sign(members(record), key)).verified
    forge(record["result"])
    assert not evenhand.verify(sign(members(record), key)).genuine


def test_heirs_trade_and_it_is_shown_as_agreed(world):
    world.store.sends_mail = True
    executor, estate = world.browser("organiser"), Estate(world, will({"Tom": 1500}))
    preview = words(estate.propose("Tom", "Priya", takes="Piano"))
    assert "you would pay £3,927.25" in preview
    assert "more than your limit of £1,500.00" in preview
    trade = estate.trade(gives=[])
    assert "not accepted" in words(executor.post(f"/trades/{trade}/confirm"))
    assert estate.answer("Margaret", trade, accept=estate.job).status_code == 404
    assert estate.answer("Tom", trade, accept=estate.job).status_code == 404
    assert "Tom proposed a trade" not in estate.page("Margaret")
    assert "You give Piano , and get nothing" in estate.page("Priya")

    estate.answer("Priya", trade, accept=estate.job)
    with world.writing() as scope:
        assert any("for you to confirm" in e.body for e in scope.session.scalars(select(Email)))
    assert estate.follow(world.api.post(f"/trades/{trade}/confirm"))["fair"]
    assert "amended by agreement" in executor.text(f"/runs/{estate.job}")
    for name in estate.links:
        assert "not fair" not in estate.page(name)
        assert evenhand.verify(estate.receipt(name)).verified
    assert "It is as you agreed" in estate.page("Priya", f"/runs/{estate.job}/check")
    assert "confirmed already" in words(estate.answer("Tom", trade))


def test_a_trade_can_be_called_off_refused_or_overtaken(world):
    executor, estate = world.browser("organiser"), Estate(world, will())
    estate.answer("Priya", estate.trade())
    assert "Priya declined" in estate.page("Tom")
    executor.post(f"/trades/{estate.trade()}/refuse", reason="It is in a vault")
    assert "The executor refused it: It is in a vault" in estate.page("Priya")

    trade, seen = estate.trade(), estate.job
    estate.amend(PRICE)
    assert "changed since you opened" in words(estate.answer("Priya", trade, accept=seen))
    estate.answer("Priya", trade, accept=estate.job)
    estate.amend([{"type": "sale", "item": "Piano", "from": "Priya"}], ["Priya"])
    assert "can no longer be made" in estate.page("Tom")
    world.api.post(f"/trades/{trade}/confirm", status=409)


def test_what_an_heir_did_not_agree_to_waits_for_an_admin_and_then_says_why(world):
    estate = Estate(world, will({"Tom": 1500}))
    forced = estate.amend(TRADE[:1], ["Tom"])
    assert (forced["fair"], forced["published_at"]) == (False, None)
    admin = world.browser("admin")
    assert "waits to be approved" in admin.text(f"/problems/{estate.id}")
    world.api.post(f"/jobs/{forced['id']}/review", {"verdict": "approved"})
    estate.follow(world.api.post(f"/jobs/{forced['id']}/publish"))
    assert "Not agreed by Priya" in estate.page("Priya")
    assert "pay more than you agreed to" in estate.page("Tom")
    check = estate.page("Tom", f"/runs/{estate.job}/check")
    assert "It is not fair to you" in check
    assert "more than the £1,500.00 that they agreed to pay" in check


def test_nothing_undoes_an_amendment_without_a_word(world):
    executor, estate = world.browser("organiser"), Estate(world, will())
    stale = estate.amend(TRADE[:1])["id"]
    estate.amend(TRADE, ["Tom", "Priya"])
    world.api.post(f"/jobs/{stale}/review", {"verdict": "approved"})
    world.api.post(f"/jobs/{stale}/publish", status=409)
    world.api.post(f"/jobs/{estate.first}/amendments", {"changes": PRICE}, 409)

    world.api.revise(estate.id, lambda document: document["people"][1].update(ranking=["Desk"]))
    assert "have been edited since" not in executor.text(f"/problems/{estate.id}")
    world.api.revise(estate.id, lambda document: document.update(cash=2000))
    assert "have been edited since" in executor.text(f"/problems/{estate.id}")
    assert "have been edited since" in estate.page("Tom")
    again = executor.text(f"/runs/{world.finished(estate.id)['id']}")
    assert "would undo 1 amendment" in again
    assert "Piano goes from Priya to Tom" in again
    estate.amend([{"type": "cash", "amount": 2000}])
    assert "have been edited since" not in estate.page("Tom")


def test_heirs_who_see_only_their_own_part_learn_nothing_of_the_others(world):
    estate = Estate(world, will())
    world.api.put(f"/problems/{estate.id}/estate", {"heirs_see_all": False})
    assert "Piano" not in estate.page("Tom", f"/runs/{estate.job}/trade?partner=Priya").replace(
        "Painting", ""
    )
    assert estate.propose("Tom", "Priya", takes="Piano").status_code == 422
    estate.amend(TRADE, ["Tom", "Priya"])
    page = estate.page("Margaret")
    assert "None of your items changed" in page
    assert "Piano" not in page


@pytest.mark.parametrize(
    ("fields", "control"),
    [
        ({"item-0": ""}, "item-0"),
        ({"item-0": '["Piano", "Priya"]'}, "to-0"),
        ({"item-0": '["Piano", "Priya"]', "to-0": "2"}, "item-0"),
        ({"item-0": '["Piano", "Priya"]', "to-0": "1", "price-0": "5"}, "price-0"),
        ({"item-0": '["Armchair", null]', "price-0": "lots"}, "price-0"),
        ({"new-debt": "Funeral"}, "new-amount"),
        ({"cash": "-1"}, "cash"),
    ],
)
def test_the_form_puts_each_fault_at_its_control(world, fields, control):
    estate = Estate(world, will())
    page = world.browser("organiser").post(f"/runs/{estate.job}/amend", fields, publish="yes")
    assert (page.status_code, list(faulty(page))) == (422, [control])


def test_comparing_then_publishing_and_uploading_the_workbook_again_raise_no_caution(world):
    executor, problem = world.browser("organiser"), world.api.problem(will())
    link, heir = world.links(problem)["Margaret"], world.browser()
    answer(heir, link, [["Desk", "Clock"], ["Painting"], "*"], max_payment="900")
    workbook = executor.get(f"/problems/{problem}/template").data
    assert (
        world.api.send("PUT", f"/problems/{problem}?base_version=3", data=workbook).status_code
        == 200
    )

    best_fit = executor.post(f"/problems/{problem}/compare").location.split("run=")[1][:32]
    world.work()
    executor.post(f"/runs/{best_fit}/publish")
    page = heir.get(link).text
    assert "It used the ranking that you sent" in page
    assert 'class="caution"' not in page


def test_an_heir_is_told_that_their_limit_was_raised(world):
    problem, heir = world.api.problem(will()), world.browser()
    link = world.links(problem)["Tom"]
    answer(heir, link, ["Painting", "Piano"], max_payment="100")
    world.api.revise(problem, lambda document: document["people"][1].update(max_payment=5000))
    job = world.finished(problem)["id"]
    world.api.post(f"/jobs/{job}/publish")
    for page in (link, f"{link}/runs/{job}/check"):
        assert "The most that you would pay was changed" in heir.text(page)


def test_a_drawn_estate_can_be_amended(world):
    job = world.finished(will(), "lottery")
    world.api.post(f"/jobs/{job['id']}/publish")
    amended = world.api.post(f"/jobs/{job['id']}/amendments", {"changes": PRICE})
    assert amended["result"]["allocation"] == job["result"]["allocation"]
    assert evenhand.verify(world.api.record(amended["id"])).verified
    assert "This was amended" in world.browser().text(world.links(job["problem_id"])["Tom"])
