"""What a rota does when something happens in a subject below it."""

from __future__ import annotations

from evenhand.store.database import Scope
from evenhand.store.events import handles
from evenhand.store.jobs.events import Reviewed
from evenhand.store.problems.events import Revised
from evenhand.store.rotas import edits, publishing
from evenhand.store.rotas.tables import Rota


@handles(Revised)
def _follow_the_problem(scope: Scope, event: Revised) -> None:
    if rota := scope.find(Rota, event.row.id):
        edits.follow(scope, rota, event.old, event.old_ids, event.new, event.ids)


@handles(Reviewed)
def _follow_the_verdict(scope: Scope, event: Reviewed) -> None:
    if event.job.period_id:
        publishing.reviewed(scope, event.job)
