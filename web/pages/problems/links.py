"""People's private links, and the addresses that they are sent to."""

from __future__ import annotations

from typing import Any

from flask import flash, render_template, request

from evenhand.formats.export import Table
from evenhand.solver.errors import BadInput, Fault
from evenhand.solver.phrases import listed
from evenhand.store import texts
from evenhand.store.database import Scope
from evenhand.store.problems import links, problems
from evenhand.store.problems.tables import Participant, StoredProblem
from evenhand.store.rotas.tables import Rota
from evenhand.store.rotas.views import team
from evenhand.web import transfers
from evenhand.web.context import participant_link, reading, root_url, site, writing
from evenhand.web.pages.forms import field, go, or_again
from evenhand.web.pages.problems.overview import blueprint


@blueprint.get("/problems/<problem_id>/links")
def show_links(problem_id: str, **_: str) -> Any:
    with reading() as scope:
        row = scope.get(StoredProblem, problem_id)
        known = links.for_organiser(scope, row)
        problem = problems.version(scope, row).problem
        rota = scope.find(Rota, row.id)
        shared = team.secret(scope, rota) if rota else None
    people = [(person, known.get(person.name)) for person in problem.people]
    if "format" in request.args:
        rows = [(p.name, p.email, participant_link(p)) for _, p in people if p]
        return transfers.download_tables(
            [Table("Links", ("Person", "Email", "Link"), rows)], row.name
        )
    return render_template(
        "problems/links.html",
        row=row,
        problem=problem,
        rota=rota,
        team_link=shared and f"{root_url()}/team/{shared}",
        people=people,
        link_of=participant_link,
        sends_mail=site().store.sends_mail,
    )


@blueprint.post("/problems/<problem_id>/links")
def issue_links(problem_id: str) -> Any:
    """For the one person named, or for all who have never had one: a revoked link stays revoked."""
    with writing() as scope:
        row = scope.get(StoredProblem, problem_id)
        names = problems.version(scope, row).problem.person_positions
        known, asked = links.for_organiser(scope, row), field("person")
        links.issue(
            scope, row, [name for name in names if (name == asked if asked else name not in known)]
        )
    return _back_to_links(problem_id)


@blueprint.post("/problems/<problem_id>/links/email")
@blueprint.post("/problems/<problem_id>/links/<participant_id>/email")
@or_again(show_links)
def email_links(problem_id: str, participant_id: str | None = None) -> Any:
    """Send to every address that is new, and to the one person named in any case."""
    with writing() as scope:
        asked = [scope.get(Participant, participant_id)] if participant_id else []
        people = list(dict.fromkeys([*asked, *_with_new_addresses(scope, problem_id)]))
        _check_addresses(people)
        links.set_addresses(scope, {one: texts.email("", field(_place(one))) for one in people})
        sent = [links.send(scope, person.id, field(_place(person))) for person in people]
    names = listed([person.name for person in people])
    if not people:
        flash("No address is new, so nothing was sent.")
    else:
        flash(f"A link is on its way to {names}." if all(sent) else f"Saved for {names}.")
    return go("problems.show_links", problem_id=problem_id)


@blueprint.post("/problems/<problem_id>/links/<participant_id>/revoke")
def revoke_link(problem_id: str, participant_id: str) -> Any:
    with writing() as scope:
        name = links.revoke(scope, participant_id).name
    flash(f"The link of {name} no longer works.")
    return _back_to_links(problem_id)


def _place(person: Participant) -> str:
    return f"email-{person.id}"


def _with_new_addresses(scope: Scope, problem_id: str) -> list[Participant]:
    known = links.for_organiser(scope, scope.get(StoredProblem, problem_id)).values()
    return [p for p in known if field(_place(p)).strip().lower() not in ("", p.email)]


def _check_addresses(people: list[Participant]) -> None:
    faults: list[Fault] = []
    for person in people:
        try:
            texts.email(_place(person), field(_place(person)))
        except BadInput as error:
            faults += [Fault(f.place, f"{person.name}: {f.message}") for f in error.faults]
    if faults:
        raise BadInput(faults)


def _back_to_links(problem_id: str) -> Any:
    """A redirect would lose addresses that are typed and not yet saved."""
    with reading() as scope:
        unsaved = _with_new_addresses(scope, problem_id)
    return show_links(problem_id) if unsaved else go("problems.show_links", problem_id=problem_id)
