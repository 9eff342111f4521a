"""How a subject reaches those above it, which it may not import.

The lower subject defines an event in its `events` module and emits it. A higher one handles it in
its `handlers` module: at once, and in the same transaction, so a handler can refuse by raising.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable
from typing import Any, TypeVar

from evenhand.store.database import Scope

Event = TypeVar("Event")
Handler = Callable[[Scope, Event], None]

_HANDLERS: defaultdict[type, list[Handler[Any]]] = defaultdict(list)


def handles(kind: type[Event]) -> Callable[[Handler[Event]], Handler[Event]]:
    def register(handler: Handler[Event]) -> Handler[Event]:
        _HANDLERS[kind].append(handler)
        return handler

    return register


def emit(scope: Scope, event: object) -> None:
    for handler in _HANDLERS[type(event)]:
        handler(scope, event)
