"""Participants' private links: issued, sent, followed and revoked."""

from __future__ import annotations

import base64
import secrets
from collections.abc import Collection, Iterable
from typing import Literal, Protocol

from sqlalchemy import select

from evenhand.store import texts
from evenhand.store.accounts.tables import Role
from evenhand.store.database import Actor, Scope, Store
from evenhand.store.errors import NotFound
from evenhand.store.outbox import mail
from evenhand.store.problems.identities import Identities
from evenhand.store.problems.tables import Participant, StoredProblem

Purpose = Literal["link", "feed"]
"""A feed's address is handed to calendar services, so it is a secret of its own that only reads."""


DEAD = "This link does not work any more. Ask the organiser for a new one."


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
            participant.link_hash = texts.fingerprint(secret(scope.store, participant))
            participant.feed_hash = texts.fingerprint(secret(scope.store, participant, "feed"))
            scope.log("link.issued", row.id, person=name)
    return participants(scope, row.id)


def revoke(scope: Scope, participant_id: str) -> Participant:
    participant = scope.get(Participant, participant_id)
    scope.require(Role.ORGANISER)
    participant.link_hash = participant.feed_hash = None
    scope.log("link.revoked", participant.problem_id, person=participant.name)
    return participant


def send(scope: Scope, participant_id: str, email: str, place: str = "email") -> bool:
    """Keep the address for later notices, and email the link if SMTP is set up."""
    participant = scope.get(Participant, participant_id)
    row = scope.get(StoredProblem, participant.problem_id)
    issue(scope, row, [participant.name])
    participant.email = texts.email(place, email)
    scope.log("link.addressed", row.id, person=participant.name, email=participant.email)
    news = f"{scope.organisation.name} asks you to rank the items of {row.name}."
    return notify(scope, participant, f"Your ranking for {row.name}", news)


def notify(
    scope: Scope, participant: Participant, subject: str, news: str, letter_id: str | None = None
) -> bool:
    if participant.link_hash is None:
        return False
    link = f"{scope.store.public_url}/p/{secret(scope.store, participant)}"
    body = f"Hello {participant.name},\n\n{news}\n\nThis link is yours alone:\n{link}"
    return mail.queue(
        scope,
        participant.email,
        subject,
        body,
        problem_id=participant.problem_id,
        letter_id=letter_id,
    )


def keep_only(scope: Scope, problem_id: str, people: Collection[str]) -> None:
    """End the links of all but the people with these ids."""
    for name, participant in participants(scope, problem_id).items():
        if participant.person_id not in people:
            scope.session.delete(participant)
            scope.log("link.revoked", problem_id, person=name)


def secret(store: Store, link: _HasNonce, purpose: Purpose = "link") -> str:
    derived = store.keyring.derive(f"{purpose} {link.nonce}")
    return base64.urlsafe_b64encode(derived[:24]).decode()


def holder(store: Store, link: str, purpose: Purpose = "link") -> Participant:
    column = Participant.link_hash if purpose == "link" else Participant.feed_hash
    with store.session() as session:
        participant = session.scalar(select(Participant).where(column == texts.fingerprint(link)))
    if participant is None:
        raise NotFound(DEAD)
    return participant


def actor_of(participant: Participant) -> Actor:
    return Actor(
        participant.organisation_id,
        f"participant {participant.name}",
        Role.PARTICIPANT,
        participant.id,
    )
