"""Who is the same person, what their links open, and the absences that follow them."""

import re

from sqlalchemy import func, null, select, update

from evenhand.store.people import shared_absences
from evenhand.store.people.tables import UnconfirmedAddress
from evenhand.store.problems.tables import Individual, Participant
from tests.store.people.driver import (
    Rota,
    address,
    daily,
    feed,
    last_link,
    link_to_all,
    mail,
    who_is_who,
)

ADA, HOME = address("Ada"), "home@example.org"
FEBRUARY = ("2027-02-01", "2027-02-14")


def two_rotas(world, **settings):
    garden = Rota(world, "Garden")
    desk = Rota(world, "Desk", ["Ada", "Cruz"], [daily("Desk", "15:00")])
    mail(world)
    return garden.start(0, **settings), desk.start()


def confirmation(world, email):
    return re.search(r"/confirm/\S+", mail(world)[email][-1])[0]


def test_an_address_joins_people_and_a_name_does_not(world):
    Rota(world, "Garden", {"Ada": ADA, "Sam": None, "Bao": address("Bao")})
    Rota(world, "Desk", {"Ada Obi": "ADA@example.org", "Sam": None, "Bao": "other@example.org"})
    assert who_is_who(world) == [["Ada", "Ada Obi"], ["Bao"], ["Bao"], ["Sam"], ["Sam"]]


def test_two_who_share_an_address_stay_two_in_whatever_order_they_come(small_world):
    world = small_world
    desk = Rota(world, "Desk", {"Bob": HOME}).start()
    desk.absence("Bob", *FEBRUARY)
    garden = Rota(world, "Garden", {"Ann": HOME, "Bob": HOME}).start()
    Rota(world, "Creche", {"Ann": HOME})
    assert who_is_who(world) == [["Ann", "Ann"], ["Bob", "Bob"]]
    assert (garden.away("Ann"), garden.away("Bob")) == ([], [FEBRUARY])

    world.api.revise(garden.id, lambda document: document["people"].pop())
    Rota(world, "Library", {"Ann": HOME})
    assert who_is_who(world) == [["Ann", "Ann", "Ann"], ["Bob"]]


def test_an_organiser_joins_and_parts_people_whatever_their_addresses(small_world):
    world, organiser = small_world, small_world.browser("organiser")
    garden = Rota(world, "Garden", {"Ada": ADA, "Sam": None}).start()
    desk = Rota(world, "Desk", {"Ada": ADA, "Samuel": None}).start()
    garden.absence("Sam", *FEBRUARY)
    sams = [garden.participants["Sam"], desk.participants["Samuel"]]
    refused = organiser.post("/people/join", participants=[*sams, garden.participants["Ada"]])
    assert (refused.status_code, "cannot be one person" in refused.text) == (422, True)
    organiser.post("/people/join", participants=sams)
    assert desk.away("Samuel") == [FEBRUARY]
    world.api.post(f"/participants/{sams[0]}/part")
    assert (garden.away("Sam"), desk.away("Samuel")) == ([FEBRUARY], [])

    both = link_to_all(world, ADA)
    organiser.post(f"/people/{desk.participants['Ada']}/part")
    desk.set_address("Ada", HOME)
    desk.set_address("Ada", ADA)
    assert who_is_who(world) == [["Ada"], ["Ada"], ["Sam"], ["Samuel"]]
    assert world.browser().get(both).status_code == 404


def test_a_person_with_two_addresses_is_never_in_one_rota_twice(small_world):
    world = small_world
    both = Rota(world, "Garden", {"Ada": ADA}), Rota(world, "Desk", {"Ada": HOME})
    world.api.post("/people/join", {"participants": [rota.participants["Ada"] for rota in both]})
    Rota(world, "Creche", {"Ada": ADA, "Bob": HOME})
    assert who_is_who(world) == [["Ada", "Ada", "Ada"], ["Bob"]]


def test_one_link_and_one_feed_show_every_rota_and_the_old_ones_no_more_than_theirs(world):
    garden, desk = two_rotas(world)
    [digest] = mail(world)[ADA]
    assert sorted(re.findall("== (.*) ==", digest)) == ["Desk", "Garden"]
    both, browser = last_link(digest), world.browser()
    page = browser.text(both)
    assert "10:00–12:00 Garden" in page
    assert "15:00–17:00 Desk" in page
    assert {event["summary"] for event in feed(world, both).events} == {
        "Garden (Garden)",
        "Desk (Desk)",
    }
    assert "Desk" not in browser.get(garden.links["Ada"]).text
    assert {e["summary"] for e in feed(world, garden.links["Ada"]).events} == {"Garden (Garden)"}

    turned = f"{both}.{desk.participants['Ada']}"
    assert "Everything" in browser.text(turned)
    assert garden.links["Ada"] not in browser.get(both).text + browser.get(turned).text
    for wrong in (
        f"{both}.{desk.participants['Cruz']}",
        f"{garden.links['Ada']}.{desk.participants['Ada']}",
        f"{both}/ranking",
    ):
        assert browser.get(wrong).status_code == 404


