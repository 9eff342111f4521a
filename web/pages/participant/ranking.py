"""A participant ranks the items."""

from __future__ import annotations

from typing import Any

from flask import g, render_template

from evenhand.formats.document_out import write_ranking
from evenhand.formats.json_text import parse_json
from evenhand.store.problems import participation
from evenhand.web.context import reading, writing
from evenhand.web.pages.forms import field, go, or_again
from evenhand.web.pages.participant.link import blueprint


@blueprint.get("/p/<link>/ranking")
def ranking(link: str) -> str:
    with reading() as scope:
        row, problem, person = participation.standing(scope, g.participant)
    data = {
        "items": [item.name for item in problem.items if item.name not in person.cannot],
        "tiers": write_ranking(person.ranking),
    }
    stamp = participation.ranking_stamp(person)
    return render_template(
        "participant/ranking.html", link=link, row=row, person=person, data=data, stamp=stamp
    )


@blueprint.post("/p/<link>/ranking")
@or_again(ranking)
def rank(link: str) -> Any:
    with writing() as scope:
        participation.rank(scope, g.participant, parse_json(field("ranking")), field("stamp"))
    return go("participant.home", link=link, saved="ranking")
