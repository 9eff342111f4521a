"""Duties changing hands without the organiser: offers, requests to swap, and claims.

Each step runs under the organisation's lock, so of two people who accept at once, one wins.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

from sqlalchemy import or_, select, update

from evenhand.solver.errors import BadInput
from evenhand.solver.roster import words
from evenhand.solver.roster.duties import Duty
from evenhand.store.accounts.tables import Role
from evenhand.store.database import Scope
from evenhand.store.errors import Conflict, NotFound
from evenhand.store.notices import organisers, preferences
from evenhand.store.problems import links
from evenhand.store.rotas import amendments, duties, swaps
from evenhand.store.rotas.directory import Directory
from evenhand.store.rotas.duties import NamedDuty
from evenhand.store.rotas.events import DutiesChanged
from evenhand.store.rotas.tables import LIVE, Offer, OfferState, Rota, StoredDuty

_GONE = "This is no longer on offer: someone else was first, or it has changed."


class Acting(Protocol):
    """A `Participant`, or a person for whom an organiser acts."""

    @property
    def problem_id(self) -> str: ...
    @property
    def person_id(self) -> str: ...


@dataclass(frozen=True)
class NamedOffer:
    id: str
    state: OfferState
    duty: NamedDuty
    in_return: NamedDuty | None
    giver_id: str | None
    giver: str | None
    taker_id: str | None
    taker: str | None


def make(
    scope: Scope, by: Acting, duty_id: str, to: str | None = None, in_return: str | None = None
) -> Offer:
    """Offer one's own duty to anyone or to one person, or ask for one of theirs in return."""
    directory, row = Directory.of(scope, by.problem_id), _published(scope, by, duty_id)
    if row.person_id != by.person_id:
        raise NotFound
    _require_free(scope, directory, row)
    other = _published(scope, by, in_return) if in_return else None
    if other:
        if (
            other.person_id is None
            or to not in (None, other.person_id)
            or not _to_come(scope, other)
        ):
            raise BadInput.at("in_return", "Choose a duty that the other person still has to do.")
        to = other.person_id
    if to and (to == by.person_id or to not in directory.present):
        raise BadInput.at("to", "Choose someone else who is in this rota.")
    offer = Offer(
        rota_id=directory.rota.id, state=OfferState.OPEN, duty_id=row.id, giver_id=by.person_id
    )
    offer.taker_id, offer.in_return_id = to, other.id if other else None
    if to:
        _check(scope, directory, offer, by.person_id)
    _log(scope, scope.add(offer), "offer.made")
    exchange = f", and offers to take your {_called(directory, other)}" if other else ""
    asks = "asks you to take" if to else "is looking for someone to take"
    asked = [to] if to else [id_ for id_, _ in swaps.takers(scope, row.id)]
    _tell(
        scope,
        directory,
        asked,
        f"{directory.name(by.person_id)} {asks} {_called(directory, row)}{exchange}.",
    )
    return offer


def accept(scope: Scope, by: Acting, offer_id: str) -> Offer:
    offer = _of_own_rota(scope, by, offer_id)
    if offer.giver_id == by.person_id:
        raise Conflict("This is your own offer. You can withdraw it.")
    if offer.state is not OfferState.OPEN:
        raise Conflict(_GONE)
    if offer.taker_id not in (None, by.person_id):
        raise NotFound
    offer.taker_id = by.person_id
    return _agreed(scope, Directory.of(scope, offer.rota_id), offer)


def claim(scope: Scope, by: Acting, duty_id: str) -> Offer:
    """Take a duty that is open."""
    directory, row = Directory.of(scope, by.problem_id), _published(scope, by, duty_id)
    if row.person_id is not None:
        raise Conflict(_GONE)
    _require_free(scope, directory, row)
    offer = Offer(
        rota_id=directory.rota.id, state=OfferState.OPEN, duty_id=row.id, taker_id=by.person_id
    )
    return _agreed(scope, directory, scope.add(offer))


def decline(scope: Scope, by: Acting, offer_id: str) -> Offer:
    """Say no to a request, or take back a claim or an acceptance that still waits for approval."""
    offer = _of_own_rota(scope, by, offer_id)
    if offer.taker_id != by.person_id:
        raise NotFound
    return _end(
        scope, offer, OfferState.DECLINED, [offer.giver_id], "{taker} will not take {duty}."
    )


def withdraw(scope: Scope, by: Acting, offer_id: str) -> Offer:
    offer = _of_own_rota(scope, by, offer_id)
    if (offer.giver_id or offer.taker_id) != by.person_id:
        raise NotFound
    told = [offer.taker_id] if offer.giver_id else []
    return _end(scope, offer, OfferState.WITHDRAWN, told, "{giver} keeps {duty} after all.")


def decide(scope: Scope, offer_id: str, approve: bool) -> Offer:
    """An organiser's answer to a swap that two people have agreed, or to a claim."""
    offer = scope.get(Offer, offer_id)
    scope.require(Role.ORGANISER)
    if offer.state is not OfferState.ACCEPTED:
        raise Conflict(f"This is not waiting for approval: it is {offer.state}.")
    if not approve:
        news = "The organiser did not agree to {taker} taking {duty}, so nothing has changed."
        return _end(scope, offer, OfferState.REJECTED, [offer.giver_id, offer.taker_id], news)
    directory = Directory.of(scope, offer.rota_id)
    if not _stands(scope, directory, offer):
        raise Conflict(_GONE)
    swaps.check(scope, directory, _moves(scope, offer), "")
    return _carry_out(scope, directory, offer)


def lapse(scope: Scope, event: DutiesChanged) -> None:
    ids = [duty.id for duty in event.before]
    touched = or_(Offer.duty_id.in_(ids), Offer.in_return_id.in_(ids))
    live = update(Offer).where(Offer.rota_id == event.rota_id, Offer.state.in_(LIVE), touched)
    scope.session.execute(live.values(state=OfferState.LAPSED))


