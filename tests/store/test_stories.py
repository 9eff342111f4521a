"""Each way in which an organiser could steer a result, and what the loser is then shown."""

import io
import json
from dataclasses import replace

import pytest
from sqlalchemy import update

import evenhand
from evenhand.audit.story import Story
from evenhand.solver.ties import Ties
from evenhand.store.accounts import members
from evenhand.store.erasure import guards
from evenhand.store.jobs.tables import Record
from evenhand.store.problems import links, participation, problems
from evenhand.store.problems.problems import Frozen
from tests.world import World

HEIRS = {
    "title": "Gran's things",
    "kind": "goods",
    "items": ["Piano", "Clock", "Spoon"],
    "people": ["Ann", "Bob", "Cy"],
}
ALL_TIED = {"kind": "goods", "items": list("abcdefgh"), "people": list("ABCDEFGH")}


class Division:
    """A problem that Imogen makes on the pages, seen by Bob through his link."""

    def __init__(self, world, organiser, document=HEIRS):
        self.world, self.organiser, self.bob = world, organiser, world.browser()
        with world.store.writing(world.imogen) as scope:
            self.id = problems.create(scope, Frozen.of(evenhand.load(document))).id
        self.link = world.links(self.id).get("Bob")

    def rank(self, *tiers, link=None):
        with self.world.store.writing(links.actor_of(who := self.holder(link))) as scope:
            person = participation.standing(scope, who)[2]
            participation.rank(scope, who, list(tiers), participation.ranking_stamp(person))

    def holder(self, link):
        return links.holder(self.world.store, (link or self.link).removeprefix("/p/")).participant

    def edit(self, change, **renamed):
        stored = self.world.api.get(f"/problems/{self.id}")
        change(stored["document"])
        frozen = Frozen.of(evenhand.load(stored["document"]))
        with self.world.store.writing(self.world.imogen) as scope:
            problems.revise(scope, self.id, frozen, stored["version"], renamed)

    def rank_for_bob(self, *tiers):
        self.edit(lambda document: document["people"][1].update(ranking=list(tiers)))

    def run(self, purpose="solve", query="", **fields):
        address = f"/problems/{self.id}/runs{query}"
        page = self.organiser.post(address, purpose=purpose, source="server", **fields)
        self.world.work()
        return page.location.rpartition("/")[2]

    def publish(self, job, **fields):
        assert self.organiser.post(f"/runs/{job}/publish", **fields).status_code == 303
        return job

    def record(self, job):
        record = self.world.api.record(job)
        assert evenhand.verify(record).verified
        return json.loads(record)

    def told(self, job, *sentences):
        """They are on Bob's page, in his receipt and in the signed record."""
        receipt = evenhand.verify(self.bob.get(f"{self.link}/runs/{job}/receipt").data)
        assert receipt.verified
        places = (
            self.bob.text(f"{self.link}/runs/{job}"),
            " ".join(receipt.story),
            " ".join(self.record(job)["story"]["told"]),
        )
        assert [s for s in sentences for place in places if s not in place] == []
        assert "@" not in places[1] + places[2]

    def checked(self, job):
        return self.bob.text(f"{self.link}/runs/{job}/check")


@pytest.fixture(scope="module")
def shared(tmp_path_factory):
    with World(tmp_path_factory.mktemp("stories")) as world:
        organiser = world.browser("admin", name="Imogen")
        world.imogen = members.actor_of(members.by_email(world.store, "imogen@co-op.example"))
        yield world, organiser


@pytest.fixture
def division(shared, request):
    """With an item of its own, so that no test's problem is like another's."""
    own = [f"{request.node.name} {n}"[-60:] for n in range(3)]
    return Division(*shared, HEIRS | {"items": HEIRS["items"] + own})


