"""What waits for someone's answer: offers, claims, repairs and absences.

A token acts for a person by naming them, and the rules are the same as through their own link.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from typing import Any, Literal

from pydantic import Field

from evenhand.formats.faults import quoted
from evenhand.solver.errors import BadInput
from evenhand.store.accounts.tables import Role
from evenhand.store.database import Scope
from evenhand.store.errors import Conflict
from evenhand.store.problems.identities import Identities
from evenhand.store.rotas import repairs
from evenhand.store.rotas.directory import Directory
from evenhand.store.rotas.requests import absences, offers, open_offers
from evenhand.store.rotas.requests.open_offers import NamedOffer
from evenhand.store.rotas.requests.parts import Part
from evenhand.store.rotas.tables import Offer, OfferState, Rota, StoredPeriod
from evenhand.web.api.access import once
from evenhand.web.api.models import Answer, Body
from evenhand.web.api.rotas.calendar import Time
from evenhand.web.api.rotas.models import DutyDetail, Exact, LocalTime, blueprint
from evenhand.web.api.rotas.periods import PeriodDetail
from evenhand.web.context import reading, writing

_PART = "For a part of a published duty. Without an offset, it is local to the rota."


class NewOffer(Body):
    to: str | None = Field(None, description="The one person who is asked. Default: anyone.")
    in_return: str | None = Field(None, description="The `key` of a duty to take in exchange.")
    start: Time | None = Field(None, alias="from", description=_PART)
    end: Time | None = Field(None, alias="until", description=_PART)


class Taker(Body):
    person: str


class Decision(Body):
    verdict: Literal["approved", "rejected"]


class Decided(Answer):
    verdict: str


class OfferedPart(Answer):
    start: LocalTime
    end: LocalTime


class OfferDetail(Answer):
    id: str
    state: OfferState = Field(description="`accepted` waits for approval, and `made` is in force.")
    duty: DutyDetail
    part: OfferedPart | None = Field(description="`null` if the whole duty is offered.")
    in_return: DutyDetail | None
    giver: str | None = Field(description="`null` in a claim of an open duty.")
    taker: str | None = Field(description="`null` while anyone may take it.")


class Offers(Answer):
    items: list[OfferDetail]


class MoveDetail(Answer):
    duty: DutyDetail
    to: str | None
    cause: str | None = Field(description="Why it would be left open.")


class RepairDetail(Answer):
    id: str
    period_id: str
    moves: list[MoveDetail]
    gains: dict[str, Exact] = Field(description="The effort that each takes on, or is relieved of.")


class Repairs(Answer):
    items: list[RepairDetail]


class AbsenceDetail(Answer):
    id: str
    name: str
    first_day: date
    last_day: date


class Absences(Answer):
    items: list[AbsenceDetail]


@dataclass(frozen=True)
class _OnBehalf:
    problem_id: str
    person_id: str


def _for(scope: Scope, rota_id: str, person_id: str | None) -> _OnBehalf:
    scope.require(Role.ORGANISER)
    if person_id is None:
        raise Conflict("Nobody is in a position to do that.")
    return _OnBehalf(rota_id, person_id)


def _named(scope: Scope, rota_id: str, name: str, place: str = "person") -> _OnBehalf:
    scope.require(Role.ORGANISER)
    if (person_id := Identities.of(scope.session, rota_id).ids().get(name)) is None:
        raise BadInput.at(place, f"Nobody in this rota is called {quoted(name)}.")
    return _OnBehalf(rota_id, person_id)


def _answered(act: Callable[[Scope], NamedOffer]) -> Any:
    def shown(scope: Scope) -> OfferDetail:
        """With its duties as they are afterwards."""
        row = scope.get(Offer, act(scope).id)
        [offer] = open_offers.named(scope, Directory.of(scope, row.rota_id), [row])
        return OfferDetail.model_validate(offer)

    return once(shown)


@blueprint.get("/rotas/<problem_id>/offers")
@blueprint.output(Offers)
def list_offers(problem_id: str) -> Any:
    """List the offers and claims that wait for a taker or for approval"""
    with reading() as scope:
        return {"items": offers.listing(scope, scope.get(Rota, problem_id))}


@blueprint.post("/duties/<duty_id>/offers")
@blueprint.input(NewOffer, arg_name="body")
@blueprint.output(OfferDetail, 201)
def offer_duty(duty_id: str, body: NewOffer) -> Any:
    """Offer a duty or a part, or ask one person to swap, on behalf of whoever has it

    A drafted duty is named by its `key`. Once a swap of one is agreed, it becomes a pin.
    """

    def make(scope: Scope) -> NamedOffer:
        rota_id = offers.rota_of(scope, duty_id)
        holder = offers.shown(scope, Directory.of(scope, rota_id), duty_id).person_id
        to = _named(scope, rota_id, body.to, "to").person_id if body.to else None
        by, part = _for(scope, rota_id, holder), Part(body.start, body.end)
        return offers.make(scope, by, duty_id, to, body.in_return, part)

    return _answered(make)


@blueprint.post("/duties/<duty_id>/claim")
@blueprint.input(Taker, arg_name="body")
@blueprint.output(OfferDetail, 201)
def claim_duty(duty_id: str, body: Taker) -> Any:
    """Claim an open duty on a person's behalf"""

    def claim(scope: Scope) -> NamedOffer:
        by = _named(scope, offers.rota_of(scope, duty_id), body.person)
        return offers.claim(scope, by, duty_id)

    return _answered(claim)


