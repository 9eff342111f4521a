"""The Flask application."""

from __future__ import annotations

import logging
import time
from importlib import metadata
from typing import Any

from apiflask import APIFlask
from flask import Request, Response, g, request

from evenhand.formats.encoding import decode
from evenhand.formats.faults import Faults
from evenhand.formats.json_text import parse_json
from evenhand.formats.options import MAX_FILE_BYTES
from evenhand.web import api, errors, guards, operations, pages
from evenhand.web.context import Site

log = logging.getLogger(__name__)


class _Request(Request):
    def get_json(self, *_: Any, **__: Any) -> Any:
        """Exact decimals, and a `BadInput` that gives the place of a fault."""
        self.max_content_length = MAX_FILE_BYTES
        text = decode(self.get_data(), Faults(), "utf-8")
        return parse_json(text) if text.strip() else {}


def create_app(site: Site) -> APIFlask:
    app = APIFlask(
        "evenhand.web",
        title="Evenhand",
        version=metadata.version("evenhand"),
        spec_path=f"{api.PREFIX}/openapi.json",
        docs_path=None,
        json_errors=False,
    )
    app.extensions["evenhand"] = site
    app.request_class = _Request
    app.json.sort_keys = False  # type: ignore[attr-defined]
    # The upload page sends a file back in base64. It is the reader that enforces the limit itself.
    room = MAX_FILE_BYTES * 3 // 2
    app.config.update(MAX_CONTENT_LENGTH=room, MAX_FORM_MEMORY_SIZE=room, MAX_FORM_PARTS=10_000)
    app.before_request(_note_start)
    app.after_request(_log_request)
    guards.install(app, site)
    errors.install(app)
    api.install(app, site)
    pages.install(app)
    app.register_blueprint(operations.blueprint)
    return app


def _note_start() -> None:
    g.started = time.monotonic()


def _log_request(response: Response) -> Response:
    """The route's pattern and not its path, which may hold a private link."""
    if request.blueprint != operations.blueprint.name and request.endpoint != "static":
        ids = {
            key: value for key, value in (request.view_args or {}).items() if key.endswith("_id")
        }
        seconds = round(time.monotonic() - g.started, 3)
        details = {"status": response.status_code, "seconds": seconds, **ids}
        log.info("%s %s", request.method, request.url_rule or "(no route)", extra=details)
    return response