def test_an_honest_result_is_checked_in_three_lines(division):
    division.rank("Piano", "Clock")
    job = division.publish(division.run())
    division.told(
        job, "nobody picked it by hand", "No other attempt came before", "the server drew once"
    )
    assert f'/runs/{job}/check">Check this' in division.bob.get(division.link).text
    page = division.checked(job)
    lines = ["It is fair to you.", "It used your ranking.", "It came from this server."]
    places = [page.index(words) for words in (*lines, "The details", "evenhand verify")]
    assert places == sorted(places)
    assert 'class="caution"' not in division.bob.get(division.link).text
    found = division.world.api.get(f"/jobs/{job}/check?person=Bob")["findings"]
    assert [(line["answer"], line["headline"]) for line in found] == [("yes", x) for x in lines]


def test_a_result_picked_by_hand_says_so(division):
    items = division.world.api.get(f"/problems/{division.id}")["document"]["items"]
    picked = {"Ann": items[:3], "Bob": items[3:4], "Cy": items[4:]}
    file = io.BytesIO(json.dumps(picked).encode()), "mine.json"
    job = division.publish(division.run(query="?check", guarantee="prop1", allocation=file))
    division.told(job, "chosen by hand, by Imogen", "only to the weaker guarantee")


def test_an_unfair_result_does_not_pass_the_one_tap(division):
    items = division.world.api.get(f"/problems/{division.id}")["document"]["items"]
    job = division.world.finished(division.id, "check", allocation={"Ann": items})["id"]
    division.world.api.post(f"/jobs/{job}/review", {"verdict": "approved"})
    page = division.checked(division.publish(job))
    assert "It is not fair to you." in page
    assert "It had no ranking from you." in page


def test_a_ranking_that_is_edited_for_a_draw_and_put_back_is_shown(division):
    division.rank("Piano", "Clock")
    division.rank_for_bob("Spoon")
    draw = division.run("lottery")
    division.rank_for_bob("Piano", "Clock")
    division.told(draw, "An organiser changed the ranking that 1 person had sent.")
    assert division.record(draw)["story"]["rankings"]["Bob"]["changed_by"] == "Imogen"
    assert "was changed by Imogen" in division.bob.text(division.link)
    assert "It did not use the ranking that you sent." in division.checked(draw)
    assert "Most wanted first: Spoon" in division.checked(draw)
    assert "It used your ranking." in division.checked(division.publish(division.run()))


def test_so_is_an_edit_of_a_ranking_that_came_in_a_file(shared):
    people = ["Ann", {"name": "Bob", "ranking": ["Piano"]}, "Cy"]
    division = Division(*shared, HEIRS | {"people": people})
    division.rank_for_bob("Spoon")
    draw = division.run("lottery")
    division.rank_for_bob("Piano")
    division.told(draw, "entered or changed the ranking of 1 person who had sent none")
    assert "entered or changed by Imogen" in division.checked(draw)


def test_an_edit_through_the_persons_own_link_shows_when_it_is_put_back(division):
    division.rank("Spoon")
    draw = division.run("lottery")
    division.rank("Piano")
    assert "Your link sent a newer ranking" in division.checked(draw)


def test_a_ranking_cannot_be_changed_unseen_by_changing_what_it_names(division):
    def swap(document):
        document["people"][1]["ranking"] = ["Spoon"]

    division.rank("Piano")
    division.edit(swap, items={"Piano": "Spoon", "Spoon": "Piano"})
    assert "renamed by Imogen" in division.checked(division.publish(division.run()))


def test_nor_by_removing_its_person_and_bringing_back_an_old_version(division):
    division.rank_for_bob("Spoon")
    division.rank("Piano")
    division.edit(lambda document: document["people"].pop(1))
    with division.world.store.writing(division.world.imogen) as scope:
        problems.restore(scope, division.id, 2, 4)
    assert division.record(division.run())["story"]["rankings"]["Bob"]["changed_by"] == "Imogen"