def test_revoking_a_link_shuts_its_rota_to_the_link_to_all(small_world):
    world, browser = small_world, small_world.browser()
    garden, desk = two_rotas(world)
    both = link_to_all(world, ADA)
    world.api.send("DELETE", f"/participants/{desk.participants['Ada']}")
    assert "Desk" not in browser.text(both)
    world.links(desk.id)
    assert "Get your link again" in browser.get(both).text
    again = link_to_all(world, ADA)
    assert "Desk" in browser.text(again)
    shown = world.api.put(f"/participants/{garden.participants['Ada']}/personal-link")["link"]
    assert shown.endswith(again)
    world.api.send("DELETE", f"/participants/{garden.participants['Ada']}/personal-link")
    assert [browser.get(link).status_code for link in (again, garden.links["Ada"])] == [404, 200]


def test_an_address_that_someone_types_joins_nothing_until_it_is_confirmed(small_world):
    world, browser = small_world, small_world.browser()
    Rota(world, "Garden", {"Ada": ADA}).start()
    desk = Rota(world, "Desk", {"A. Obi": HOME}).start()
    desk.post("A. Obi", "/address", email=ADA)
    expired = confirmation(world, ADA)
    world.wait(days=1)
    assert browser.post(expired).status_code == 404
    desk.post("A. Obi", "/address", email=ADA)
    link = confirmation(world, ADA)
    assert "Are you A. Obi" in browser.text(link)
    assert who_is_who(world) == [["A. Obi"], ["Ada"]]
    assert [browser.post(link).status_code for _ in range(2)] == [200, 404]
    assert who_is_who(world) == [["Ada", "A. Obi"]]
    assert "now go to another address" in mail(world)[HOME][0]
    statuses = [desk.post("A. Obi", "/address", email=HOME).status_code for _ in range(3)]
    assert statuses == [303, 303, 429]


def test_a_link_to_one_rota_cannot_have_the_others_mailed_to_a_new_address(small_world):
    world = small_world
    garden, desk = two_rotas(world)
    world.api.post(
        "/people/join", {"participants": [r.participants["Ada"] for r in (garden, desk)]}
    )
    garden.post("Ada", "/address", email=HOME)
    world.browser().post(confirmation(world, HOME))
    assert "Desk" not in world.browser().get(link_to_all(world, HOME)).text


def test_an_address_changed_through_the_link_to_all_changes_everywhere(small_world):
    world, browser = small_world, small_world.browser()
    garden, desk = two_rotas(world)
    garden.absence("Ada", *FEBRUARY)
    browser.post(f"{link_to_all(world, ADA)}.{desk.participants['Ada']}/address", email=HOME)
    assert browser.post(confirmation(world, HOME)).status_code == 200
    assert ["Ada", "Ada"] in who_is_who(world)
    assert desk.away("Ada") == [FEBRUARY]
    assert "Open Garden" in browser.text(last_link(mail(world)[HOME][-1]))


def test_a_lost_link_is_sent_again_with_no_hint_of_who_is_a_member(small_world):
    world, browser = small_world, small_world.browser()
    garden = Rota(world, "Garden")
    assert "swap duties" in mail(world)[ADA][0]
    answers = {
        email: [
            (r.status_code, r.location)
            for r in (browser.post("/lost-link", email=email) for _ in range(4))
        ]
        for email in (ADA, "nobody@example.org")
    }
    assert answers[ADA] == answers["nobody@example.org"]
    assert [status for status, _ in answers[ADA]] == [303, 303, 303, 429]
    sent = mail(world)
    assert (list(sent), set(map(last_link, sent[ADA]))) == ([ADA], {garden.links["Ada"]})
    browser.post("/forgot", email=address("Bao"))
    assert last_link(mail(world)[address("Bao")][0]) == garden.links["Bao"]


