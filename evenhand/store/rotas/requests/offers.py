"""Duties changing hands without the organiser: offers, requests to swap, and claims.

Each step runs under the organisation's lock, so of two people who accept at once, one wins. What
is agreed about a published duty becomes an amendment, and about a drafted one a pin.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any, Protocol

from sqlalchemy import or_, select, update

from evenhand.solver.errors import BadInput
from evenhand.solver.roster.duties import Duty, Timing, write_duties
from evenhand.store.accounts.tables import Role
from evenhand.store.database import Scope
from evenhand.store.errors import Conflict, NotFound
from evenhand.store.events import emit
from evenhand.store.problems.tables import Naming
from evenhand.store.rotas import amendments, duties
from evenhand.store.rotas.corrections import assignments
from evenhand.store.rotas.directory import Directory
from evenhand.store.rotas.duties import NamedDuty
from evenhand.store.rotas.events import DutiesChanged
from evenhand.store.rotas.requests import open_offers, parts
from evenhand.store.rotas.requests.open_offers import Judge, NamedOffer, called, is_to_come
from evenhand.store.rotas.requests.parts import Part
from evenhand.store.rotas.tables import LIVE, Offer, OfferState, Rota, StoredDraft, StoredDuty

_GONE = "This is no longer on offer: someone else was first, or it has changed."


class Acting(Protocol):
    """A `Participant`, or a person for whom an organiser acts."""

    @property
    def problem_id(self) -> str: ...
    @property
    def person_id(self) -> str: ...


@dataclass(frozen=True)
class OfferChanged:
    """It has been made, or has come to the state that it is in."""

    row: Offer
    offer: NamedOffer


def make(
    scope: Scope,
    by: Acting,
    duty_key: str,
    to: str | None = None,
    in_return: str | None = None,
    part: Part | None = None,
) -> NamedOffer:
    """Offer one's own duty, or a part, to anyone or to one person; or ask for an exchange."""
    directory = Directory.of(scope, by.problem_id)
    duty = shown(scope, directory, duty_key)
    if duty.person_id != by.person_id:
        raise NotFound
    piece = _piece(scope, directory, duty, part) if part and part != Part() else None
    _require_free(scope, directory, duty, whole=piece is None)
    row = Offer(rota_id=directory.rota.id, state=OfferState.OPEN, giver_id=by.person_id)
    row.duty_id, row.drafted = _reference(directory, duty)
    if piece:
        row.part_start, row.part_end = piece.start, piece.end
    if in_return:
        other = shown(scope, directory, in_return)
        if piece:
            raise BadInput.at("in_return", "A part of a duty can be given, but not exchanged.")
        theirs = other.person_id and to in (None, other.person_id)
        if not (theirs and is_to_come(other, scope.now)):
            raise BadInput.at("in_return", "Choose a duty that the other person still has to do.")
        to = other.person_id
        row.in_return_id, row.drafted_in_return = _reference(directory, other)
    if to and (to == by.person_id or to not in directory.present):
        raise BadInput.at("to", "Choose someone else who is in this rota.")
    row.taker_id = to
    offer = _named(scope, directory, scope.add(row))
    if to:
        _check(scope, directory, offer, by.person_id)
    return _announce(scope, row, offer, "offer.made")


def accept(scope: Scope, by: Acting, offer_id: str) -> NamedOffer:
    row = _of_own_rota(scope, by, offer_id)
    if row.giver_id == by.person_id:
        raise Conflict("This is your own offer. You can withdraw it.")
    if row.state is not OfferState.OPEN:
        raise Conflict(_GONE)
    if row.taker_id not in (None, by.person_id):
        raise NotFound
    row.taker_id = by.person_id
    return _agreed(scope, Directory.of(scope, row.rota_id), row)