@blueprint.post("/offers/<offer_id>/accept")
@blueprint.input(Taker, arg_name="body")
@blueprint.output(OfferDetail)
def accept_offer(offer_id: str, body: Taker) -> Any:
    """Accept an offer on a person's behalf. Whoever comes second gets a 409"""

    def accept(scope: Scope) -> NamedOffer:
        by = _named(scope, scope.get(Offer, offer_id).rota_id, body.person)
        return offers.accept(scope, by, offer_id)

    return _answered(accept)


@blueprint.post("/offers/<offer_id>/decline")
@blueprint.output(OfferDetail)
def decline_offer(offer_id: str) -> Any:
    """Decline a request, on behalf of the person who was asked"""

    def decline(scope: Scope) -> NamedOffer:
        offer = scope.get(Offer, offer_id)
        return offers.decline(scope, _for(scope, offer.rota_id, offer.taker_id), offer_id)

    return _answered(decline)


@blueprint.post("/offers/<offer_id>/withdraw")
@blueprint.output(OfferDetail)
def withdraw_offer(offer_id: str) -> Any:
    """Withdraw an offer or a claim, on behalf of whoever made it"""

    def withdraw(scope: Scope) -> NamedOffer:
        offer = scope.get(Offer, offer_id)
        by = _for(scope, offer.rota_id, offer.giver_id or offer.taker_id)
        return offers.withdraw(scope, by, offer_id)

    return _answered(withdraw)


@blueprint.post("/offers/<offer_id>/review")
@blueprint.input(Decision, arg_name="body")
@blueprint.output(OfferDetail)
def review_offer(offer_id: str, body: Decision) -> Any:
    """Approve or reject a swap or a claim that waits for approval"""
    return _answered(lambda scope: offers.decide(scope, offer_id, body.verdict == "approved"))


@blueprint.get("/rotas/<problem_id>/repairs")
@blueprint.output(Repairs)
def list_repairs(problem_id: str) -> Any:
    """List the repairs that workers have found for published periods"""
    with reading() as scope:
        found = repairs.offered(scope, scope.get(Rota, problem_id))
        return {"items": [vars(p) | {"period_id": p.period.id, "gains": p.gains} for p in found]}


@blueprint.post("/repairs/<repair_id>/accept")
@blueprint.output(PeriodDetail)
def accept_repair(repair_id: str) -> Any:
    """Make a repair's moves"""

    def accept(scope: Scope) -> PeriodDetail:
        return PeriodDetail.of(
            scope, scope.get(StoredPeriod, repairs.accept(scope, repair_id).period_id)
        )

    return once(accept)


@blueprint.delete("/repairs/<repair_id>")
@blueprint.output({}, 204)
def dismiss_repair(repair_id: str) -> str:
    """Turn a repair down"""
    with writing() as scope:
        repairs.dismiss(scope, repair_id)
    return ""


@blueprint.get("/rotas/<problem_id>/absence-requests")
@blueprint.output(Absences)
def list_absence_requests(problem_id: str) -> Any:
    """List the absences that wait for approval"""
    with reading() as scope:
        return {"items": absences.waiting(scope, scope.get(Rota, problem_id))}


@blueprint.post("/absence-requests/<request_id>/review")
@blueprint.input(Decision, arg_name="body")
@blueprint.output(Decided)
def review_absence(request_id: str, body: Decision) -> Any:
    """Approve or reject such an absence"""

    def decide(scope: Scope) -> Decided:
        absences.decide(scope, request_id, body.verdict == "approved")
        return Decided(verdict=body.verdict)

    return once(decide)