def listing(scope: Scope, rota: Rota, person_id: str | None = None) -> list[NamedOffer]:
    """Those that still stand. For one person: their own, those to them, and those to anyone."""
    query = select(Offer).where(Offer.rota_id == rota.id, Offer.state.in_(LIVE)).order_by(Offer.id)
    if person_id:
        theirs = or_(
            Offer.giver_id == person_id, Offer.taker_id == person_id, Offer.taker_id.is_(None)
        )
        query = query.where(theirs)
    rows = scope.session.scalars(query).all()
    directory = Directory.of(scope, rota) if rows else None
    return [
        named(scope, directory, row) for row in rows if directory and _stands(scope, directory, row)
    ]


def named(scope: Scope, directory: Directory, offer: Offer) -> NamedOffer:
    duty, *in_return = duties.named(scope, directory, _moves(scope, offer))
    people = (
        offer.giver_id,
        directory.name(offer.giver_id),
        offer.taker_id,
        directory.name(offer.taker_id),
    )
    return NamedOffer(offer.id, offer.state, duty, next(iter(in_return), None), *people)


def _agreed(scope: Scope, directory: Directory, offer: Offer) -> Offer:
    if not _stands(scope, directory, offer):
        raise Conflict(_GONE)
    _check(scope, directory, offer, offer.taker_id)
    if not directory.rota.approve_swaps:
        return _carry_out(scope, directory, offer)
    offer.state = OfferState.ACCEPTED
    _log(scope, offer, "offer.accepted")
    what = _called(directory, scope.get(StoredDuty, offer.duty_id))
    news = f"{directory.name(offer.taker_id)} will take {what}, once the organiser has agreed."
    _tell(scope, directory, [offer.giver_id], news)
    subject = f"A swap in {directory.rota.problem.name} needs your approval"
    organisers.tell(
        scope, directory.rota.id, subject, amendments.said(directory, _moves(scope, offer))
    )
    return offer


def _carry_out(scope: Scope, directory: Directory, offer: Offer) -> Offer:
    offer.state = OfferState.MADE
    amendments.hand_over(scope, directory, _moves(scope, offer))
    return offer


def _end(scope: Scope, offer: Offer, state: OfferState, told: list[str | None], news: str) -> Offer:
    if offer.state not in LIVE:
        raise Conflict(_GONE)
    offer.state, directory = state, Directory.of(scope, offer.rota_id)
    _log(scope, offer, f"offer.{state}")
    what = _called(directory, scope.get(StoredDuty, offer.duty_id))
    giver, taker = directory.name(offer.giver_id), directory.name(offer.taker_id)
    _tell(scope, directory, told, news.format(giver=giver, taker=taker, duty=what))
    return offer


def _moves(scope: Scope, offer: Offer) -> swaps.Moves:
    pairs = (offer.duty_id, offer.taker_id), (offer.in_return_id, offer.giver_id)
    return {scope.get(StoredDuty, duty_id): taker for duty_id, taker in pairs if duty_id}


def _check(scope: Scope, directory: Directory, offer: Offer, asker: str | None) -> None:
    """Where members do not see the group, a refusal says nothing of anyone else's days."""
    for breach in swaps.breaches(scope, directory, _moves(scope, offer)):
        own = directory.rota.members_see_group or breach.people == [directory.name(asker)]
        raise BadInput.at("", breach.would if own else "The rota's rules do not allow this swap.")


def _stands(scope: Scope, directory: Directory, offer: Offer) -> bool:
    there = all(id_ in directory.present for id_ in (offer.giver_id, offer.taker_id) if id_)
    return there and all(_to_come(scope, row) for row in _moves(scope, offer))


def _to_come(scope: Scope, row: StoredDuty) -> bool:
    return row.status.open and not duties.has_closed(row, scope.now)


def _require_free(scope: Scope, directory: Directory, row: StoredDuty) -> None:
    if not _to_come(scope, row):
        raise Conflict(f"It is too late for that: {_called(directory, row)} is under way, or over.")
    live = select(Offer).where(Offer.rota_id == row.rota_id, Offer.state.in_(LIVE))
    if any(
        _stands(scope, directory, o)
        for o in scope.session.scalars(live.where(Offer.duty_id == row.id)).all()
    ):
        raise Conflict("This is on offer already." if row.person_id else _GONE)


def _published(scope: Scope, by: Acting, duty_id: str) -> StoredDuty:
    row = scope.get(StoredDuty, duty_id)
    if row.rota_id != by.problem_id or not row.period.published:
        raise NotFound
    return row


def _of_own_rota(scope: Scope, by: Acting, offer_id: str) -> Offer:
    if (offer := scope.get(Offer, offer_id)).rota_id != by.problem_id:
        raise NotFound
    return offer


def called(duty: Duty) -> str:
    return words.named(duty) + ("" if duty.dated else f" (from {words.day(duty.day)})")


def _called(directory: Directory, row: StoredDuty) -> str:
    return called(directory.duty(row))


def _log(scope: Scope, offer: Offer, action: str) -> None:
    people = {"giver": offer.giver_id, "taker": offer.taker_id}
    scope.log(action, offer.id, rota=offer.rota_id, duty=offer.duty_id, **people)


def _tell(scope: Scope, directory: Directory, people: Sequence[str | None], news: str) -> None:
    wanted = preferences.of_everyone(scope, directory.rota.id)
    for participant in links.participants(scope, directory.rota.id).values():
        if participant.person_id in people and wanted[participant.person_id].digests:
            links.notify(scope, participant, f"A swap in {directory.rota.problem.name}", news)