def test_respelling_moves_no_tie_and_the_record_gives_the_same_result(shared):
    def respell(document):
        document["people"][0]["name"], document["items"][0] = "A.", "the a"

    division = Division(*shared, ALL_TIED)
    before = division.record(division.run())["result"]["allocation"]
    division.edit(respell, people={"A": "A."}, items={"a": "the a"})
    record = division.record(division.run())
    after = record["result"]["allocation"]
    assert json.loads(json.dumps(after).replace("A.", "A").replace("the a", "a")) == before
    again = replace(evenhand.load(record["problem"]), ties=Ties(**record["ties"]))
    assert evenhand.solve(again).allocation == after

    division.edit(lambda document: document["people"][1].update(name="Bea"))
    division.edit(lambda document: document["items"].remove("c"))
    division.edit(lambda document: document["items"].append("C!"))
    lots = division.record(division.run())["ties"]
    assert lots["people"]["Bea"] == record["ties"]["people"]["B"]
    assert lots["items"]["C!"] == record["ties"]["items"]["c"]

    second = Division(*shared, ALL_TIED)
    story = second.record(second.run())["story"]
    assert second.record(second.run())["ties"]["seed"] != record["ties"]["seed"]
    assert "the same items and people had 2 earlier attempts" in " ".join(story["told"])


def test_a_problem_from_the_api_is_solved_as_the_command_line_solves_it(shared):
    job = shared[0].finished(ALL_TIED)
    assert job["result"]["allocation"] == evenhand.solve(evenhand.load(ALL_TIED)).allocation


def test_an_organisers_seed_and_the_runs_around_it_are_disclosed(division):
    jobs = []
    for seed in ("one", "two", "three", "four"):
        division.edit(lambda document, seed=seed: document.update(seed=seed))
        jobs.append(division.run())
    sentences = (
        'chose the word "three"',
        "2 attempts came before",
        "by Imogen, over 1 later attempt",
    )
    division.told(division.publish(jobs[2]), *sentences)


@pytest.mark.parametrize("hiding", ["nothing", "respelling", "erasing"])
def test_draws_on_the_same_items_and_people_point_to_each_other(division, hiding):
    world, lost = division.world, division.run("lottery")
    commitment = division.record(lost)["result"]["draw"]["commitment"]
    document = world.api.get(f"/problems/{division.id}")["document"]
    document["items"].reverse()
    document["people"] += [{"name": "Puppet", "share": 0}]
    document["people"][0]["name"] = "Anne" if hiding == "respelling" else "ann."
    if hiding == "erasing":
        division.organiser.post(f"/problems/{division.id}/archive")
        world.api.post(f"/problems/{division.id}/erase")
    again = Division(world, division.organiser, document)
    won = again.run("lottery")
    same = "nearly the same" if hiding == "respelling" else "the same"
    again.told(won, f"separately, {same} items and people had 1 earlier draw")
    assert [o["commitment"] for o in again.record(won)["story"]["elsewhere"]] == [commitment]
    if hiding != "erasing":
        assert again.record(won)["result"]["draw"]["commitment"][:12] in division.bob.text(
            division.link
        )
        assert [o["id"] for o in world.api.get(f"/jobs/{lost}/story")["alike"]] == [won]


def test_a_replaced_result_is_marked_and_so_is_its_return(division):
    api, first = division.world.api, division.publish(division.run())
    second = division.run()
    sealed = api.record(second)
    assert "Why it is replaced" in division.organiser.text(f"/runs/{second}")
    division.publish(second, reason="The clock was left out")
    division.told(second, "It replaced the result", "done by Imogen", '"The clock was left out"')
    assert api.send("GET", f"/jobs/{second}/record?first_edition=true").data == sealed
    assert "no longer stand" in division.bob.text(division.link)
    for page in (division.bob.text(f"{division.link}/runs/{first}"), division.checked(first)):
        assert "This was replaced by another result" in page
    assert api.get(f"/jobs/{first}/story")["replaced_by"]["job_id"] == second

    api.post(f"/jobs/{first}/publish")
    division.told(first, "It replaced the result", "No reason was given.")
    assert "This was replaced" in division.organiser.text(f"/runs/{second}")
    assert api.get(f"/jobs/{first}/story")["replaced_by"] is None


def test_rejecting_the_first_result_does_not_hide_that_it_was_replaced(division):
    first = division.publish(division.run())
    division.organiser.post(f"/runs/{first}/review", verdict="rejected", comment="Wrong shares")
    assert "Withdrawn Reason: Wrong shares" in division.bob.text(division.link)
    division.told(division.publish(division.run()), "An admin rejected it: Wrong shares")


