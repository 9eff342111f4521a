"""What the link to all of a person's problems opens: one page and one feed."""

from __future__ import annotations

from dataclasses import dataclass

from flask import Response, g, render_template

from evenhand.solver.problem import Person, Problem
from evenhand.store.database import Scope
from evenhand.store.notices import feeds
from evenhand.store.problems import individuals, links, participation
from evenhand.store.problems.tables import Individual, Participant, StoredProblem
from evenhand.store.rotas.tables import Rota, RotaState
from evenhand.web.context import reading, root_url
from evenhand.web.pages.participant.link import blueprint
from evenhand.web.pages.participant.rota import OwnRota


@dataclass(frozen=True)
class Tab:
    link: str
    title: str


@dataclass(frozen=True)
class Part:
    """One of their problems."""

    link: str
    row: StoredProblem
    problem: Problem
    person: Person
    own: OwnRota | None


def page(link: str) -> str:
    with reading() as scope:
        parts = []
        for one in _current(scope):
            row, problem, person = participation.standing(scope, one)
            rota = scope.find(Rota, row.id)
            own = OwnRota.of(scope, rota, problem, one) if rota else None
            parts.append(Part(_turned_to(link, one), row, problem, person, own))
        rotas = [(part, part.own) for part in parts if part.own]
        coming = [(duty, part) for part, own in rotas for duty in own.coming]
        drafted = [(duty, part) for part, own in rotas for duty in own.drafted]
        away_from = in_a_rota(scope).problem_id
        return render_template(
            "participant/overview.html",
            link=link,
            organisation=scope.organisation.name,
            parts=parts,
            coming=sorted(coming, key=lambda pair: pair[0].start if pair[0].dated else pair[0].end),
            drafted=sorted(drafted, key=lambda pair: pair[0].start),
            away=next((part for part, _ in rotas if part.row.id == away_from), None),
            feed=feed_address(scope) if rotas else None,
            tabs=tabs(scope, link),
        )


def tabs(scope: Scope, link: str) -> list[Tab]:
    """None for a link to one problem, which must not so much as name another."""
    if g.holder.individual_id is None:
        return []
    each = [
        Tab(_turned_to(link, one), scope.get(StoredProblem, one.problem_id).name)
        for one in _current(scope)
    ]
    return [Tab(link.partition(".")[0], "Everything"), *each]


def in_a_rota(scope: Scope) -> Participant:
    """For whom an absence is entered. From their page of everything, any running rota will do."""
    for one in _current(scope) if g.holder.whole else ():
        if (rota := scope.find(Rota, one.problem_id)) and rota.state is not RotaState.ENDED:
            return one
    return g.participant


def feed_address(scope: Scope) -> str:
    id_ = g.holder.individual_id
    secret = links.secret(scope.store, scope.get(Individual, id_) if id_ else g.participant, "feed")
    return f"{root_url()}/feed/{secret}.ics"


@blueprint.get("/feed/<feed>.ics")
def calendar(feed: str) -> Response:
    with reading() as scope:
        if g.holder.whole:
            name, shown = scope.organisation.name, individuals.opened(scope, g.holder.individual_id)
        else:
            name, shown = scope.get(StoredProblem, g.participant.problem_id).name, [g.participant]
        return Response(feeds.own(scope, name, shown), mimetype="text/calendar")


def _current(scope: Scope) -> list[Participant]:
    """Without what is archived, unless it is a rota that still runs."""

    def matters(one: Participant) -> bool:
        rota = scope.find(Rota, one.problem_id)
        running = rota is not None and rota.state is not RotaState.ENDED
        return running or scope.get(StoredProblem, one.problem_id).listed

    return list(filter(matters, individuals.opened(scope, g.holder.individual_id)))


def _turned_to(link: str, participant: Participant) -> str:
    return f"{link.partition('.')[0]}.{participant.id}"
