"""Problems and their versions."""

from __future__ import annotations

import hashlib
import secrets
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache, reduce

from sqlalchemy import bindparam, func, select
from sqlalchemy.orm import Session, aliased

from evenhand.audit.canonical import canonical
from evenhand.formats.document import read_stored
from evenhand.formats.document_out import to_document
from evenhand.formats.json_text import parse_json
from evenhand.solver.errors import BadInput
from evenhand.solver.problem import Problem
from evenhand.store.accounts.tables import Role
from evenhand.store.database import Scope
from evenhand.store.errors import Conflict, NotFound
from evenhand.store.events import emit
from evenhand.store.paging import Cursor, Page, page
from evenhand.store.problems import identities, links, patches
from evenhand.store.problems.events import Ids, Revised
from evenhand.store.problems.identities import Identities
from evenhand.store.problems.rankings import same_ranking
from evenhand.store.problems.tables import Participant, ProblemVersion, Sort, StoredProblem

MAX_PATCHES = 64
"""After so many in a row a version is stored whole, which bounds the work of reading one."""

Renamed = Mapping[str, Mapping[str, str | None]]
"""For `people` and `items`: old names, each with its new name, or None if it was removed."""


_wanted = aliased(ProblemVersion)
_BASE = select(func.coalesce(_wanted.base, _wanted.number)).where(
    _wanted.problem_id == bindparam("id"), _wanted.number == bindparam("number")
)
_WHOLE_AND_PATCHES = (
    select(ProblemVersion.document)
    .where(ProblemVersion.problem_id == bindparam("id"))
    .where(ProblemVersion.number.between(_BASE.scalar_subquery(), bindparam("number")))
    .order_by(ProblemVersion.number)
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
    return read_stored(parse_json(document.decode()))


def create(scope: Scope, frozen: Frozen, *, batched: bool = False) -> StoredProblem:
    scope.require(Role.ORGANISER)
    tie_seed = secrets.token_hex(16) if scope.actor.on_pages else None
    row = scope.add(StoredProblem(version=0, listed=True, batched=batched, tie_seed=tie_seed))
    nobody: Ids = {sort: {} for sort in Sort}
    _add_version(scope, row, frozen, "problem.created")
    _name(scope, row, nobody, _carried_over(nobody, frozen.problem, {}))
    return row


def revise(
    scope: Scope, problem_id: str, frozen: Frozen, base: int, renamed: Renamed | None = None
) -> StoredProblem:
    """A new version, if `base` is still the latest. What is `renamed` keeps its id."""
    row = _to_change(scope, problem_id, base)
    ids = _carried_over(_ids(scope, row), frozen.problem, renamed or {})
    _replace(scope, row, frozen, ids, "problem.changed")
    return row


def restore(scope: Scope, problem_id: str, number: int, base: int) -> StoredProblem:
    """A new version that is the same as an old one. Whoever was in that one is back as themself."""
    row = _to_change(scope, problem_id, base)
    _replace(scope, row, version(scope, row, number), _ids(scope, row, number), "problem.reverted")
    return row


def record_answer(
    scope: Scope, row: StoredProblem, by: Participant, problem: Problem, action: str
) -> None:
    """A new version in which a participant has changed only what is theirs."""
    earlier, ids = version(scope, row), _ids(scope, row)
    rankings = zip(earlier.problem.people, problem.people, strict=True)
    reranked = [by.person_id] if any(old.ranking != new.ranking for old, new in rankings) else []
    _add_version(scope, row, Frozen.of(problem), action, earlier, reranked, by.person_id)
    emit(scope, Revised(row, earlier.problem, ids, problem, ids))


def _to_change(scope: Scope, problem_id: str, base: int) -> StoredProblem:
    row = scope.get(StoredProblem, problem_id)
    scope.require(Role.ORGANISER)
    if base != row.version:
        raise Conflict(f"This changes version {base}, but the latest is version {row.version}.")
    return row


def _replace(scope: Scope, row: StoredProblem, frozen: Frozen, ids: Ids, action: str) -> None:
    earlier, earlier_ids = version(scope, row), _ids(scope, row)
    if (frozen, ids) != (earlier, earlier_ids):
        links.keep_only(scope, row.id, set(ids[Sort.PEOPLE].values()))
        reranked = _reranked(earlier.problem, earlier_ids, frozen.problem, ids)
        _add_version(scope, row, frozen, action, earlier, reranked)
        _name(scope, row, earlier_ids, ids)
        emit(scope, Revised(row, earlier.problem, earlier_ids, frozen.problem, ids))


def _ids(scope: Scope, row: StoredProblem, number: int | None = None) -> Ids:
    return {sort: Identities.of(scope.session, row.id, sort).ids(number) for sort in Sort}


def _carried_over(before: Ids, problem: Problem, renamed: Renamed) -> Ids:
    names = {Sort.PEOPLE: problem.person_positions, Sort.ITEMS: problem.item_positions}
    return {
        sort: identities.carried_over(before[sort], names[sort], renamed.get(sort, {}))
        for sort in Sort
    }


def _reranked(old: Problem, old_ids: Ids, new: Problem, new_ids: Ids) -> list[str]:
    """The ids of the people in both versions who order the items in both differently."""
    new_names = {id_: name for name, id_ in new_ids[Sort.ITEMS].items()}
    moved = {name: new_names[id_] for name, id_ in old_ids[Sort.ITEMS].items() if id_ in new_names}
    kept, same_items = (
        {name: name for name in moved.values()},
        old_ids[Sort.ITEMS] == new_ids[Sort.ITEMS],
    )
    earlier = {old_ids[Sort.PEOPLE][person.name]: person for person in old.people}
    found = []
    for person in new.people:
        if was := earlier.get(id_ := new_ids[Sort.PEOPLE][person.name]):
            pair = (was, person) if same_items else (was.with_items(moved), person.with_items(kept))
            if not same_ranking(*pair, kept.keys(), naming_counts=bool(new.unwanted)):
                found.append(id_)
    return found


def _name(scope: Scope, row: StoredProblem, before: Ids, after: Ids) -> None:
    for sort in Sort:
        identities.record(scope.session, row.id, sort, row.version, before[sort], after[sort])


def _add_version(
    scope: Scope,
    row: StoredProblem,
    frozen: Frozen,
    action: str,
    earlier: Frozen | None = None,
    reranked: list[str] | None = None,
    person_id: str | None = None,
) -> None:
    stored, base = frozen.document, None
    if earlier:
        whole = scope.session.scalars(_BASE, {"id": row.id, "number": row.version}).one()
        patch = patches.difference(earlier.document, frozen.document)
        if row.version - whole < MAX_PATCHES and len(patch) < len(stored):
            stored, base = patch, whole
    problem = frozen.problem
    row.version += 1
    row.title, row.kind = problem.title, problem.kind
    row.people, row.copies = len(problem.people), len(problem.copies)
    scope.session.add(
        ProblemVersion(
            problem_id=row.id,
            number=row.version,
            document=stored,
            base=base,
            author=scope.actor.name,
            person_id=person_id,
            reranked=reranked or None,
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
    stored = session.scalars(_WHOLE_AND_PATCHES, {"id": problem_id, "number": number})
    return Frozen(reduce(patches.patched, stored))


def versions(scope: Scope, row: StoredProblem, cursor: Cursor) -> Page[ProblemVersion]:
    """The latest first."""
    query = select(ProblemVersion).where(ProblemVersion.problem_id == row.id)
    if cursor.after:
        if not (cursor.after.isascii() and cursor.after.isdigit() and len(cursor.after) < 10):
            raise BadInput.at("after", "This is not the cursor of a page.")
        query = query.where(ProblemVersion.number < int(cursor.after))
    rows = scope.session.scalars(query.order_by(ProblemVersion.number.desc()).limit(cursor.limit))
    found = rows.all()
    return Page(found, str(found[-1].number) if found and found[-1].number > 1 else None)


def require_unedited(scope: Scope, row: StoredProblem, seen: int) -> None:
    """Refuse if an organiser has made a version since `seen`. Participants' answers can merge."""
    later = select(ProblemVersion.author).where(
        ProblemVersion.problem_id == row.id,
        ProblemVersion.number > min(seen, row.version),
        ProblemVersion.person_id.is_(None),
    )
    if author := scope.session.scalar(later.limit(1)):
        raise Conflict(
            f"{author} changed this while you were editing. Open it in another tab to see "
            "how. Saving again replaces their changes with yours."
        )


def listing(scope: Scope, cursor: Cursor, *, listed: bool = True) -> Page[StoredProblem]:
    query = scope.select(StoredProblem).filter_by(listed=listed, batched=False)
    return page(scope, StoredProblem, query, cursor)


def set_listed(scope: Scope, problem_id: str, listed: bool) -> None:
    """Archive or bring back. Nothing is deleted: only an erasure does that."""
    row = scope.get(StoredProblem, problem_id)
    scope.require(Role.ORGANISER)
    row.listed, row.batched = listed, False
    scope.log("problem.restored" if listed else "problem.archived", row.id, title=row.title)
