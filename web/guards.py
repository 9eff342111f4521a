"""Cookies, cross-site requests, response headers and proxies."""

from __future__ import annotations

from datetime import timedelta
from urllib.parse import urlsplit

from flask import Flask, Response, request
from flask.sessions import SecureCookieSessionInterface
from flask_wtf import CSRFProtect
from werkzeug.middleware.proxy_fix import ProxyFix

from evenhand.store.problems.participant_limits import MAX_FORM_BYTES, MAX_RANKING_BYTES
from evenhand.web.context import Site, site
from evenhand.web.mounting import Mounted

POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; "
    "connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
)

csrf = CSRFProtect()


class _Sessions(SecureCookieSessionInterface):
    def get_cookie_secure(self, app: Flask) -> bool:
        return _is_https()

    def get_cookie_path(self, app: Flask) -> str:
        """Other applications on the same host are not sent the cookie."""
        return request.script_root or "/"


def install(app: Flask, site: Site) -> None:
    app.secret_key = site.store.keyring.derive("cookies")
    app.session_interface = _Sessions()
    app.config.update(
        SESSION_COOKIE_NAME="evenhand",
        SESSION_COOKIE_SAMESITE="Lax",
        PERMANENT_SESSION_LIFETIME=timedelta(days=30),
        # A form left open overnight should still save. No referrer is ever sent to check.
        WTF_CSRF_TIME_LIMIT=None,
        WTF_CSRF_SSL_STRICT=False,
    )
    app.before_request(_limit_participants_forms)
    csrf.init_app(app)
    app.after_request(_add_headers)
    if urlsplit(site.public_url).path:
        app.wsgi_app = Mounted(app, site.public_url)  # type: ignore[method-assign,assignment]
    if hops := site.proxies:
        # Each proxy adds to X-Forwarded-For, but sets the other headers afresh.
        app.wsgi_app = ProxyFix(app.wsgi_app, x_for=hops, x_proto=1, x_host=1, x_prefix=1)  # type: ignore[method-assign]


def _limit_participants_forms() -> None:
    """Only a ranking can be long, and nothing that is sent through a private link has a file.

    The form is read now. Left to the view, a slow sender could be waited for under the write lock.
    """
    if "link" in (request.view_args or {}):
        ranks = request.path.endswith("/ranking")
        request.max_content_length = MAX_RANKING_BYTES if ranks else MAX_FORM_BYTES
        request.form  # noqa: B018


def _is_https() -> bool:
    return request.is_secure or site().public_url.startswith("https:")


def _add_headers(response: Response) -> Response:
    response.headers.setdefault("Content-Security-Policy", POLICY)
    response.headers.setdefault("Cache-Control", "no-store")
    response.headers["Referrer-Policy"] = "no-referrer"
    response.headers["X-Content-Type-Options"] = "nosniff"
    response.headers["X-Robots-Tag"] = "noindex"
    if _is_https():
        response.headers["Strict-Transport-Security"] = "max-age=31536000"
    return response
