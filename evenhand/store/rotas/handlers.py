"""What a rota does when something happens in a subject below it."""

from __future__ import annotations

from evenhand.store.database import Scope
from evenhand.store.events import handles
from evenhand.store.jobs.events import Reviewed
from evenhand.store.rotas import publishing


@handles(Reviewed)
def _follow_the_verdict(scope: Scope, event: Reviewed) -> None:
    if event.job.period_id:
        publishing.reviewed(scope, event.job)
