"""What an heir sees of an estate: its photos and, once it is published, the statement."""

from __future__ import annotations

from flask import Response, g

from evenhand.store.errors import NotFound
from evenhand.store.estates import heirs, statements
from evenhand.store.problems import participation
from evenhand.web.context import reading
from evenhand.web.pages.estates import distribution, inventory
from evenhand.web.pages.participant.link import blueprint


@blueprint.get("/p/<link>/photos/<photo_id>")
def photo(link: str, photo_id: str) -> Response:
    return inventory.show_photo(g.participant.problem_id, photo_id)


@blueprint.get("/p/<link>/runs/<job_id>/statement")
def statement(link: str, job_id: str) -> Response:
    with reading() as scope:
        job = participation.visible_job(scope, g.participant, job_id)
        if not heirs.may_see_whole(scope, job):
            raise NotFound
        found = statements.of_job(scope, job)
    return distribution.deliver(found)
