"""The outbox. A message is queued in the transaction that causes it, and a worker sends it."""

from __future__ import annotations

from datetime import timedelta

from sqlalchemy import delete, select, update

from evenhand.store.database import Actor, Scope, Store
from evenhand.store.outbox.tables import Email

MAX_ATTEMPTS = 8


def queue(scope: Scope, recipient: str | None, subject: str, body: str) -> bool:
    """Whether it will be sent: that takes an address, and SMTP to be set up."""
    if not recipient or not scope.store.sends_mail:
        return False
    scope.add(Email(recipient=recipient, subject=subject, body=body, attempts=0, due_at=scope.now))
    scope.rings = max(scope.rings, 1)
    return True


def claim(store: Store) -> Email | None:
    """The next message that is due. Until it is `sent`, it falls due again, ever more slowly."""
    now = store.clock()
    with store.session() as session:
        while email := session.scalar(select(Email).where(Email.due_at <= now).limit(1)):
            unclaimed = update(Email).where(Email.id == email.id, Email.attempts == email.attempts)
            later = now + timedelta(minutes=2**email.attempts)
            taken = unclaimed.values(attempts=Email.attempts + 1, due_at=later).returning(Email.id)
            if session.scalar(taken.execution_options(synchronize_session=False)):
                return email
            session.expunge(email)
    return None


def sent(store: Store, email: Email) -> None:
    with store.session() as session:
        session.execute(delete(Email).where(Email.id == email.id))


def failed(store: Store, email: Email, cause: str) -> None:
    """Give up after the last attempt, and say so in the audit log."""
    if email.attempts + 1 >= MAX_ATTEMPTS:
        with store.writing(Actor.system(email.organisation_id, "worker")) as scope:
            scope.session.execute(delete(Email).where(Email.id == email.id))
            scope.log("email.failed", email.recipient, title=email.subject, cause=cause)
