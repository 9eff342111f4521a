"""The OpenAPI document's common parts, and the page that shows it."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from typing import Any

from apiflask import APIBlueprint, APIFlask
from flask import Response, jsonify, make_response, render_template, request, send_from_directory

from evenhand.formats.data_packages import folder_of
from evenhand.formats.options import Layout, Subject
from evenhand.formats.schema import problem_schema
from evenhand.web.api import naming
from evenhand.web.api.access import PREFIX
from evenhand.web.context import site
from evenhand.web.guards import POLICY

blueprint = APIBlueprint("api_docs", __name__, url_prefix=f"{PREFIX}/docs", enable_openapi=False)

_TEXT, _FLAG, _FILE = (
    {"type": "string"},
    {"type": "boolean"},
    {"type": "string", "format": "binary"},
)
_READING_OPTIONS = {
    "kind": {"enum": ["chores", "goods"]},
    "layout": {"enum": [layout.value for layout in Layout]},
    "case": {"enum": ["match", "ignore"]},
    "decimal": {"enum": [".", ","]},
    **dict.fromkeys(("encoding", "sheet", "share", "mapping", "zone"), _TEXT),
    **dict.fromkeys(("scores", "maximise", "distinct"), _FLAG),
    **{name: {"type": "integer"} for name in ("each", "copies")},
    "as": {"enum": [subject.value for subject in Subject]},
    "negative": {"enum": ["debts", "items"]},
    "takeover": {"type": "string", "format": "date"},
}
_UPLOAD = {
    "type": "object",
    "required": ["file"],
    "properties": {**dict.fromkeys(("file", "items", "costs"), _FILE), **_READING_OPTIONS},
}
_FAULT = {
    "type": "object",
    "required": ["place", "message"],
    "properties": {"place": _TEXT, "message": _TEXT},
}
_ERROR = {
    "type": "object",
    "required": ["title", "status", "detail", "errors"],
    "properties": {
        **dict.fromkeys(("type", "title", "detail"), _TEXT),
        "status": {"type": "integer"},
        "errors": {"type": "array", "items": _FAULT},
    },
}
_ERRORS = {
    "400": "The request cannot be parsed.",
    "401": "No valid token.",
    "403": "The token's role does not allow this.",
    "404": "No such thing in this organisation.",
    "409": "Not possible in the current state.",
    "413": "The body is too large.",
    "422": "Bad input: `errors` has the place and cause of each fault.",
    "429": "Past the rate limit or the queue limit.",
    "503": "The database is not answering.",
}
_TAKE_A_FILE = ("verify_file", "set_photo")
_IDEMPOTENCY_KEY = {
    "name": "Idempotency-Key",
    "in": "header",
    "schema": _TEXT,
    "description": "Sending the same request with the same key returns the first answer.",
}


def install(app: APIFlask) -> None:
    app.config.update(
        OPENAPI_VERSION="3.1.0",
        DESCRIPTION="Divide chores and goods fairly, and prove it.",
        AUTO_SERVERS=False,
        AUTO_404_RESPONSE=False,
        AUTO_VALIDATION_ERROR_RESPONSE=False,
        AUTO_OPERATION_ID=False,
        SECURITY_SCHEMES={"token": {"type": "http", "scheme": "bearer"}},
    )
    app.spec_processor(lambda spec: _complete(spec, app))
    cached: Callable[[], Any] = cache(lambda: app.spec)
    # Where the server is can differ from one request to the next, unlike the rest.
    app.view_functions["openapi.spec"] = lambda: jsonify(
        cached() | {"servers": [{"url": site().public_url or request.script_root or "/"}]}
    )


def _complete(spec: Any, app: APIFlask) -> Any:
    """Add what is the same for every route."""
    spec["components"]["schemas"] |= {
        "Error": _ERROR,
        "Problem": problem_schema(),
        "Upload": _UPLOAD,
    }
    error = {"application/problem+json": {"schema": {"$ref": "#/components/schemas/Error"}}}
    naming.name_operations(spec, app)
    for path, operations in spec["paths"].items():
        for method, operation in operations.items():
            if not path.endswith("/keys"):
                operation["security"] = [{"token": []}]
                for status, description in _ERRORS.items():
                    operation["responses"][status] = {"description": description, "content": error}
            if method == "post":
                operation["parameters"] = [*operation.get("parameters", ()), _IDEMPOTENCY_KEY]
            if operation.pop("x-takes-a-problem", False):
                operation["requestBody"] = {
                    "required": True,
                    "content": {
                        "application/json": {"schema": {"$ref": "#/components/schemas/Problem"}},
                        "multipart/form-data": {"schema": {"$ref": "#/components/schemas/Upload"}},
                    },
                }
            if operation["operationId"] in _TAKE_A_FILE:
                content = {"application/octet-stream": {"schema": _FILE}}
                operation["requestBody"] = {"required": True, "content": content}
            for message in (operation.get("requestBody", {}), *operation["responses"].values()):
                _describe_files(message)
    naming.name_schemas(spec)
    return spec


def _describe_files(message: dict[str, Any]) -> None:
    """Generators know few media types, so whatever is not text is also described as plain bytes."""
    content = message.get("content", {})
    for media_type, described in content.items():
        if not described.get("schema"):
            kind = (
                {"type": "object"}
                if "json" in media_type
                else _TEXT
                if "text/" in media_type
                else _FILE
            )
            content[media_type] = {"schema": kind}
    if any(described["schema"] == _FILE for described in content.values()):
        message["content"] = {"application/octet-stream": {"schema": _FILE}, **content}


@blueprint.get("")
def page() -> Response:
    response = make_response(render_template("api_docs.html"))
    # Swagger UI styles its elements inline. This page shows nothing that a user wrote.
    response.headers["Content-Security-Policy"] = POLICY.replace(
        "style-src", "style-src 'unsafe-inline'"
    )
    return response


@blueprint.get("/<any(css, js):folder>/<name>")
def asset(folder: str, name: str) -> Response:
    swagger = folder_of("flask_openapi3_swagger") / "templates" / "swagger"
    return send_from_directory(swagger / folder, name)
