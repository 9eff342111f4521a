"""The reviewer's pages: the queue of certificates, the audit log, and verifying a file."""

from __future__ import annotations

from typing import Any

from flask import flash, render_template, request

from evenhand.audit.report import Report
from evenhand.audit.verify import verify
from evenhand.solver.errors import BadInput
from evenhand.solver.phrases import counted
from evenhand.store import integrity, review_queue
from evenhand.store.accounts import throttle
from evenhand.store.jobs import reviews
from evenhand.store.jobs.tables import Verdict
from evenhand.store.journal import log
from evenhand.web import transfers
from evenhand.web.context import reading, site, writing
from evenhand.web.pages import session
from evenhand.web.pages.forms import cursor, field, go, or_again

blueprint = session.member_pages("review")
public = session.open_pages("verification")

_CHECKS_PER_ADDRESS = 100


@blueprint.get("/review")
def queue() -> str:
    tab = request.args.get("status", "")
    verdict = next((v for v in Verdict if v == tab), Verdict.PENDING)
    stale = tab == "stale" if verdict is Verdict.PENDING else None
    with reading() as scope:
        page = review_queue.certificates(scope, verdict, cursor(), stale)
        return render_template("review/queue.html", page=page, tab=tab if stale else verdict)


@blueprint.post("/review")
@or_again(queue)
def approve() -> Any:
    chosen = request.form.getlist("fair" if field("which") == "fair" else "jobs")
    with writing() as scope:
        approved = reviews.approve_all(scope, chosen, None)
    flash(f"You have approved {counted(len(approved), 'result')}.")
    return go("review.queue")


@blueprint.get("/log")
def audit_log() -> str:
    with reading() as scope:
        check = integrity.check(scope) if "check" in request.args else None
        return render_template("review/log.html", page=log.entries(scope, cursor()), check=check)


@public.get("/verify")
def form(report: Report | None = None) -> str:
    session.recognise()
    keys = site().store.keyring.public_keys()
    return render_template("review/verify.html", report=report, keys=keys)


@public.post("/verify")
@or_again(form)
def check() -> str:
    if (file := transfers.uploaded("record")) is None:
        raise BadInput.at("record", "Choose a record or a receipt.")
    throttle.count_attempt(site().store, f"verify {request.remote_addr}", _CHECKS_PER_ADDRESS)
    commitment, key = field("commitment").strip() or None, field("key").strip() or None
    return form(verify(file.content, commitment, key, site().store.keyring.public_keys()))
