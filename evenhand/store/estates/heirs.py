"""What heirs say about money, and what they are shown of each other's parts."""

from __future__ import annotations

from dataclasses import replace
from decimal import Decimal

from evenhand.solver.errors import BadInput
from evenhand.solver.problem import Kind
from evenhand.store.accounts.tables import Role
from evenhand.store.database import Scope
from evenhand.store.estates.tables import Disclosure
from evenhand.store.jobs.tables import Job
from evenhand.store.problems import participation
from evenhand.store.problems.tables import Participant, StoredProblem


def limit_payment(scope: Scope, participant: Participant, most: Decimal | None) -> None:
    participation.change_own(
        scope, participant, lambda _, own: replace(own, max_payment=most), "problem.limit_set"
    )


def see_all(scope: Scope, row: StoredProblem) -> bool:
    chosen = scope.session.get(Disclosure, row.id)
    return row.kind is Kind.GOODS and (chosen is None or chosen.heirs_see_all)


def may_see_whole(scope: Scope, job: Job) -> bool:
    """Whether everyone's items and payments in this result are open to all its people."""
    return bool(job.published_at) and not job.period_id and see_all(scope, job.problem)


def disclose(scope: Scope, problem_id: str, heirs_see_all: bool) -> None:
    row = scope.get(StoredProblem, problem_id)
    scope.require(Role.ORGANISER)
    if row.kind is not Kind.GOODS:
        raise BadInput.at("heirs_see_all", "This is a setting for goods, and these are chores.")
    scope.session.merge(Disclosure(problem_id=row.id, heirs_see_all=heirs_see_all))
    scope.log("problem.disclosure_set", row.id, title=row.title, heirs_see_all=heirs_see_all)
