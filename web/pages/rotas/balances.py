"""Who is ahead and who is behind, and how that came about."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from flask import Response, render_template

from evenhand.solver.problem import Problem
from evenhand.solver.roster.duties import effort_of
from evenhand.solver.roster.explanations import words
from evenhand.store.database import Scope
from evenhand.store.errors import NotFound
from evenhand.store.problems import problems
from evenhand.store.problems.identities import Identities
from evenhand.store.problems.tables import Sort
from evenhand.store.rotas.tables import Posting, Rota, StoredPeriod
from evenhand.store.rotas.views import ledgers
from evenhand.store.rotas.views.grid import today_in
from evenhand.web import transfers
from evenhand.web.context import reading
from evenhand.web.pages.charts import balance_chart
from evenhand.web.pages.forms import cursor
from evenhand.web.pages.rotas.blueprint import blueprint

_POSTINGS_A_PAGE = 500


@dataclass(frozen=True)
class BalanceBar:
    person_id: str
    name: str
    total: Fraction
    length: float
    """From -1 to 1. The scale is at least the largest duty, so that a small gap looks small."""
    has_left: bool

    @classmethod
    def all_of(cls, scope: Scope, rota: Rota, problem: Problem) -> list[BalanceBar]:
        people, totals = (
            Identities.of(scope.session, rota.id),
            ledgers.balances(scope, rota),
        )
        ids, names = people.ids(), people.latest
        present = {ids[person.name]: person for person in problem.people}
        reach = max(*map(effort_of, problem.items), *map(abs, totals.values()), 0)
        today = today_in(problem, scope.now)
        return [
            cls(
                id_,
                names[id_],
                total := totals.get(id_, Fraction(0)),
                float(total / reach),
                has_left=id_ not in present or (present[id_].last_day or today) < today,
            )
            for id_ in dict.fromkeys([*present, *filter(totals.get, totals)])
        ]


@dataclass(frozen=True)
class StatementLine:
    """The postings of one kind that one event made, summed over the items."""

    first: Posting
    period: StoredPeriod | None
    items: list[str]
    """The duties that it is about or, from before those were kept, their items."""
    effort: Fraction

    @classmethod
    def all_of(cls, scope: Scope, rota: Rota, postings: Sequence[Posting]) -> list[StatementLine]:
        names = Identities.of(scope.session, rota.id, Sort.ITEMS).latest
        about = ledgers.duties_named(scope, postings)

        def named(made: list[Posting]) -> list[str]:
            duties = sorted({d for p in made for d in about.get(p.id, ())}, key=lambda d: d.order)
            items = sorted({names[p.item_id] for p in made if p.item_id in names})
            return list(dict.fromkeys(map(words.named, duties))) or items

        events: defaultdict[object, list[Posting]] = defaultdict(list)
        for p in postings:
            events[p.period_id, p.created_at, p.cause, p.kind].append(p)
        return [
            cls(
                made[0],
                scope.find(StoredPeriod, made[0].period_id or ""),
                named(made),
                sum((p.effort for p in made), Fraction(0)),
            )
            for made in events.values()
        ]


@blueprint.get("/rotas/<problem_id>/certificate")
def certificate(problem_id: str) -> str:
    with reading() as scope:
        rota = scope.get(Rota, problem_id)
        problem = problems.version(scope, rota.problem).problem
        largest = max(map(effort_of, problem.items))
        trends = {n: [b / largest for b in past] for n, past in ledgers.trend(scope, rota).items()}
        reach = max(3, *(int(abs(b)) + 1 for past in trends.values() for b in past), 0)
        return render_template(
            "rotas/certificate.html",
            rota=rota,
            problem=problem,
            history=ledgers.history(scope, rota),
            charts={name: balance_chart(past, reach) for name, past in trends.items()},
            tallies=ledgers.tallies(scope, rota) if problem.even else {},
            band=2 * largest,
            now=scope.now,
        )


@blueprint.get("/rotas/<problem_id>/balances/<person_id>")
def statement(problem_id: str, person_id: str) -> str:
    with reading() as scope:
        rota = scope.get(Rota, problem_id)
        people = Identities.of(scope.session, rota.id).latest
        if person_id not in people:
            raise NotFound
        page = ledgers.statement(scope, rota, person_id, cursor(_POSTINGS_A_PAGE))
        return render_template(
            "rotas/statement.html",
            rota=rota,
            problem=problems.version(scope, rota.problem).problem,
            name=people[person_id],
            lines=StatementLine.all_of(scope, rota, page.rows),
            total=ledgers.balances(scope, rota, only_published=True).get(person_id, 0),
            page=page,
        )


@blueprint.get("/rotas/<problem_id>/export")
def export(problem_id: str) -> Response:
    with reading() as scope:
        rota = scope.get(Rota, problem_id)
        return transfers.download_tables(ledgers.tables(scope, rota), rota.problem.name)