def claim(scope: Scope, by: Acting, duty_key: str) -> NamedOffer:
    """Take a duty that is open."""
    directory = Directory.of(scope, by.problem_id)
    if not (duty := shown(scope, directory, duty_key)).open:
        raise Conflict(_GONE)
    _require_free(scope, directory, duty)
    row = Offer(rota_id=directory.rota.id, state=OfferState.OPEN, taker_id=by.person_id)
    row.duty_id, row.drafted = _reference(directory, duty)
    return _agreed(scope, directory, scope.add(row))


def decline(scope: Scope, by: Acting, offer_id: str) -> NamedOffer:
    """Say no to a request, or take back a claim or an acceptance that still waits for approval."""
    row = _of_own_rota(scope, by, offer_id)
    if row.taker_id != by.person_id:
        raise NotFound
    return _end(scope, row, OfferState.DECLINED)


def withdraw(scope: Scope, by: Acting, offer_id: str) -> NamedOffer:
    row = _of_own_rota(scope, by, offer_id)
    if (row.giver_id or row.taker_id) != by.person_id:
        raise NotFound
    return _end(scope, row, OfferState.WITHDRAWN)


def decide(scope: Scope, offer_id: str, approve: bool) -> NamedOffer:
    """An organiser's answer to a swap that two people have agreed, or to a claim."""
    row = scope.get(Offer, offer_id)
    scope.require(Role.ORGANISER)
    if row.state is not OfferState.ACCEPTED:
        raise Conflict(f"This is not waiting for approval: it is {row.state}.")
    if not approve:
        return _end(scope, row, OfferState.REJECTED)
    directory = Directory.of(scope, row.rota_id)
    _check(scope, directory, offer := _named(scope, directory, row), None)
    return _carry_out(scope, directory, row, offer)


def lapse(scope: Scope, event: DutiesChanged) -> None:
    ids = [duty.id for duty in event.before]
    touched = or_(Offer.duty_id.in_(ids), Offer.in_return_id.in_(ids))
    live = update(Offer).where(Offer.rota_id == event.rota_id, Offer.state.in_(LIVE), touched)
    scope.session.execute(live.values(state=OfferState.LAPSED))


def listing(scope: Scope, rota: Rota) -> list[NamedOffer]:
    """Those that still stand."""
    return open_offers.among(scope, Directory.of(scope, rota))


def rota_of(scope: Scope, duty_key: str) -> str:
    """A drafted duty's key begins with the id of its item."""
    if row := scope.find(StoredDuty, duty_key):
        return row.rota_id
    item = select(Naming.problem_id).where(Naming.id == duty_key.partition("-")[0]).limit(1)
    return scope.get(Rota, scope.session.scalar(item) or "").id


def shown(scope: Scope, directory: Directory, key: str) -> NamedDuty:
    """A published duty or a drafted one. Members do not see a period that waits for review."""
    duty = duties.by_key(scope, directory.rota, key)
    if not (duty.published or duty.draft):
        raise NotFound("This period waits for review, so its duties cannot be swapped yet.")
    return duty


def _piece(scope: Scope, directory: Directory, duty: NamedDuty, part: Part) -> Duty | None:
    """None if that is the whole duty."""
    if duty.timing is not Timing.CLOCK:
        raise BadInput.at("from", "This has no set times, so it can only be handed over whole.")
    if duty.id is None:
        raise BadInput.at("from", "A part of a duty can be handed over once it is published.")
    if duty.end <= scope.now or not duty.status.open:
        raise Conflict(f"It is too late for that: {called(duty)} is over.")
    now = directory.local(scope.now.replace(second=0, microsecond=0))
    start, end = (moment and directory.local(moment) for moment in (part.start, part.end))
    if end and end <= scope.now:
        raise BadInput.at("until", "That time has passed. Only an organiser can change the past.")
    piece = parts.cut(duty.plain, Part(max(start or now, now), end))
    return piece if piece.slot != duty.slot or duty.start <= scope.now else None


