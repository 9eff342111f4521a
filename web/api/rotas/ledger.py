"""A rota's balances, postings and exports."""

from __future__ import annotations

from datetime import datetime
from typing import Any

from flask import Response
from pydantic import Field

from evenhand.solver.roster.books.bookkeeping import PostingKind
from evenhand.store.errors import NotFound
from evenhand.store.rotas.directory import Directory
from evenhand.store.rotas.tables import Posting, Rota
from evenhand.store.rotas.views import ledgers
from evenhand.web import transfers
from evenhand.web.api.models import Answer, ExportQuery, PageQuery, file_answer, paged
from evenhand.web.api.rotas.models import Exact, PlainDuty, blueprint
from evenhand.web.context import reading


class StandingDetail(Answer):
    name: str
    total: Exact = Field(description="`carried`, plus effort done, minus effort due: a fraction.")
    worst_prefix: Exact
    even: bool


class HistoryCertificate(Answer):
    fair: bool = Field(description="Every period was divided fairly, and every balance is even.")
    periods: int
    unfair_periods: list[str]
    unfair_as_amended: list[str] = Field(description="Periods that swaps or skips left unfair.")
    people: list[StandingDetail]
    former: dict[str, Exact] = Field(description="The balances that removed people left behind.")
    tallies: dict[str, dict[str, Exact]] = Field(description="Each tally's balances, by name.")


class PostingQuery(PageQuery):
    person: str = Field("", description="Only this person's.")


class PostingDetail(Answer):
    id: str
    created_at: datetime
    period_id: str | None
    person: str
    item: str | None = Field(description="`null` for an opening balance.")
    kind: PostingKind
    effort: Exact = Field(description="What it adds to the person's balance: a fraction.")
    cause: str
    author: str
    duties: list[PlainDuty] = Field(description="Those that it is about, unless that is all.")


class PostingPage(Answer):
    items: list[PostingDetail]
    next: str | None


@blueprint.get("/rotas/<problem_id>/certificate")
@blueprint.output(HistoryCertificate)
def get_history_certificate(problem_id: str) -> Any:
    """Certify a rota's whole history"""
    with reading() as scope:
        directory = Directory.of(scope, problem_id)
        history, sums = (
            ledgers.history(scope, directory.rota),
            ledgers.tallies(scope, directory.rota),
        )
    return HistoryCertificate(
        fair=history.fair,
        periods=history.periods,
        unfair_periods=[period.id for period in history.unfair_periods],
        unfair_as_amended=[period.id for period in history.unfair_as_amended],
        people=[StandingDetail.model_validate(standing) for standing in history.standings],
        former={name: str(total) for name, total in history.former.items()},
        tallies={
            tally: {person.name: str(row.get(id_, 0)) for id_, person in directory.present.items()}
            for tally, row in sums.items()
        },
    )


@blueprint.get("/rotas/<problem_id>/postings")
@blueprint.input(PostingQuery, "query", arg_name="query")
@blueprint.output(PostingPage)
def list_postings(problem_id: str, query: PostingQuery) -> Any:
    """List the ledger's postings, the latest first"""

    def shown(row: Posting) -> PostingDetail:
        names = {
            "person": directory.name(row.person_id),
            "item": directory.items.latest.get(row.item_id),
            "duties": about.get(row.id, []),
        }
        fields = PostingDetail.model_fields.keys() - names.keys()
        return PostingDetail.model_validate({name: getattr(row, name) for name in fields} | names)

    with reading() as scope:
        directory = Directory.of(scope, problem_id)
        whose = next(
            (id_ for id_, name in directory.people.latest.items() if name == query.person), None
        )
        if query.person and not whose:
            raise NotFound("Nobody in this rota has that name.")
        found = ledgers.statement(scope, directory.rota, whose, query.cursor)
        about = ledgers.duties_named(scope, found.rows)
        return paged(found, shown)


@blueprint.get("/rotas/<problem_id>/export")
@blueprint.input(ExportQuery, "query", arg_name="_")
@blueprint.doc(responses=file_answer("Tables: rota, chores, duties."))
def export_rota(problem_id: str, _: ExportQuery) -> Response:
    """Get a rota's published periods as CSV or a workbook"""
    with reading() as scope:
        rota = scope.get(Rota, problem_id)
        return transfers.download_tables(ledgers.tables(scope, rota), rota.problem.name)
