"""The reviewer's pages: the queue of certificates, the audit log, and verifying a file."""

from __future__ import annotations

from flask import render_template, request

from evenhand.audit.report import Report
from evenhand.audit.verify import verify
from evenhand.solver.errors import BadInput
from evenhand.store.accounts import throttle
from evenhand.store.jobs import reviews
from evenhand.store.jobs.tables import Verdict
from evenhand.store.journal import log
from evenhand.web import transfers
from evenhand.web.context import reading, site
from evenhand.web.pages import session
from evenhand.web.pages.forms import cursor, field, or_again

blueprint = session.member_pages("review")
public = session.open_pages("verification")

_CHECKS_PER_ADDRESS = 100


@blueprint.get("/review")
def queue() -> str:
    verdict = next((v for v in Verdict if v == request.args.get("status")), Verdict.PENDING)
    with reading() as scope:
        page = reviews.certificates(scope, verdict, cursor())
        return render_template("review/queue.html", page=page, verdict=verdict)


@blueprint.get("/log")
def audit_log() -> str:
    with reading() as scope:
        check = log.check(scope) if "check" in request.args else None
        return render_template("review/log.html", page=log.entries(scope, cursor()), check=check)


@public.get("/verify")
def form(report: Report | None = None) -> str:
    session.recognise()
    keyring = site().store.keyring
    keys = [keyring.signing_key().public, *keyring.retired_keys()]
    return render_template("review/verify.html", report=report, keys=keys)


@public.post("/verify")
@or_again(form)
def check() -> str:
    if (file := transfers.uploaded("record")) is None:
        raise BadInput.at("record", "Choose a record or a receipt.")
    throttle.count_attempt(site().store, f"verify {request.remote_addr}", _CHECKS_PER_ADDRESS)
    return form(
        verify(file.content, field("commitment").strip() or None, field("key").strip() or None)
    )
