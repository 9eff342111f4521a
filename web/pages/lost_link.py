"""What a participant reaches with no link: asking for theirs again, and confirming an address."""

from __future__ import annotations

from typing import Any

from flask import render_template, request

from evenhand.store.people import addresses
from evenhand.web.context import site
from evenhand.web.pages import session
from evenhand.web.pages.forms import field, go, or_again

blueprint = session.open_pages("lost_link")


@blueprint.get("/lost-link")
def form() -> str:
    return render_template("people/lost_link.html", sends_mail=site().store.sends_mail)


@blueprint.post("/lost-link")
@or_again(form)
def send() -> Any:
    addresses.email_lost_links(site().store, field("email"), request.remote_addr or "")
    return go("lost_link.form", sent=1)


@blueprint.get("/confirm/<secret>")
def confirmation(secret: str) -> str:
    """Mail scanners follow links, so it takes a press of a button."""
    typed, participant = addresses.unconfirmed(site().store, secret)
    return render_template("people/confirm.html", email=typed.email, name=participant.name)


@blueprint.post("/confirm/<secret>")
def confirm(secret: str) -> str:
    addresses.confirm(site().store, secret)
    return render_template("people/confirm.html", confirmed=True)
