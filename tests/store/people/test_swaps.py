"""Offers of drafts and of parts, the rules that they keep, and what people are told of them."""

import random
import re
from datetime import UTC, datetime
from fractions import Fraction

import pytest
from sqlalchemy import event

from evenhand.solver.roster.breaches import Checker
from evenhand.store.notices import swaps
from evenhand.store.rotas import duties
from evenhand.store.rotas.directory import Directory
from evenhand.store.rotas.requests.swaps import Surroundings
from tests.store.people.driver import Rota, address, daily, mail

TRIO = ["Ada", "Bao", "Cruz"]
MONDAYS = "FREQ=WEEKLY;BYDAY=MO"


def offer(rota, duty, status=201, **body):
    return rota.api.post(f"/duties/{duty['key']}/offers", body, status)


def accept(rota, made, name, status=200):
    return rota.api.post(f"/offers/{made['id']}/accept", {"person": name}, status)


def crew(duties_, start):
    return sorted(duty["person"] for duty in duties_ if duty["start"] == start)


@pytest.mark.parametrize(("count", "weeks"), [(1, 5), (2, 2)])
def test_a_swap_weeks_ahead_outlasts_new_drafts_and_is_what_gets_published(
    small_world, count, weeks
):
    world, names = small_world, TRIO
    rota = Rota(world, "Desk", names, [daily("Desk", rrule=MONDAYS, count=count)]).start(
        3, draft_periods=weeks
    )
    duty = rota.drafted[0 if count > 1 else -1]
    before = crew(rota.drafted, duty["start"])
    giver, taker = duty["person"], next(name for name in names if name not in before)
    mail(world)
    made = offer(rota, duty, to=taker)
    assert f"{giver} asks you to take Desk on Mon" in mail(world)[address(taker)][0]
    assert accept(rota, made, taker)["state"] == "made"
    assert "It is agreed" in mail(world)[address(giver)][0]
    pins = world.api.get(f"/problems/{rota.id}")["document"]["pins"]
    assert {"person": taker, "item": "Desk", "date": duty["start"][:10]} in pins
    for _ in range(weeks):
        world.wait(weeks=1)
        world.work(3)
    assert crew(rota.published, duty["start"]) == sorted({*before, taker} - {giver})


@pytest.mark.parametrize("policy", ["carry-over", "optimise"])
def test_a_drafted_chore_with_no_day_is_swapped_too(small_world, policy):
    world = small_world
    rota = Rota(world, "Flat", TRIO, ["Bins", "Bath", "Shop"], objective={"default": 1})
    rota.start(3, draft_periods=1, policy=policy)
    mine, theirs, _ = rota.drafted
    accept(rota, offer(rota, mine, in_return=theirs["key"]), theirs["person"])
    world.wait(weeks=1)
    world.work(3)
    held = {duty["item"]: duty["person"] for duty in rota.periods[1]["duties"]}
    assert (held[mine["item"]], held[theirs["item"]]) == (theirs["person"], mine["person"])


def test_an_accepted_offer_answers_with_the_duty_as_it_is_afterwards(small_world):
    rota = Rota(small_world, "Desk", TRIO, [daily("Desk", rrule=MONDAYS)]).start()
    [duty] = rota.published
    taker = next(name for name in TRIO if name != duty["person"])
    assert accept(rota, offer(rota, duty), taker)["duty"]["person"] == taker


def test_an_offer_of_a_drafted_duty_goes_on_once_that_is_published(small_world):
    world = small_world
    rota = Rota(world, "Desk", TRIO, [daily("Desk", rrule=MONDAYS)]).start(3, draft_periods=2)
    first, second = rota.drafted
    made = offer(rota, first, in_return=second["key"])
    offer(rota, first, 409)
    world.wait(weeks=1)
    world.work(3)
    [listed] = rota.get("offers")["items"]
    assert (listed["duty"]["published"], listed["in_return"]["published"]) == (True, False)
    accept(rota, made, second["person"])
    world.work(3)
    now = rota.published[-1]["person"], rota.drafted[0]["person"]
    assert now == (second["person"], first["person"])


