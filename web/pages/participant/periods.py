"""A participant checks a period of their rota, as it stands."""

from __future__ import annotations

from flask import Response, g, render_template, request

from evenhand.store.database import Scope
from evenhand.store.jobs import evidence
from evenhand.store.people import period_check
from evenhand.store.problems import participation
from evenhand.store.rotas.tables import Rota
from evenhand.web import transfers
from evenhand.web.context import reading
from evenhand.web.pages.participant.link import blueprint
from evenhand.web.pages.participant.own_part import OwnPart


@blueprint.get("/p/<link>/periods/<period_id>/check")
def check_period(link: str, period_id: str) -> str:
    with reading() as scope:
        return checked(scope, link, request.args.get("period") or period_id)


def checked(scope: Scope, link: str, period_id: str) -> str:
    row, problem, _ = participation.standing(scope, g.participant)
    check = period_check.of(scope, g.participant, period_id)
    job = check.period.job
    divided = OwnPart.of(scope, job) if job else None
    # A ranking bears on how the period was divided, and not on what was changed by hand since.
    as_divided = check.checked if check.job is job else None
    if job and divided and divided.card and as_divided is None:
        as_divided = evidence.check(scope, job, divided.name)
    return render_template(
        "participant/period.html",
        link=link,
        row=row,
        rota=scope.get(Rota, row.id),
        problem=problem,
        check=check,
        part=divided,
        as_divided=as_divided,
        periods=period_check.periods(scope, row.id),
        key=scope.store.keyring.signing_key().public,
    )


@blueprint.get("/p/<link>/periods/<period_id>/state")
def period_state(link: str, period_id: str) -> Response:
    with reading() as scope:
        verdict = period_check.of(scope, g.participant, period_id).verdict
    return Response(verdict, mimetype="text/plain")


@blueprint.get("/p/<link>/periods/<period_id>/receipt")
def period_receipt(link: str, period_id: str) -> Response:
    with reading() as scope:
        content = period_check.receipt(scope, g.participant, period_id)
    return transfers.download(content, "receipt", "json")
