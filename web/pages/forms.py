"""Forms that keep what was typed when something is wrong with it."""

from __future__ import annotations

import functools
from collections.abc import Callable
from datetime import UTC, datetime
from enum import StrEnum
from typing import Any, TypeVar

from flask import g, redirect, request, url_for
from werkzeug import Response

from evenhand.formats.faults import Invalid
from evenhand.formats.fields import one_of
from evenhand.formats.numbers import read_whole
from evenhand.solver.errors import BadInput
from evenhand.store.errors import Conflict, TooMany
from evenhand.store.paging import PAGE_SIZE, Cursor
from evenhand.web.errors import STATUSES, faults_of

T = TypeVar("T")
E = TypeVar("E", bound=StrEnum)
View = Callable[..., Any]


def or_again(page: View) -> Callable[[View], View]:
    """If the view refuses, show `page` with the faults. Its fields refill from the request.

    `page` is called with the view's own arguments.
    """

    def decorate(view: View) -> View:
        @functools.wraps(view)
        def attempt(**arguments: Any) -> Any:
            try:
                return view(**arguments)
            except (BadInput, Conflict, TooMany) as error:
                g.faults, g.conflict = faults_of(error), isinstance(error, Conflict)
                return page(**arguments), STATUSES[type(error)]

        return attempt

    return decorate


def go(endpoint: str, **values: Any) -> Response:
    return redirect(url_for(endpoint, **values), 303)


def field(name: str) -> str:
    return request.form.get(name, "")


def read(name: str, reader: Callable[[str], T]) -> T:
    try:
        return reader(field(name))
    except Invalid as invalid:
        raise BadInput.at(name, str(invalid)) from None


def choice(name: str, choices: type[E]) -> E:
    return read(name, one_of(choices))


def whole(name: str, least: int = 0) -> int:
    return read(name, lambda text: read_whole(text, least))


def optional_whole(name: str) -> int | None:
    return whole(name) if field(name) else None


def moment(name: str) -> datetime:
    """A date and time, which the form asks for in UTC."""
    try:
        return datetime.fromisoformat(field(name)).replace(tzinfo=UTC)
    except ValueError:
        raise BadInput.at(name, "Enter a date and a time.") from None


def cursor(limit: int = PAGE_SIZE) -> Cursor:
    return Cursor(request.args.get("after") or None, limit)