def test_undoing_a_swap_books_nobody_twice(small_world):
    garden, desk = (
        Rota(small_world, title, ["Ada", other], [daily(title, rrule=MONDAYS)])
        for title, other in (("Garden", "Bao"), ("Desk", "Cruz"))
    )
    small_world.api.revise(garden.id, lambda document: document["items"][0].update(to="Ada"))
    route = f"/periods/{garden.start().periods[0]['id']}/amendments"
    desk.start()
    garden.api.post(route, {"action": "swap", "chore": 0, "to": "Bao", "reason": "Asked"})
    accept(desk, offer(desk, desk.published[0]), "Ada")
    refused = garden.api.post(route, {"action": "undo", "amendment": 1}, 422)
    assert "busy elsewhere" in refused["errors"][0]["message"]


def test_a_swap_keeps_the_rest_before_a_pin_in_the_next_period(small_world):
    pins = [{"person": "Cruz", "item": "Desk", "date": "2027-01-11"}]
    rota = Rota(small_world, "Desk", TRIO, rules=[{"rest_hours": 24}], pins=pins).start()
    rota.api.post(f"/periods/{rota.periods[0]['id']}/amendments", {"action": "skip", "chore": 5})
    refused = offer(rota, rota.published[-1], 422, to="Cruz")
    assert "Desk on Mon 11 Jan" in refused["detail"]


def test_nobody_away_for_the_remaining_days_is_listed_as_a_taker(small_world):
    rota = Rota(small_world, "Flat", TRIO, ["Bins"]).start()
    [duty] = rota.published
    gone, there = (name for name in TRIO if name != duty["person"])
    small_world.now = datetime(2027, 1, 8, 9, tzinfo=UTC)
    rota.absence(gone, "2027-01-08", "2027-01-10")
    assert rota.api.get(f"/duties/{duty['id']}")["takers"] == [there]


def test_the_rest_of_a_duty_that_has_begun_changes_hands_from_when_it_is_accepted(small_world):
    world = small_world
    call = daily("Call", "08:00", 600, rrule=MONDAYS) | {"effort": 600}
    rota = Rota(world, "Ward", ["Ada", "Bao"], [call]).start()
    [duty] = rota.published
    giver, taker = sorted(["Ada", "Bao"], key=lambda name: name != duty["person"])
    world.now = datetime(2027, 1, 4, 10, tzinfo=UTC)
    offer(rota, duty, 409)
    offer(rota, duty, 422, until="2027-01-04T09:00")
    assert "Can't finish it?" in world.browser().text(f"{rota.links[giver]}/duties/{duty['id']}")
    times = {"from": "2027-01-04T08:00", "until": "2027-01-04T16:00"}
    assert "from Mon 4 Jan 10:00 until Mon 4 Jan 16:00" in rota.follow(
        rota.post(giver, f"/duties/{duty['id']}/offers", **times)
    )
    world.wait(hours=2)
    mail(world)
    accept(rota, rota.get("offers")["items"][0], taker)
    pieces = sorted((d["start"][11:16], d["end"][11:16], d["person"]) for d in rota.published)
    assert pieces == [
        ("08:00", "12:00", giver),
        ("12:00", "16:00", taker),
        ("16:00", "18:00", giver),
    ]
    world.wait(minutes=2)
    world.work()
    [told] = mail(world)[address(giver)]
    assert re.findall(r"(?:Yours|No longer yours):\n- Call, Mon 4 Jan, (.{11})", told) == [
        "12:00–16:00"
    ]
    totals = {one["name"]: Fraction(one["total"]) for one in rota.get("certificate")["people"]}
    assert totals == {giver: 60, taker: -60}


def test_another_rotas_draft_makes_way_for_a_swap_weeks_ahead(small_world):
    garden, desk = (
        Rota(small_world, title, ["Ada", other], [daily(title, rrule=MONDAYS)]).start(
            3, draft_periods=2
        )
        for title, other in (("Garden", "Bao"), ("Desk", "Cruz"))
    )
    start = next(duty["start"] for duty in desk.drafted if duty["person"] == "Ada")
    duty = next(duty for duty in garden.drafted if duty["start"] == start)
    accept(garden, offer(garden, duty, to="Ada"), "Ada")
    small_world.work(3)
    assert (crew(garden.drafted, start), crew(desk.drafted, start)) == (["Ada"], ["Cruz"])


