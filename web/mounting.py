"""Living under a sub-path of another site, such as https://example.org/rota."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property
from urllib.parse import unquote_to_bytes, urlsplit
from wsgiref.types import StartResponse, WSGIEnvironment

from flask import Flask


class Mounted:
    """Puts the public address's path before every link, whether or not the proxy passes it on."""

    def __init__(self, app: Flask, public_url: str) -> None:
        self._app, self._inner = app, app.wsgi_app
        self._prefix = unquote_to_bytes(urlsplit(public_url).path).decode("latin-1")  # As in WSGI.

    def __call__(self, environ: WSGIEnvironment, start: StartResponse) -> Iterable[bytes]:
        path = environ["PATH_INFO"]
        if f"{path}/".startswith(f"{self._prefix}/") and not self._is_ambiguous:
            environ["PATH_INFO"] = path.removeprefix(self._prefix) or "/"
        environ["SCRIPT_NAME"] = self._prefix
        return self._inner(environ, start)

    @cached_property
    def _is_ambiguous(self) -> bool:
        """Under /rotas, which is also a page of ours, only the proxy can take the prefix off."""
        rules = self._app.url_map.iter_rules()
        return any(rule.rule.split("/")[1] == self._prefix.split("/")[1] for rule in rules)
