"""Errors as pages, and as `application/problem+json` (RFC 9457) for the API."""

from __future__ import annotations

import logging
from collections.abc import Sequence
from http import HTTPStatus

from apiflask import APIFlask, HTTPError
from flask import Response, jsonify, make_response, render_template, request, session
from flask_wtf.csrf import CSRFError
from sqlalchemy.exc import InterfaceError, OperationalError, TimeoutError
from werkzeug.exceptions import HTTPException, RequestEntityTooLarge

from evenhand.formats.options import MAX_FILE_BYTES
from evenhand.solver.errors import BadInput, EvenhandError, Fault
from evenhand.store.errors import Conflict, Forbidden, NotFound, TooMany
from evenhand.web.context import site

STATUSES = {BadInput: 422, Forbidden: 403, NotFound: 404, Conflict: 409, TooMany: 429}

log = logging.getLogger(__name__)


def install(app: APIFlask) -> None:
    app.register_error_handler(HTTPError, _handle)
    app.register_error_handler(Exception, _handle)


def faults_of(error: EvenhandError) -> Sequence[Fault]:
    return error.faults if isinstance(error, BadInput) else [Fault("", str(error))]


def _handle(error: Exception) -> Response:
    if isinstance(error, HTTPError):  # APIFlask's, from checking a request against its model.
        places = [pair for found in dict(error.detail or {}).values() for pair in found.items()]
        error = BadInput(Fault(place, f"{message}.") for place, said in places for message in said)
    if isinstance(error, EvenhandError) and type(error) in STATUSES:
        return respond(STATUSES[type(error)], str(error), getattr(error, "faults", ()))
    if isinstance(error, RequestEntityTooLarge):
        most = min(request.max_content_length or MAX_FILE_BYTES, MAX_FILE_BYTES)
        size = f"{most // 2**20} MB" if most >= 2**20 else f"{most // 2**10} KB"
        return respond(413, f"The upload passes the limit of {size}.")
    if isinstance(error, CSRFError):
        return respond(400, _why_the_form_failed())
    if isinstance(error, HTTPException):
        response = respond(error.code or 500, error.description or "")
        response.headers.extend(h for h in error.get_headers() if h[0] != "Content-Type")
        return response
    if isinstance(error, OperationalError | InterfaceError | TimeoutError):
        log.warning("The database is not answering", extra={"cause": type(error).__name__})
        return respond(503, "The database is not answering. Try again shortly.")
    log.error("A request failed", exc_info=error, extra={"route": str(request.url_rule)})
    return respond(500, "Something went wrong on the server, and it has been logged.")


def _why_the_form_failed() -> str:
    """A browser keeps no secure cookie from a page that it reached over plain http."""
    address = site().public_url
    if address.startswith("https:") and not request.is_secure and not session:
        return (
            f"Signing in works only at this server's secure address. Open {address}/sign-in. "
            "If you are there already, allow cookies and try again."
        )
    return "This form has expired. Go back, reload the page and try again."


def respond(status: int, detail: str, faults: Sequence[Fault] = ()) -> Response:
    title = HTTPStatus(status).phrase
    if request.path.startswith("/api/"):
        errors = [vars(fault) for fault in faults]
        response = jsonify(
            type="about:blank", title=title, status=status, detail=detail, errors=errors
        )
        response.content_type = "application/problem+json"
    else:
        response = make_response(render_template("error.html", status=status, detail=detail))
    response.status_code = status
    if status in (429, 503):
        response.headers["Retry-After"] = "5"
    return response
