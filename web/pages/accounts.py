"""Signing in and out, and the one-time links that found, invite and reset."""

from __future__ import annotations

import re
from typing import Any

from flask import g, redirect, render_template, request
from flask import session as cookie

from evenhand.store.accounts import members, passes
from evenhand.store.people import addresses
from evenhand.web.context import site, writing
from evenhand.web.pages import session
from evenhand.web.pages.forms import field, go, or_again

blueprint = session.open_pages("accounts")


@blueprint.get("/sign-in")
def sign_in() -> str:
    return render_template("accounts/sign_in.html", nobody_yet=members.nobody_yet(site().store))


@blueprint.post("/sign-in")
@or_again(sign_in)
def check_password() -> Any:
    member = members.sign_in(
        site().store, field("email"), field("password"), request.remote_addr or ""
    )
    session.sign_in(member)
    back = request.args.get("next", "")
    on_this_site = re.fullmatch(r"/\w[\w/?&=.%-]*", back, re.ASCII)
    return redirect(request.script_root + back, 303) if on_this_site else go("problems.index")


@blueprint.post("/sign-out")
def sign_out() -> Any:
    if session.recognise():
        with writing() as scope:
            members.sign_out_everywhere(scope, g.member.id)
    cookie.clear()
    return go("accounts.sign_in")


@blueprint.get("/forgot")
def forgot() -> str:
    return render_template("accounts/forgot.html", sends_mail=site().store.sends_mail)


@blueprint.post("/forgot")
@or_again(forgot)
def send_reset() -> Any:
    passes.email_reset_link(site().store, field("email"), request.remote_addr or "")
    # Someone who has only a private link, and has lost it, is as likely to ask here.
    addresses.email_links(site().store, field("email"))
    return go("accounts.forgot", sent=1)


@blueprint.get("/join/<secret>")
def join(secret: str) -> str:
    found, organisation = passes.find_pass(site().store, secret)
    shortest = members.SHORTEST_PASSWORD
    return render_template(
        "accounts/join.html", link=found, organisation=organisation, shortest=shortest
    )


@blueprint.post("/join/<secret>")
@or_again(join)
def redeem(secret: str) -> Any:
    details = map(field, ("password", "name", "email", "organisation"))
    session.sign_in(passes.redeem(site().store, secret, *details))
    return go("problems.index")
