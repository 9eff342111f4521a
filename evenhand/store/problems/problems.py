"""Problems and their versions."""

from __future__ import annotations

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache

from sqlalchemy import bindparam, select
from sqlalchemy.orm import Session

from evenhand.audit.canonical import canonical
from evenhand.formats.document import read_document
from evenhand.formats.document_out import to_document
from evenhand.formats.json_text import parse_json
from evenhand.solver.errors import BadInput
from evenhand.solver.problem import Problem
from evenhand.store.accounts.tables import Role
from evenhand.store.database import Scope
from evenhand.store.errors import Conflict, NotFound
from evenhand.store.paging import Cursor, Page, page
from evenhand.store.problems import links
from evenhand.store.problems.tables import ProblemVersion, StoredProblem
from evenhand.store.rotas.tables import Rota, RotaState

_DOCUMENT = select(ProblemVersion.document).where(
    ProblemVersion.problem_id == bindparam("id"), ProblemVersion.number == bindparam("number")
)


@dataclass(frozen=True)
class Frozen:
    """A problem as it is stored. Make one before taking a lock: a large one takes a while."""

    document: bytes

    @classmethod
    def of(cls, problem: Problem) -> Frozen:
        frozen = cls(canonical(to_document(problem)))
        frozen.__dict__["problem"] = problem
        return frozen

    @cached_property
    def problem(self) -> Problem:
        return _thawed(self.document)


@lru_cache(maxsize=4)
def _thawed(document: bytes) -> Problem:
    return read_document(parse_json(document.decode()))


def create(scope: Scope, frozen: Frozen, *, listed: bool = True) -> StoredProblem:
    scope.require(Role.ORGANISER)
    row = scope.add(StoredProblem(version=0, listed=listed))
    _add_version(scope, row, frozen, "problem.created")
    return row


def revise(
    scope: Scope,
    problem_id: str,
    frozen: Frozen,
    base: int,
    renamed: Mapping[str, Mapping[str, str]] | None = None,
) -> StoredProblem:
    """A new version, if `base` is still the latest. What is `renamed` keeps its history."""
    row = scope.get(StoredProblem, problem_id)
    scope.require(Role.ORGANISER)
    if base != row.version:
        raise Conflict(
            f"This changes version {base}, but the problem has reached version {row.version}."
        )
    if (rota := scope.find(Rota, row.id)) and rota.state is not RotaState.ENDED:
        if frozen.problem.schedule is None:
            raise BadInput.at("schedule", "This problem is a rota, so it needs its schedule.")
        rota.due_at = scope.now
    links.follow_people(scope, row.id, frozen.problem, (renamed or {}).get("people", {}))
    if frozen != version(scope, row):
        _add_version(scope, row, frozen, "problem.changed", renamed)
    return row


def record_answer(scope: Scope, row: StoredProblem, problem: Problem, action: str) -> None:
    """A new version in which a participant has changed only what is theirs."""
    _add_version(scope, row, Frozen.of(problem), action)


def _add_version(
    scope: Scope,
    row: StoredProblem,
    frozen: Frozen,
    action: str,
    renamed: Mapping[str, Mapping[str, str]] | None = None,
) -> None:
    problem = frozen.problem
    row.version += 1
    row.title, row.kind = problem.title, problem.kind
    row.people, row.copies = len(problem.people), len(problem.copies)
    scope.session.add(
        ProblemVersion(
            problem_id=row.id,
            number=row.version,
            document=frozen.document,
            renamed=dict(renamed) if renamed else None,
            author=scope.actor.name,
            by_participant=scope.actor.role is Role.PARTICIPANT,
            created_at=scope.now,
        )
    )
    sha256 = hashlib.sha256(frozen.document).hexdigest()
    scope.log(action, row.id, title=row.title, version=row.version, sha256=sha256)


def version(scope: Scope, row: StoredProblem, number: int | None = None) -> Frozen:
    """One version, or else the latest."""
    if number is not None and not 1 <= number <= row.version:
        raise NotFound
    return stored_version(scope.session, row.id, number or row.version)


def stored_version(session: Session, problem_id: str, number: int) -> Frozen:
    return Frozen(session.scalars(_DOCUMENT, {"id": problem_id, "number": number}).one())


def require_unedited(scope: Scope, row: StoredProblem, seen: int) -> None:
    """Refuse if an organiser has made a version since `seen`. Participants' answers can merge."""
    later = select(ProblemVersion.author).where(
        ProblemVersion.problem_id == row.id,
        ProblemVersion.number > min(seen, row.version),
        ~ProblemVersion.by_participant,
    )
    if author := scope.session.scalar(later.limit(1)):
        raise Conflict(
            f"{author} changed this problem while you were editing. Open it in another tab to see "
            "how. Saving again replaces their changes with yours."
        )


def listing(scope: Scope, cursor: Cursor, *, listed: bool = True) -> Page[StoredProblem]:
    query = scope.select(StoredProblem).where(StoredProblem.listed == listed)
    return page(scope, StoredProblem, query, cursor)


def set_listed(scope: Scope, problem_id: str, listed: bool) -> None:
    """Archive or bring back. Nothing is ever deleted: records and the log refer to it."""
    row = scope.get(StoredProblem, problem_id)
    scope.require(Role.ORGANISER)
    row.listed = listed
    scope.log("problem.restored" if listed else "problem.archived", row.id, title=row.title)
