"""What an heir sees of an estate: its photos and, once it is published, statement and trades."""

from __future__ import annotations

from collections import Counter
from typing import Any

from flask import Response, g, render_template, request

from evenhand.solver.estate.amended import AmendedResult, amendable
from evenhand.store.errors import NotFound
from evenhand.store.estates import heirs, statements, trades
from evenhand.store.jobs import jobs, visibility
from evenhand.web.context import reading, writing
from evenhand.web.pages.estates import distribution, inventory
from evenhand.web.pages.forms import field, go, or_again
from evenhand.web.pages.participant.home import home
from evenhand.web.pages.participant.link import blueprint


@blueprint.get("/p/<link>/photos/<photo_id>")
def photo(link: str, photo_id: str) -> Response:
    return inventory.show_photo(g.participant.problem_id, photo_id)


@blueprint.get("/p/<link>/runs/<job_id>/statement")
def statement(link: str, job_id: str) -> Response:
    with reading() as scope:
        job = visibility.visible_job(scope, g.participant, job_id)
        if not heirs.may_see_whole(scope, job):
            raise NotFound
        found = statements.of_job(scope, job)
    return distribution.deliver(found)


@blueprint.get("/p/<link>/runs/<job_id>/trade")
def trade(link: str, job_id: str, preview: AmendedResult | None = None) -> str:
    with reading() as scope:
        job = visibility.visible_job(scope, g.participant, job_id)
        name, result = visibility.name_in(scope, g.participant, job), jobs.result(scope, job)
        if not (name and amendable(result.problem)):
            raise NotFound
        others = [p.name for p in result.problem.people if p.share and p.name != name]
        terms, bundles = _terms(name), result.shared.bundles(result.owners)
        return render_template(
            "estate/trade.html",
            link=link,
            job=job,
            name=name,
            result=result,
            others=others,
            partner=terms.partner if terms.partner in others else None,
            bundles={heir: Counter(own) for heir, own in bundles.items()},
            see_all=heirs.see_all(scope, job.problem),
            terms=terms,
            preview=preview,
        )


@blueprint.post("/p/<link>/runs/<job_id>/trade")
@or_again(trade)
def propose_trade(link: str, job_id: str) -> Any:
    with writing() as scope:
        job = visibility.visible_job(scope, g.participant, job_id)
        terms = _terms(visibility.name_in(scope, g.participant, job))
        if field("send"):
            trades.propose(scope, g.participant, job, terms)
            return go("participant.home", link=link, _anchor="trades")
        preview = trades.preview(scope, g.participant, job, terms)
    return trade(link, job_id, preview)


@blueprint.post("/p/<link>/trades/<trade_id>")
@or_again(home)
def answer_trade(link: str, trade_id: str) -> Any:
    with writing() as scope:
        if field("accept"):
            seen = visibility.visible_job(scope, g.participant, field("accept"))
            trades.accept(scope, g.participant, trade_id, seen)
        else:
            trades.call_off(scope, g.participant, trade_id)
    return go("participant.home", link=link, _anchor="trades")


def _terms(name: str) -> trades.Terms:
    gives, takes = map(request.form.getlist, ("gives", "takes"))
    return trades.Terms(name, request.args.get("partner", ""), gives, takes)