def test_a_rotas_period_is_checked_in_one_tap(shared):
    schedule = {"start": "2027-01-01T09:00", "timezone": "UTC", "rrule": "FREQ=WEEKLY;COUNT=1"}
    rota = Division(*shared, HEIRS | {"kind": "chores", "schedule": schedule, "seed": "lucky"})
    rota.rank("Clock")
    rota.world.api.put(f"/rotas/{rota.id}", {})
    rota.world.work(3)
    [period] = rota.world.api.get(f"/rotas/{rota.id}/periods")["items"]
    page = rota.bob.text(f"{rota.link}/periods/{period['id']}/check")
    for words in ("It is fair to you.", "It used your ranking.", 'chose the word "lucky"'):
        assert words in page


def test_someone_with_no_share_gives_no_input_and_is_not_waited_for(division):
    world = division.world
    division.edit(lambda document: document["people"].append({"name": "Puppet", "share": 0}))
    job = world.finished(
        division.id, "lottery", source="participants", deadline="2027-02-01T00:00Z"
    )
    answers = {
        name: division.bob.post(f"{link}/runs/{job['id']}/input", text="x").status_code
        for name, link in reversed(world.links(division.id).items())
    }
    assert answers == {"Puppet": 409, "Ann": 303, "Bob": 303, "Cy": 303}
    world.work()
    assert len(division.record(job["id"])["draw"]["inputs"]) == 3


def test_the_server_signs_nothing_from_a_record_that_was_changed_in_its_database(division):
    job = division.publish(division.run())
    forged = division.world.api.record(job).replace(b"Imogen", b"Nobody")
    with division.world.writing() as scope, guards.lifted(scope) as connection:
        connection.execute(update(Record).where(Record.job_id == job).values(record=forged))
    for page in ("receipt", "check"):
        assert division.bob.get(f"{division.link}/runs/{job}/{page}").status_code == 409


def cautions(division, job):
    story = Story.model_validate(division.record(job)["story"])
    return [line.codes for line in story.lines() if line.caution]


def test_respelling_a_ranking_is_not_changing_it(division):
    division.rank(["Piano", "Clock"], "Spoon")
    division.rank_for_bob(["Clock", "Piano"], "Spoon", "*")
    assert "It used your ranking." in division.checked(division.publish(division.run()))
    division.rank_for_bob("Clock", "Piano", "Spoon")
    assert "did not use the ranking" in division.checked(division.publish(division.run()))


def priced(request, **bob):
    """With items of its own, so that no test's problem is like another's."""
    items = [{"name": f"{request.node.name} {n}"[-60:], "value": 100 * n} for n in (1, 2, 3)]
    return {"kind": "goods", "items": items, "people": ["Ann", {"name": "Bob", **bob}, "Cy"]}


@pytest.mark.parametrize("chosen", [0, 1])
def test_comparing_two_methods_raises_no_caution_but_a_third_try_does(shared, request, chosen):
    division = Division(*shared, priced(request))
    jobs = [shared[0].finished(division.id, method=m)["id"] for m in ("preferred", "even")]
    division.told(division.publish(jobs[chosen]), "compared with the result of one other method")
    assert cautions(division, jobs[chosen]) == []
    assert cautions(division, division.run()) == ["runs_before"]


def test_a_limit_on_payments_that_an_organiser_changes_is_told(shared, request):
    def limit(amount):
        division.edit(lambda document: document["people"][1].update(max_payment=amount))
        return division.publish(division.run())

    division = Division(*shared, priced(request, max_payment=10))
    job = limit(500)
    division.told(job, "An organiser changed the most that 1 person would pay.")
    assert "The most that you would pay was changed by Imogen." in division.checked(job)
    anns = shared[0].api.send("GET", f"/jobs/{job}/receipt?person=Ann").json
    assert (anns["story"]["limits"], anns["story"]["limits_changed"]) == ({}, 1)
    assert "limits_changed" not in cautions(division, limit(10))
