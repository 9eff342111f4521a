"""What a participant can do about a duty: tick it, offer it, swap it, claim it or accept it."""

from __future__ import annotations

from datetime import datetime
from typing import Any

from flask import g, render_template, request

from evenhand.solver.errors import BadInput
from evenhand.solver.roster.duties import Timing
from evenhand.store.database import Scope
from evenhand.store.errors import NotFound
from evenhand.store.rotas import amendments, duties
from evenhand.store.rotas.directory import Directory
from evenhand.store.rotas.duties import NamedDuty
from evenhand.store.rotas.requests import offers, open_offers, swaps
from evenhand.store.rotas.requests.open_offers import Judge, called
from evenhand.store.rotas.requests.parts import Part
from evenhand.store.rotas.tables import Action, OfferState, StoredPeriod
from evenhand.store.rotas.views import reasons
from evenhand.web.context import reading, writing
from evenhand.web.pages import forms
from evenhand.web.pages.forms import field, go, or_again
from evenhand.web.pages.participant.home import home
from evenhand.web.pages.participant.link import blueprint


@blueprint.get("/p/<link>/duties/<duty_id>")
def duty(link: str, duty_id: str) -> str:
    with reading() as scope:
        directory = Directory.of(scope, g.participant.problem_id)
        return _page(scope, directory, link, offers.shown(scope, directory, duty_id))


@blueprint.get("/p/<link>/drafts/<draft_id>/duties/<int:position>")
def drafted(link: str, draft_id: str, position: int) -> str:
    with reading() as scope:
        found = duties.get_drafted(scope, draft_id, position)
        if found.person_id != g.participant.person_id:
            raise NotFound
        return _page(scope, Directory.of(scope, g.participant.problem_id), link, found)


def _page(scope: Scope, directory: Directory, link: str, found: NamedDuty) -> str:
    me, rota = g.participant.person_id, directory.rota
    live = open_offers.standing(scope, directory, me)
    offered = [offer for offer in live if found.key in (duty.key for duty in offer.duties)]
    mine, movable = found.person_id == me, open_offers.is_to_come(found, scope.now)
    if not (mine or found.open or offered or rota.members_see_group):
        raise NotFound
    others = {id_: person.name for id_, person in directory.present.items() if id_ != me}
    asked = request.values.get("person", "")
    # Where people do not see the group, the ways would give away another's days.
    lists_ways = mine and movable and rota.members_see_group and asked in others
    running = found.status.open and found.end > max(scope.now, found.start)
    return render_template(
        "participant/duty.html",
        link=link,
        rota=rota,
        problem=directory.problem,
        period=scope.get(StoredPeriod, found.period_id) if found.period_id else None,
        duty=found,
        note=next((item.note for item in directory.problem.items if item.name == found.item), ""),
        mine=mine,
        why=_why(scope, found) if mine else None,
        movable=movable,
        divisible=found.published and found.timing is Timing.CLOCK and running,
        earliest=max(found.start, directory.local(scope.now)),
        offers=offered,
        others=others,
        asked=others.get(asked),
        ways=_ways_to_swap(scope, directory, found, asked) if lists_ways else [],
    )


def _why(scope: Scope, found: NamedDuty) -> str:
    if found.id:
        return reasons.why(scope, found.id, to_them=True)
    return reasons.why_drafted(scope, found, to_them=True)


def _ways_to_swap(
    scope: Scope, directory: Directory, own: NamedDuty, person_id: str
) -> list[tuple[str, str]]:
    """What the rules let one ask of that person, as values of `to` with their labels."""
    name = directory.name(person_id)
    ways = [
        (f"{person_id}:{other.key}", f"{name} takes it, and I take {called(other)}")
        for other in swaps.exchanges(scope, directory, own, person_id)
    ]
    outright = Judge(scope, directory, [own]).could_take(own, person_id)
    return [(person_id, f"{name} takes it"), *ways] if outright else ways


@blueprint.post("/p/<link>/periods/<period_id>")
@or_again(home)
def tick(link: str, period_id: str) -> Any:
    chore, amendment = forms.optional_whole("chore"), forms.optional_whole("amendment")
    change = amendments.Change(
        Action.UNDO if amendment else Action.DONE, chore, amendment=amendment
    )
    with writing() as scope:
        amendments.amend(scope, period_id, change, by=g.participant)
    return go("participant.home", link=link, _anchor="duties")


@blueprint.post("/p/<link>/duties/<duty_id>/offers")
@or_again(duty)
def offer(link: str, duty_id: str) -> Any:
    """`to` is empty for anyone, or a person's id, perhaps with the key of a duty in return."""
    to, _, in_return = field("to").partition(":")
    part = Part(_local_time("from"), _local_time("until"))
    with writing() as scope:
        made = offers.make(scope, g.participant, duty_id, to or None, in_return or None, part)
    return go("participant.home", link=link, offered=made.id)


def _local_time(name: str) -> datetime | None:
    try:
        return datetime.fromisoformat(field(name)).replace(tzinfo=None) if field(name) else None
    except ValueError:
        raise BadInput.at(name, "Enter a date and a time.") from None


@blueprint.post("/p/<link>/duties/<duty_id>/claim")
@or_again(home)
def claim(link: str, duty_id: str) -> Any:
    with writing() as scope:
        made = offers.claim(scope, g.participant, duty_id).state is OfferState.MADE
    return go("participant.home", link=link, saved="taken" if made else "approval")


@blueprint.post("/p/<link>/offers/<offer_id>/<any(accept, decline, withdraw):answer>")
@or_again(home)
def answer_offer(link: str, offer_id: str, answer: str) -> Any:
    act = {"accept": offers.accept, "decline": offers.decline, "withdraw": offers.withdraw}[answer]
    with writing() as scope:
        state = act(scope, g.participant, offer_id).state
    saved = {OfferState.MADE: "taken", OfferState.ACCEPTED: "approval"}.get(state, answer)
    return go("participant.home", link=link, saved=saved)
