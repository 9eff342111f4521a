"""What a person does by email alone: ask for a lost link, and confirm an address."""

from __future__ import annotations

import secrets
from collections import defaultdict
from datetime import timedelta

from sqlalchemy import delete, select

from evenhand.store import texts
from evenhand.store.accounts import throttle
from evenhand.store.database import Actor, Scope, Store
from evenhand.store.errors import Conflict, NotFound
from evenhand.store.outbox import mail
from evenhand.store.people.tables import UnconfirmedAddress
from evenhand.store.problems import individuals, links
from evenhand.store.problems.tables import Individual, Participant, StoredProblem

CONFIRMATION_LIFE = timedelta(days=1)
MAILS_PER_WINDOW, REQUESTS_PER_CLIENT = 3, 100


def email_lost_links(store: Store, email: str, client: str) -> None:
    """Says nothing of whether the address is anybody's."""
    throttle.count_attempt(store, f"lost link from {client}", REQUESTS_PER_CLIENT)
    address = texts.known_email("email", email)[0]
    throttle.count_attempt(store, f"lost link {address}", MAILS_PER_WINDOW)
    email_links(store, email)


def email_links(store: Store, email: str) -> None:
    """One email for each person who has this address. The caller limits how often."""
    theirs = Participant.email.in_(texts.known_email("email", email))
    working = select(Participant).where(theirs, Participant.link_hash.is_not(None))
    with store.session() as session:
        found = session.scalars(working.order_by(Participant.id)).all() if store.sends_mail else ()
    people = defaultdict[str, dict[str, str]](dict)
    for one in found:
        people[one.organisation_id].setdefault(one.individual_id or one.id, one.id)
    for organisation, firsts in people.items():
        with store.writing(Actor.system(organisation, "lost link form")) as scope:
            for participant in filter(None, (scope.find(Participant, n) for n in firsts.values())):
                _send_again(scope, participant)


def _send_again(scope: Scope, participant: Participant) -> None:
    everywhere = (one for one in individuals.everywhere(scope, participant) if one.link_hash)
    names = "\n".join(f"- {scope.get(StoredProblem, one.problem_id).name}" for one in everywhere)
    news = (
        f"Somebody asked for your link to be sent again. It opens:\n{names}\n\n"
        "If it was not you, there is nothing to do: nobody else has been sent it."
    )
    links.notify(scope, participant, f"Your link to {scope.organisation.name}", news, whole=True)


def limit_mail(store: Store, participant: Participant) -> None:
    """Call this before anything that has a participant's link send an email on request."""
    throttle.count_attempt(store, f"mail for {participant.id}", MAILS_PER_WINDOW)


def propose(scope: Scope, holder: links.Holder, email: str) -> None:
    """Ask whether the address is theirs, for all that their link opens. An earlier request ends."""
    participant = holder.participant
    participant, address = scope.get(Participant, participant.id), texts.email("email", email)
    if not scope.store.sends_mail:
        raise Conflict("This server sends no email, so it cannot confirm an address.")
    link = scope.get(Individual, holder.individual_id) if holder.individual_id else participant
    earlier = UnconfirmedAddress.link_hash == link.link_hash
    expired = UnconfirmedAddress.expires_at <= scope.now
    own = UnconfirmedAddress.organisation_id == scope.actor.organisation_id
    scope.session.execute(delete(UnconfirmedAddress).where(own, earlier | expired))
    secret, row = secrets.token_urlsafe(32), scope.get(StoredProblem, participant.problem_id)
    scope.add(
        UnconfirmedAddress(
            problem_id=row.id,
            link_hash=link.link_hash,
            email=address,
            hash=texts.fingerprint(secret),
            expires_at=scope.now + CONFIRMATION_LIFE,
        )
    )
    body = (
        f"{participant.name}, of {row.name} at {scope.organisation.name}, has asked for their "
        "emails to come to this address. If that is you, confirm it within a day:\n"
        f"{scope.store.public_url}/confirm/{secret}\n\nIf it is not you, ignore this."
    )
    mail.queue(scope, address, f"Confirm your address for {row.name}", body, problem_id=row.id)


def unconfirmed(store: Store, secret: str) -> tuple[UnconfirmedAddress, Participant]:
    query = select(UnconfirmedAddress, Participant).where(
        UnconfirmedAddress.hash == texts.fingerprint(secret),
        UnconfirmedAddress.expires_at > store.clock(),
        UnconfirmedAddress.problem_id == Participant.problem_id,
        Participant.link_hash.is_not(None),
        UnconfirmedAddress.link_hash.in_([Participant.link_hash, Individual.link_hash]),
    )
    query = query.outerjoin_from(Participant, Individual)
    with store.session() as session:
        if found := session.execute(query).first():
            return found[0], found[1]
    raise NotFound("This link has been used or has expired. Type your address on your page again.")


def confirm(store: Store, secret: str) -> None:
    """The old address is told of the change, and the new one is sent their link."""
    typed, holder = unconfirmed(store, secret)
    with store.writing(links.actor_of(holder)) as scope:
        scope.session.delete(scope.get(UnconfirmedAddress, typed.id))
        participant = scope.get(Participant, holder.id)
        whole = typed.link_hash != participant.link_hash
        theirs = individuals.everywhere(scope, participant) if whole else [participant]
        for one in (one for one in theirs if one.email != typed.email):
            name = scope.get(StoredProblem, one.problem_id).name
            news = (
                f"The emails of {name} for {one.name} now go to another address. If that "
                "was not your doing, somebody else has your link: tell the organiser."
            )
            subject = f"Your address for {name} has changed"
            mail.queue(scope, one.email, subject, news, problem_id=one.problem_id)
        links.set_addresses(scope, dict.fromkeys(theirs, typed.email))
        news = "Your address is confirmed."
        if whole:
            news += " Your link to everything, and its calendar feed, may be new: use this one."
        name = scope.get(StoredProblem, participant.problem_id).name
        links.notify(scope, participant, f"Your link to {name}", news, whole=whole)
