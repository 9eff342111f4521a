"""What an estate does when something happens to one of its results."""

from __future__ import annotations

from evenhand.store.database import Scope
from evenhand.store.errors import Conflict
from evenhand.store.estates import amendments
from evenhand.store.events import handles
from evenhand.store.jobs.events import Publishing


@handles(Publishing)
def _refuse_an_overtaken_amendment(scope: Scope, event: Publishing) -> None:
    if amendments.is_overtaken(scope, event.job):
        raise Conflict(
            "This amends a result that is no longer the published one, so it would undo what has "
            "been done since. Enter it again, on the published one."
        )
