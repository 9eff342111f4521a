"""Who is signed in."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import flask_login
from apiflask import APIBlueprint
from flask import Flask, g, redirect, request, session, url_for

from evenhand.store.accounts import members
from evenhand.store.accounts.tables import Member
from evenhand.web.context import site


@dataclass(eq=False)
class Visitor(flask_login.UserMixin):  # type: ignore[misc]
    member: Member

    def get_id(self) -> str:
        return self.member.session_key


def install(app: Flask) -> None:
    logins = flask_login.LoginManager(app, add_context_processor=False)
    logins.session_protection = None
    logins.user_loader(_load)


def _load(key: str) -> Visitor | None:
    member = members.by_session_key(site().store, key)
    return Visitor(member) if member else None


def sign_in(member: Member) -> None:
    session.clear()
    session.permanent = True
    flask_login.login_user(Visitor(member))


def open_pages(name: str) -> APIBlueprint:
    return APIBlueprint(name, __name__, enable_openapi=False)


def member_pages(name: str) -> APIBlueprint:
    """Pages that need a member to be signed in. The use cases check the role."""
    blueprint = open_pages(name)
    blueprint.before_request(require_member)
    return blueprint


def recognise() -> bool:
    if known := flask_login.current_user.is_authenticated:
        g.member = flask_login.current_user.member
        g.actor = members.actor_of(g.member)
    return known


def require_member() -> Any:
    if recognise():
        return None
    back = request.full_path.rstrip("?") if request.method == "GET" else None
    return redirect(url_for("accounts.sign_in", next=None if back == "/" else back))
