"""Forms that keep what was typed when something is wrong with it."""

from __future__ import annotations

import functools
import hashlib
import re
import secrets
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
from evenhand.store.database import Scope
from evenhand.store.errors import Conflict, TooMany
from evenhand.store.jobs import idempotency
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


def form_key() -> str:
    """Names one filling-in of a page. It lasts through faults, and a script keeps it on Back."""
    return g.setdefault("form_key", field("once") or secrets.token_urlsafe(12))


def once(scope: Scope, create: Callable[[], str]) -> str:
    """The id that `create` gives, or that it gave when this same form was first saved."""
    if not field("once"):
        return create()

    def first_time() -> dict[str, str]:
        return {"id": create(), "posted": posted}

    posted = _fingerprint()
    first = idempotency.once(scope, f"{field('once')} {request.path}", "a form", first_time)
    if first["posted"] != posted:
        g.form_key = secrets.token_urlsafe(12)
        raise Conflict(
            "You have saved this form once already. To change what you saved, open it from the "
            "list. To make a second one, save again."
        )
    return first["id"]


def _fingerprint() -> str:
    typed = [pair for pair in request.form.items(multi=True) if pair[0] != "csrf_token"]
    digest = hashlib.sha256(ascii(typed).encode())
    for _, file in request.files.items(multi=True):
        file.seek(0)
        digest.update(file.read())
        file.seek(0)
    return digest.hexdigest()


def go(endpoint: str, **values: Any) -> Response:
    return redirect(url_for(endpoint, **values), 303)


def field(name: str) -> str:
    return request.form.get(name, "")


def read(name: str, reader: Callable[[str], T]) -> T:
    try:
        return reader(field(name))
    except Invalid as invalid:
        raise BadInput.at(name, str(invalid)) from None


def ungrouped(text: str) -> str:
    """`30,000` is in doubt in a file from anywhere, but these pages are in English."""
    return text.replace(",", "") if re.fullmatch(r"\s*-?[1-9]\d{0,2},\d{3}\s*", text) else text


def choice(name: str, choices: type[E]) -> E:
    return read(name, one_of(choices))


def whole(name: str, least: int = 0) -> int:
    return read(name, lambda text: read_whole(ungrouped(text), least))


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