def test_the_giver_is_told_who_could_take_it_and_who_has_heard(small_world):
    world = small_world
    people = {"Ada": address("Ada"), "Bao": address("Bao"), "Cruz": None}
    rota = Rota(world, "Flat", people, [{"name": "Bins", "count": 3}]).start()
    own = next(duty for duty in rota.published if duty["person"] == "Ada")
    cruz = re.search(
        r'value="(\w+)">Cruz<', world.browser().get(f"{rota.links['Ada']}/duties/{own['id']}").text
    )[1]

    def said(to=""):
        mail(world)
        page = rota.follow(rota.post("Ada", f"/duties/{own['id']}/offers", to=to))
        sent = mail(world)
        world.api.post(f"/offers/{rota.get('offers')['items'][0]['id']}/withdraw")
        return page, sent

    page, sent = said()
    assert "2 people could take it. 1 of them is being emailed" in page
    assert "Bins (Mon 4 Jan to Sun 10 Jan)" in sent[address("Bao")][0]
    assert "Cruz gets no email about swaps, so tell them yourself" in said(cruz)[0]

    for name in ("Bao", "Cruz"):
        rota.absence(name, "2027-01-08", "2027-01-10")
    world.now = datetime(2027, 1, 8, 10, tzinfo=UTC)
    page, sent = said()
    assert ("Nobody can take it at present" in page, sent) == (True, {})
    made = offer(rota, own)
    assert "Ada offers" not in world.browser().text(rota.links["Bao"])
    accept(rota, made, "Bao", 422)


def queries(world, act):
    counted = []

    def count(*_):
        counted.append(1)

    event.listen(world.store.engine, "before_cursor_execute", count)
    act()
    event.remove(world.store.engine, "before_cursor_execute", count)
    return len(counted)


def test_an_offer_and_a_members_page_take_no_more_queries_for_more_people_or_offers(
    small_world, monkeypatch
):
    monkeypatch.setattr(swaps, "AT_ONCE", 6)
    world, found = small_world, []
    for size, offers in (8, 1), (16, 3):
        names = [f"P{size}n{n}" for n in range(size)]
        rota = Rota(world, "Desk", names, [daily("Desk", rrule=f"{MONDAYS},WE,FR")]).start(
            3, draft_periods=1
        )
        published, drafted = rota.published, rota.drafted
        mail(world)
        making = queries(world, lambda r=rota, duty=published[0]: offer(r, duty))
        world.work(2)
        assert len(mail(world)) == size - 1
        for duty in published[1:offers] + drafted[:offers]:
            offer(rota, duty)
        busy = {duty["person"] for duty in published + drafted}
        link = rota.links[next(name for name in names if name not in busy)]
        assert world.browser().text(link).count(" offers Desk") == 2 * offers
        found.append((making, queries(world, lambda link=link: world.browser().get(link))))
    (few_making, few_page), (many_making, many_page) = found
    assert many_page == few_page
    assert many_making <= few_making + 10, "whether the giver is among the first to be tried"


RULES = [
    {"run": {"min": 2, "max": 3}},
    {"days_off": {"min": 2}},
    {"whole": "weekend"},
    {"min": 2, "max": 4, "per": "week"},
    {"after": "Late", "not": ["Early"]},
    {"after": "Late", "then": "Early"},
    {"after": "Late", "rest_hours": 30},
    {"needs": "Senior", "what": "Early"},
    {"apart": ["P0", "P1"]},
    {"together": ["P2", "P3"]},
]


def test_looking_only_at_those_concerned_refuses_what_looking_at_everyone_does(small_world):
    """The roster is made with no rules, so that each rule finds much that is broken already."""
    world, rng, names = small_world, random.Random(1), [f"P{n}" for n in range(6)]
    items = [daily("Early", "07:00", 480, count=2), daily("Late", "14:00", 480)]
    rota = Rota(world, "Ward", dict.fromkeys(names), items).start(4, lead_hours=24 * 17)
    verdicts = set()
    for rule in RULES:

        def edit(document, rule=rule):
            document["people"][0]["groups"] = document["people"][4]["groups"] = ["Senior"]
            document["rules"] = [rule]

        world.api.revise(rota.id, edit)
        with world.writing() as scope:
            directory = Directory.of(scope, rota.id)
            found = duties.between(scope, directory.rota, scope.now, scope.now.replace(month=3))
            everything, checker = [duty.plain for duty in found], Checker(directory.problem)
            for duty in rng.sample(everything, 12):
                moved = duty.given_to(rng.choice([name for name in names if name != duty.person]))
                after = [moved if other is duty else other for other in everything]
                wanted = bool(checker.new_breaches(everything, after))
                near = Surroundings(scope, directory, [duty])
                assert bool(near.breaches([duty], [moved])) == wanted, (rule, duty, moved.person)
                verdicts.add((str(rule), wanted))
    assert {rule for rule, refused in verdicts if refused} == set(map(str, RULES))
