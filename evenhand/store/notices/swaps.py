"""Telling people of offers, and saying truly whom one has reached."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from sqlalchemy import select

from evenhand.store.database import Scope, Store
from evenhand.store.notices import organisers, preferences
from evenhand.store.problems import links
from evenhand.store.problems.tables import Participant
from evenhand.store.rotas.directory import Directory
from evenhand.store.rotas.requests import open_offers
from evenhand.store.rotas.requests.offers import OfferChanged
from evenhand.store.rotas.requests.open_offers import Judge, NamedOffer, called
from evenhand.store.rotas.tables import Offer, OfferState, Rota

AT_ONCE = 20
"""How many people are tried and written to in one transaction, which holds the lock meanwhile."""


@dataclass(frozen=True)
class Reach:
    """Of the people whom an offer is to, by name."""

    takers: Sequence[str]
    """Those who could take it."""
    emailed: Sequence[str]
    """Those of the takers who are sent it. The others see it only on their page."""


def reach(scope: Scope, directory: Directory, offer: NamedOffer) -> Reach:
    asked = [offer.taker_id] if offer.taker_id else list(directory.present)
    takers = Judge(scope, directory, offer.duties).takers(offer, asked)
    emailed = _listening(scope, directory.rota.id, takers)
    return Reach([directory.people.latest[id_] for id_ in takers], [one.name for one in emailed])


def follow(scope: Scope, event: OfferChanged) -> None:
    row, offer, rota = event.row, event.offer, scope.get(Rota, event.row.rota_id)
    giver, taker, what = offer.giver_id, offer.taker_id, offer.what
    back = f", and offers to take your {called(offer.in_return)}" if offer.in_return else ""
    row.unasked = None
    match offer.state:
        case OfferState.OPEN if taker is None:
            directory = Directory.of(scope, rota)
            row.unasked = [one.person_id for one in _listening(scope, rota.id, directory.present)]
            _ask_some(scope, directory, row, offer)
        case OfferState.OPEN:
            _tell(scope, rota, [taker], f"{offer.giver} asks you to take {what}{back}.")
        case OfferState.ACCEPTED:
            news = f"{offer.taker} will take {what}, once the organiser has agreed."
            _tell(scope, rota, [giver], news)
            subject = f"A swap in {rota.problem.name} needs your approval"
            organisers.tell(scope, rota.id, subject, offer.said)
        case OfferState.MADE if offer.drafted:  # A published duty's change is in their digests.
            back = f", and {offer.giver} takes {called(offer.in_return)}" if offer.in_return else ""
            news = (
                f"It is agreed that {offer.taker} takes {what}{back}. The drafts will keep to that."
            )
            _tell(scope, rota, [giver, taker], news)
        case OfferState.DECLINED:
            _tell(scope, rota, [giver], f"{offer.taker} will not take {what}.")
        case OfferState.WITHDRAWN if giver:
            _tell(scope, rota, [taker], f"{offer.giver} keeps {what} after all.")
        case OfferState.REJECTED:
            news = f"The organiser did not agree to {offer.taker} taking {what}"
            _tell(scope, rota, [giver, taker], f"{news}, so nothing has changed.")


def with_people_to_ask(store: Store) -> list[tuple[str, str]]:
    """The organisation and id of each offer that `ask_more` has work for."""
    query = select(Offer.organisation_id, Offer.id).where(Offer.unasked.is_not(None))
    with store.session() as session:
        return [(organisation, offer) for organisation, offer in session.execute(query)]


def ask_more(scope: Scope, offer_id: str) -> None:
    row = scope.get(Offer, offer_id)
    directory = Directory.of(scope, row.rota_id)
    [offer] = open_offers.named(scope, directory, [row])
    if not (offer.stands and offer.state is OfferState.OPEN):
        row.unasked = None
        return
    # As the giver, so that it counts against the mail that one person can cause.
    giver = links.participants(scope, row.rota_id).get(offer.giver or "")
    _ask_some(
        replace(scope, actor=links.actor_of(giver)) if giver else scope, directory, row, offer
    )


def _ask_some(scope: Scope, directory: Directory, row: Offer, offer: NamedOffer) -> None:
    waiting = row.unasked or []
    row.unasked = waiting[AT_ONCE:] or None
    if takers := Judge(scope, directory, offer.duties).takers(offer, waiting[:AT_ONCE]):
        news = f"{offer.giver} is looking for someone to take {offer.what}."
        _tell(scope, directory.rota, takers, news)


def _tell(scope: Scope, rota: Rota, people: Iterable[str | None], news: str) -> None:
    for participant in _listening(scope, rota.id, people):
        links.notify(scope, participant, f"A swap in {rota.problem.name}", news)


def _listening(scope: Scope, rota_id: str, people: Iterable[str | None]) -> list[Participant]:
    """Those of these people, by id, who can be emailed and have not turned that off."""
    wanted, ids = preferences.of_everyone(scope, rota_id), set(people)
    return [
        one
        for one in links.participants(scope, rota_id).values()
        if one.person_id in ids and links.can_be_told(scope, one) and wanted[one.person_id].digests
    ]
