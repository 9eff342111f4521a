"""Whether the most that each person would pay is still what was stated for them."""

from __future__ import annotations

import json

from sqlalchemy import select
from sqlalchemy.orm import Session, undefer

from evenhand.store.problems.identities import Identities
from evenhand.store.problems.patches import patched
from evenhand.store.problems.problems import stored_version
from evenhand.store.problems.tables import ProblemVersion
from evenhand.store.stories.authors import in_public


def changers(session: Session, problem_id: str, version: int) -> dict[str, str]:
    """By their name in that version, the organiser who changed each person's `max_payment`.

    The limit that counts is the last that they set themselves, or else the first on file.
    """
    if version == 1 or not _has_money(stored_version(session, problem_id, version).document):
        return {}
    people, document = Identities.of(session, problem_id), b""
    query = select(ProblemVersion).options(undefer(ProblemVersion.document))
    own = query.where(ProblemVersion.problem_id == problem_id, ProblemVersion.number <= version)
    stated: dict[str, object] = {}
    used: dict[str, tuple[object, str]] = {}
    for row in session.scalars(own.order_by(ProblemVersion.number)):
        document = patched(document, row.document) if row.base else row.document
        if not (used or b'"max_payment"' in document):
            continue
        ids = people.ids(row.number)
        for person in json.loads(document)["people"]:
            id_, limit = ids[person["name"]], person.get("max_payment")
            if limit != used.get(id_, (None,))[0]:
                used[id_] = limit, row.author
                if id_ == row.person_id or id_ not in stated:
                    stated[id_] = limit
    return {
        name: in_public(used[id_][1])
        for name, id_ in people.ids(version).items()
        if id_ in used and used[id_][0] != stated[id_]
    }


def _has_money(document: bytes) -> bool:
    """Read from the bytes, since a rota has many versions and no need to go through them."""
    return any(key in document for key in (b'"value":', b'"cash":', b'"debts":', b'"sold_for":'))