def _reference(directory: Directory, duty: NamedDuty) -> tuple[str | None, dict[str, Any] | None]:
    return (duty.id, None) if duty.id else (None, write_duties([directory.by_ids(duty.plain)])[0])


def _agreed(scope: Scope, directory: Directory, row: Offer) -> NamedOffer:
    _check(scope, directory, offer := _named(scope, directory, row), row.taker_id)
    if not directory.rota.approve_swaps:
        return _carry_out(scope, directory, row, offer)
    row.state = OfferState.ACCEPTED
    return _announce(scope, row, offer, "offer.accepted")


def _carry_out(scope: Scope, directory: Directory, row: Offer, offer: NamedOffer) -> NamedOffer:
    row.state = OfferState.MADE
    moves = dict(zip(offer.duties, (offer.taker_id, offer.giver_id), strict=False))
    if published := {scope.get(StoredDuty, d.id): to for d, to in moves.items() if d.id}:
        part = Part(offer.part.start, offer.part.end) if offer.part else None
        amendments.hand_over(scope, directory, published, part=part)
    if drafted := {duty: to for duty, to in moves.items() if duty.draft}:
        assignments.pin(scope, directory, _crews_of(scope, directory, drafted) | drafted)
    return _announce(scope, row, offer, "offer.carried_out")


def _crews_of(
    scope: Scope, directory: Directory, drafted: Iterable[NamedDuty]
) -> dict[NamedDuty, str | None]:
    """Those who serve beside a giver. Unless they are pinned too, the giver can get their place."""
    crews: dict[NamedDuty, str | None] = {}
    for duty in (duty for duty in drafted if duty.person and duty.dated):
        draft = scope.get(StoredDraft, duty.draft_id or "")
        for other in duties.of_draft(directory, draft):
            beside = other.occurrence == duty.occurrence and other.slot != duty.slot
            if beside and other.person_id in directory.present and not (other.pinned or other.mark):
                crews[other] = other.person_id
    return crews


def _end(scope: Scope, row: Offer, state: OfferState) -> NamedOffer:
    if row.state not in LIVE:
        raise Conflict(_GONE)
    offer = _named(scope, Directory.of(scope, row.rota_id), row)
    row.state = state
    return _announce(scope, row, offer, f"offer.{state}")


def _check(scope: Scope, directory: Directory, offer: NamedOffer, asker: str | None) -> None:
    """Where members do not see the group, a refusal tells one nothing of another's days."""
    if not (offer.stands and offer.taker_id):
        raise Conflict(_GONE)
    for breach in Judge(scope, directory, offer.duties).breaches(offer, offer.taker_id):
        own = breach.people == [directory.name(asker)]
        told = own or asker is None or directory.rota.members_see_group
        raise BadInput.at("", breach.would if told else "The rota's rules do not allow this swap.")


def _require_free(scope: Scope, directory: Directory, duty: NamedDuty, whole: bool = True) -> None:
    if whole and not is_to_come(duty, scope.now):
        raise Conflict(f"It is too late for that: {called(duty)} is under way, or over.")
    theirs = open_offers.among(scope, directory, Offer.giver_id == duty.person_id)
    if any(offer.duty.key == duty.key for offer in theirs):
        raise Conflict("This is on offer already." if duty.person_id else _GONE)


def _of_own_rota(scope: Scope, by: Acting, offer_id: str) -> Offer:
    if (row := scope.get(Offer, offer_id)).rota_id != by.problem_id:
        raise NotFound
    return row


def _named(scope: Scope, directory: Directory, row: Offer) -> NamedOffer:
    return open_offers.named(scope, directory, [row])[0]


def _announce(scope: Scope, row: Offer, offer: NamedOffer, action: str) -> NamedOffer:
    people = {"giver": row.giver_id, "taker": row.taker_id}
    scope.log(action, row.id, rota=row.rota_id, duty=offer.duty.key, **people)
    offer = replace(offer, state=row.state)
    emit(scope, OfferChanged(row, offer))
    return offer
