"""The read-only link and feed that show a whole rota to whoever has them."""

from __future__ import annotations

import secrets

from sqlalchemy import select

from evenhand.store import texts
from evenhand.store.accounts.tables import Role
from evenhand.store.database import Actor, Scope, Store
from evenhand.store.errors import NotFound
from evenhand.store.problems import links
from evenhand.store.problems.links import Purpose
from evenhand.store.rotas.tables import Rota, TeamLink


def issue(scope: Scope, rota_id: str) -> None:
    """Give the rota a link, unless it has one."""
    rota = scope.get(Rota, rota_id)
    scope.require(Role.ORGANISER)
    if scope.find(TeamLink, rota.id) is None:
        link = TeamLink(id=rota.id, nonce=secrets.token_hex(16))
        link.link_hash = texts.fingerprint(links.secret(scope.store, link, "link"))
        link.feed_hash = texts.fingerprint(links.secret(scope.store, link, "feed"))
        scope.add(link)
        scope.log("team_link.issued", rota.id)


def revoke(scope: Scope, rota_id: str) -> None:
    rota = scope.get(Rota, rota_id)
    scope.require(Role.ORGANISER)
    if link := scope.find(TeamLink, rota.id):
        scope.session.delete(link)
        scope.log("team_link.revoked", rota.id)


def secret(scope: Scope, rota: Rota, purpose: Purpose = "link") -> str | None:
    link = scope.find(TeamLink, rota.id)
    return links.secret(scope.store, link, purpose) if link else None


def holder(store: Store, secret: str, purpose: Purpose = "link") -> tuple[Actor, str]:
    """An actor who can change nothing, and the rota's id."""
    column = TeamLink.link_hash if purpose == "link" else TeamLink.feed_hash
    with store.session() as session:
        link = session.scalar(select(TeamLink).where(column == texts.fingerprint(secret)))
    if link is None:
        raise NotFound(links.DEAD)
    return Actor(link.organisation_id, "team link", Role.PARTICIPANT), link.id
