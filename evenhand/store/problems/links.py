"""Private links: issued, sent, followed and revoked.

A participant's link opens one problem, and never another. An individual's link opens all of
theirs, so no other link ever shows it. `SECRET.ID` is the latter, turned to one participant.
"""

from __future__ import annotations

import base64
import secrets
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from typing import Literal, Protocol

from sqlalchemy import select

from evenhand.store import texts
from evenhand.store.accounts.tables import Role
from evenhand.store.database import Actor, Scope, Store
from evenhand.store.errors import NotFound
from evenhand.store.events import emit
from evenhand.store.outbox import mail
from evenhand.store.problems import individuals
from evenhand.store.problems.identities import Identities
from evenhand.store.problems.tables import Individual, Participant, StoredProblem

Purpose = Literal["link", "feed"]
"""A feed's address is handed to calendar services, so it is a secret of its own that only reads."""


DEAD = "This link does not work any more. Ask the organiser for a new one."


@dataclass(frozen=True)
class AddressesChanged:
    before: Mapping[Participant, str | None]


@dataclass(frozen=True)
class Holder:
    """Whoever has followed a link."""

    participant: Participant
    individual_id: str | None = None
    """Only if the link is the individual's own."""
    whole: bool = False
    """Whether it is to all their problems at once. Then `participant` is merely the first."""


class _HasNonce(Protocol):
    @property
    def nonce(self) -> str: ...


def participants(scope: Scope, problem_id: str) -> dict[str, Participant]:
    """By their latest names."""
    query = scope.select(Participant).where(Participant.problem_id == problem_id)
    rows = scope.session.scalars(query.execution_options(populate_existing=True))
    return {participant.name: participant for participant in rows}


def for_organiser(scope: Scope, row: StoredProblem) -> dict[str, Participant]:
    """Whoever sees a link can act as its participant, so an auditor does not."""
    scope.require(Role.ORGANISER)
    return participants(scope, row.id)


def issue(scope: Scope, row: StoredProblem, names: Iterable[str]) -> dict[str, Participant]:
    """Give each of these people a link, unless they have one that works."""
    known, ids = for_organiser(scope, row), Identities.of(scope.session, row.id).ids()
    for name in names:
        if name not in known:
            known[name] = scope.add(Participant(problem_id=row.id, person_id=ids[name]))
        if (participant := known[name]).link_hash is None:
            participant.nonce = secrets.token_hex(16)
            _arm(scope.store, participant)
            if participant.individual_id:  # It may have been seen with the one that was revoked.
                individuals.end_link(scope.get(Individual, participant.individual_id))
            scope.log("link.issued", row.id, person=name)
    return participants(scope, row.id)


def revoke(scope: Scope, participant_id: str) -> Participant:
    participant = scope.get(Participant, participant_id)
    scope.require(Role.ORGANISER)
    participant.link_hash = participant.feed_hash = None
    scope.log("link.revoked", participant.problem_id, person=participant.name)
    return participant


def set_addresses(scope: Scope, addresses: Mapping[Participant, str | None]) -> None:
    """Give all of a problem's at once: two people who share one are then never taken for one."""
    before = {one: one.email for one, address in addresses.items() if one.email != address}
    for one in before:
        one.email = addresses[one]
        scope.log("link.addressed", one.problem_id, person=one.name, email=one.email)
    if before:
        emit(scope, AddressesChanged(before))


def send(scope: Scope, participant_id: str, email: str, place: str = "email") -> bool:
    """Keep the address for later notices, and email the link if SMTP is set up."""
    participant = scope.get(Participant, participant_id)
    row = scope.get(StoredProblem, participant.problem_id)
    issue(scope, row, [participant.name])
    set_addresses(scope, {participant: texts.email(place, email)})
    news = (
        f"{scope.organisation.name} has put you in {row.name}. Your link needs no account or "
        "password. With it you say what you would rather have, and see what you are given and "
        "why. In a rota, you also swap duties, say when you are away, and get a calendar feed."
    )
    return notify(scope, participant, f"Your link to {row.name}", news)


def notify(
    scope: Scope,
    participant: Participant,
    subject: str,
    news: str,
    letter_id: str | None = None,
    *,
    whole: bool = False,
) -> bool:
    """Email them with their link, and say if it will be sent. `whole` news is of all they have."""
    if not can_be_told(scope, participant):
        return False
    own, to_all = address_of(scope.store, participant), link_to_all(scope, participant)
    link = to_all if to_all and whole else own
    body = f"Hello {participant.name},\n\n{news}\n\nThis link is yours alone:\n{link}"
    if to_all and not whole:
        body += f"\n\nSo is this one, to all you have with {scope.organisation.name}:\n{to_all}"
    return mail.queue(
        scope,
        participant.email,
        subject,
        body,
        problem_id=participant.problem_id,
        letter_id=letter_id,
    )


def can_be_told(scope: Scope, participant: Participant) -> bool:
    return bool(scope.store.sends_mail and participant.email and participant.link_hash)


def link_to_all(scope: Scope, participant: Participant) -> str | None:
    """The individual's link, if they are in several problems. From now on it works."""
    id_ = participant.individual_id
    if id_ is None or len(individuals.opened(scope, id_)) < 2:
        return None
    _arm(scope.store, individual := scope.get(Individual, id_))
    return address_of(scope.store, individual)


def keep_only(scope: Scope, problem_id: str, people: Collection[str]) -> None:
    """End the links of all but the people with these ids."""
    for name, participant in participants(scope, problem_id).items():
        if participant.person_id not in people:
            scope.session.delete(participant)
            scope.log("link.revoked", problem_id, person=name)


def secret(store: Store, link: _HasNonce, purpose: Purpose = "link") -> str:
    derived = store.keyring.derive(f"{purpose} {link.nonce}")
    return base64.urlsafe_b64encode(derived[:24]).decode()


def address_of(store: Store, link: _HasNonce) -> str:
    return f"{store.public_url}/p/{secret(store, link)}"


def _arm(store: Store, link: Participant | Individual) -> None:
    link.link_hash = texts.fingerprint(secret(store, link))
    link.feed_hash = texts.fingerprint(secret(store, link, "feed"))


def holder(store: Store, link: str, purpose: Purpose = "link") -> Holder:
    own, _, participant_id = link.partition(".")
    column, hash_ = f"{purpose}_hash", texts.fingerprint(own)
    direct = select(Participant).where(getattr(Participant, column) == hash_)
    theirs = select(Participant).join(Individual).where(getattr(Individual, column) == hash_)
    theirs = theirs.where(Participant.link_hash.is_not(None)).order_by(Participant.id)
    with store.session() as session:
        if own == link and (participant := session.scalar(direct)):
            return Holder(participant)
        for participant in session.scalars(theirs):
            if own == link or participant.id == participant_id:
                return Holder(participant, participant.individual_id, whole=own == link)
    raise NotFound(DEAD)


def actor_of(participant: Participant) -> Actor:
    return Actor(
        participant.organisation_id,
        f"participant {participant.name}",
        Role.PARTICIPANT,
        participant.id,
    )