def test_an_absence_is_entered_once_and_changed_from_any_rota(world):
    garden, desk = two_rotas(world)
    garden.absence("Ada", *FEBRUARY)
    creche = Rota(world, "Creche", ["Ada"]).start()
    assert [rota.away("Ada") for rota in (garden, desk, creche)] == [[FEBRUARY]] * 3
    assert desk.away("Cruz") == []

    world.wait(days=35)
    assert desk.absence("Ada", *FEBRUARY, remove="yes").status_code == 409
    assert desk.absence("Ada", *FEBRUARY, back_on="2027-02-04").status_code == 422
    assert desk.absence("Ada", *FEBRUARY, back_on="2027-02-05").status_code == 303
    shortened = [("2027-02-01", "2027-02-04")]
    assert [rota.away("Ada") for rota in (garden, desk, creche)] == [shortened] * 3


def test_a_shortened_absence_stays_with_the_rota_where_it_was_entered(small_world):
    garden, desk = two_rotas(small_world)
    desk.absence("Ada", *FEBRUARY)
    desk.absence("Ada", *FEBRUARY, back_on="2027-02-05")
    small_world.api.post(f"/participants/{desk.participants['Ada']}/part")
    assert (garden.away("Ada"), desk.away("Ada")) == ([], [("2027-02-01", "2027-02-04")])


def test_an_organiser_who_takes_out_a_copy_changes_that_rota_alone(small_world):
    world = small_world
    garden, desk = two_rotas(world)
    fridays, holiday = (
        {"rrule": "FREQ=WEEKLY;BYDAY=FR"},
        dict(zip(("from", "until"), FEBRUARY, strict=True)),
    )
    world.api.post(f"/rotas/{garden.id}/days?person=Ada", {"away": [fridays, holiday]})
    assert desk.away("Ada") == [FEBRUARY]
    world.api.put(f"/rotas/{desk.id}/days?person=Ada", {"away": []})
    assert (desk.away("Ada"), len(garden.get("days?person=Ada")["away"])) == ([], 2)

    desk.absence("Ada", "2027-03-01", "2027-03-02")
    world.api.put(f"/rotas/{desk.id}/days?person=Ada", {"away": []})
    assert garden.get("days?person=Ada")["away"] == [fridays, holiday]


def test_a_holiday_from_before_the_upgrade_reaches_the_other_rota(small_world, monkeypatch):
    garden, desk = two_rotas(small_world)
    with monkeypatch.context() as last_release:
        last_release.setattr(shared_absences, "_apply", lambda *_: None)
        garden.absence("Ada", *FEBRUARY)
    with small_world.store.session() as session:
        session.execute(update(Participant).values(copied_absences=null()))
    shared_absences.catch_up(small_world.store)
    assert desk.away("Ada") == [FEBRUARY]


def test_an_absence_waits_if_any_of_their_rotas_asks_for_approval(small_world):
    world = small_world
    garden, desk = two_rotas(world, approve_absences=True)
    assert "once the organiser approves" in desk.follow(desk.absence("Ada", *FEBRUARY))
    assert "Waiting for approval" in world.browser().text(desk.links["Ada"])
    desk.absence("Ada", *FEBRUARY, remove="yes")
    assert garden.get("absence-requests")["items"] == []

    desk.absence("Ada", *FEBRUARY)
    desk.absence("Cruz", *FEBRUARY)
    assert (desk.away("Ada"), desk.away("Cruz")) == ([], [FEBRUARY])
    [request] = garden.get("absence-requests")["items"]
    world.api.post(f"/absence-requests/{request['id']}/review", {"verdict": "approved"})
    assert garden.away("Ada") == desk.away("Ada") == [FEBRUARY]


def test_erasure_leaves_nothing_that_joins_people(world):
    garden, desk = Rota(world, "Garden"), Rota(world, "Desk", ["Ada"])
    both = link_to_all(world, ADA)
    garden.post("Bao", "/address", email=ADA)

    def rows():
        with world.store.session() as session:
            tables = Individual, UnconfirmedAddress
            return [session.scalar(select(func.count()).select_from(table)) for table in tables]

    assert rows() == [2, 1]
    world.api.post("/addresses/erase", {"email": ADA})
    assert (rows(), who_is_who(world)) == ([1, 0], [["Ada"], ["Ada"], ["Bao"]])
    assert world.browser().get(both).status_code == 404
    garden.post("Bao", "/address", email=HOME)
    for rota in (garden, desk):
        world.api.send("PUT", f"/problems/{rota.id}/archived")
        world.api.post(f"/problems/{rota.id}/erase")
    assert rows() == [0, 0]
