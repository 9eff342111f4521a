"""Writing to those who can act on a rota."""

from __future__ import annotations

from evenhand.store.accounts.tables import Member, Role
from evenhand.store.database import Scope
from evenhand.store.notices import preferences
from evenhand.store.notices.tables import ORGANISERS
from evenhand.store.outbox import mail


def tell(scope: Scope, rota_id: str, subject: str, news: str, letter_id: str | None = None) -> None:
    if not preferences.of_everyone(scope, rota_id)[ORGANISERS].digests:
        return
    body = f"{news}\n\nThe rota:\n{scope.store.public_url}/rotas/{rota_id}"
    for member in scope.session.scalars(scope.select(Member)):
        if member.role.covers(Role.ORGANISER):
            mail.queue(scope, member.email, subject, body, problem_id=rota_id, letter_id=letter_id)
