"""What a participant can do about a duty: tick it, offer it, swap it, claim it or accept it."""

from __future__ import annotations

from typing import Any

from flask import g, render_template, request

from evenhand.solver.roster import words
from evenhand.store.database import Scope
from evenhand.store.errors import NotFound
from evenhand.store.problems import participation
from evenhand.store.problems.identities import Identities
from evenhand.store.rotas import amendments, duties, offers, reasons, swaps
from evenhand.store.rotas.tables import Action, OfferState, Period, Rota
from evenhand.web.context import reading, writing
from evenhand.web.pages import forms
from evenhand.web.pages.forms import field, go, or_again
from evenhand.web.pages.participant.home import home
from evenhand.web.pages.participant.link import blueprint
from evenhand.web.pages.participant.rota import could_take, is_movable


@blueprint.get("/p/<link>/duties/<duty_id>")
def duty(link: str, duty_id: str) -> str:
    with reading() as scope:
        _, problem, _ = participation.standing(scope, g.participant)
        me, rota = g.participant.person_id, scope.get(Rota, g.participant.problem_id)
        found, live = duties.get(scope, duty_id), offers.listing(scope, rota, me)
        period = scope.get(Period, str(found.period_id))
        offered = [o for o in live if duty_id in (o.duty.id, o.in_return and o.in_return.id)]
        visible = rota.members_see_group or found.person_id in (None, me) or offered
        if period.rota_id != rota.id or not period.published or not visible:
            raise NotFound
        mine, movable = found.person_id == me, is_movable(found, scope.now)
        ids, asked = Identities.of(scope.session, rota.id).ids(), request.values.get("person", "")
        others = {ids[name]: name for name in problem.person_positions if ids[name] != me}
        # Where people do not see the group, the ways would give away another's days.
        lists_ways = mine and movable and rota.members_see_group and asked in others
        return render_template(
            "participant/duty.html",
            link=link,
            rota=rota,
            problem=problem,
            period=period,
            duty=found,
            note=next((item.note for item in problem.items if item.name == found.item), ""),
            mine=mine,
            why=reasons.why(scope, duty_id, to_them=True) if mine else None,
            movable=movable,
            offers=offered,
            others=others,
            asked=others.get(asked),
            ways=_ways_to_swap(scope, duty_id, asked, others[asked]) if lists_ways else [],
        )


@blueprint.get("/p/<link>/drafts/<draft_id>/duties/<int:position>")
def drafted(link: str, draft_id: str, position: int) -> str:
    with reading() as scope:
        _, problem, _ = participation.standing(scope, g.participant)
        found = duties.get_drafted(scope, draft_id, position)
        if found.person_id != g.participant.person_id:
            raise NotFound
        return render_template(
            "rotas/drafted.html",
            link=link,
            rota=scope.get(Rota, g.participant.problem_id),
            problem=problem,
            duty=found,
            why=reasons.why_drafted(scope, found, to_them=True),
        )


def _ways_to_swap(scope: Scope, duty_id: str, person_id: str, name: str) -> list[tuple[str, str]]:
    """What the rules let one ask of that person, as values of `to` with their labels."""
    ways = [
        (f"{person_id}:{other.id}", f"{name} takes it, and I take {words.named(other)}")
        for other in swaps.exchanges(scope, duty_id, person_id)
    ]
    outright = could_take(scope, duty_id, person_id)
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
    """`to` is empty for anyone, or a person's id, perhaps with that of a duty to take in return."""
    to, _, in_return = field("to").partition(":")
    with writing() as scope:
        offers.make(scope, g.participant, duty_id, to or None, in_return or None)
    return go("participant.home", link=link, saved="asked" if to else "offered")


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
