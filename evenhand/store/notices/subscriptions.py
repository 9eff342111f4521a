"""Adding a webhook, perhaps for one rota or problem, of which the outbox knows nothing."""

from __future__ import annotations

from collections.abc import Collection

from evenhand.formats.chat import WebhookFormat
from evenhand.solver.errors import BadInput
from evenhand.store.accounts.tables import Role
from evenhand.store.database import Scope
from evenhand.store.outbox import webhooks
from evenhand.store.outbox.tables import Topic, Webhook
from evenhand.store.problems.tables import StoredProblem
from evenhand.store.rotas.tables import Rota, RotaState


def subscribe(
    scope: Scope,
    url: str,
    topics: Collection[Topic],
    problem_id: str | None,
    format_: WebhookFormat | None,
) -> Webhook:
    scope.require(Role.ADMIN)
    if problem_id and not scope.find(StoredProblem, problem_id):
        raise BadInput.at("problem_id", "There is no such rota or problem.")
    return webhooks.create(scope, url, topics, problem_id, format_)


def rota_names(scope: Scope) -> dict[str, str]:
    """What a webhook can be narrowed to on the page, by id."""
    rotas = scope.select(StoredProblem).join(Rota).where(Rota.state != RotaState.ENDED)
    return {row.id: row.name for row in scope.session.scalars(rotas.order_by(StoredProblem.title))}
