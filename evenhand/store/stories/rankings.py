"""Whether each ranking in a version is the one that its person sent."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from functools import cache

from sqlalchemy import select
from sqlalchemy.orm import Session

from evenhand.audit.canonical import timestamp
from evenhand.audit.story import SentRanking
from evenhand.solver.problem import Problem
from evenhand.store.problems.identities import Identities
from evenhand.store.problems.problems import stored_version
from evenhand.store.problems.rankings import same_ranking
from evenhand.store.problems.tables import Participant, ProblemVersion, Sort
from evenhand.store.stories.authors import in_public


def sent(session: Session, problem_id: str, version: int) -> dict[str, SentRanking]:
    """By their name in that version, for each person whose ranking had changed by then."""
    versions = _versions(session, problem_id, version) if version > 1 else []
    sendings, edits = _changes(versions)
    if not (sendings or edits):
        return {}
    people = Identities.of(session, problem_id)
    items = Identities.of(session, problem_id, Sort.ITEMS).namings
    item_edits = {n for *_, since, until in items for n in (since, until) if n and n <= version}
    # Someone who was removed and brought back may have come back with any ranking.
    ends = {(id_, until) for id_, _, _, until in people.namings}
    returns = [(id_, since) for id_, _, since, _ in people.namings if (id_, since) not in ends]

    @cache
    def problem(number: int) -> Problem:
        return stored_version(session, problem_id, number).problem

    def as_sent(id_: str, at: int) -> bool:
        then, now = (
            problem(n).people[problem(n).person_positions[people.names(n)[id_]]]
            for n in (at, version)
        )
        items, unwanted = problem(version).item_positions.keys(), problem(version).unwanted
        return same_ranking(then, now, items, naming_counts=bool(unwanted))

    def author(number: int, after: int) -> str | None:
        return in_public(versions[number - 1].author) if number > after else None

    found = {}
    for name, id_ in people.ids(version).items():
        if at := sendings.get(id_):
            back = [n for who, n in returns if who == id_ and at < n <= version]
            later = [n for n in edits[id_] if n > at] + back
            unsure = back or len(later) > 1
            put_back = unsure and as_sent(id_, at)
            found[name] = SentRanking(
                sent_at=timestamp(versions[at - 1].created_at),
                changed_by=None if put_back else author(max(later, default=0), at),
                items_changed_by=author(max(item_edits), at),
            )
        elif edits[id_]:
            by = author(edits[id_][-1], 0)
            found[name] = SentRanking(sent_at=None, changed_by=by, items_changed_by=None)
    return found


def last_sent_after(session: Session, participant: Participant, version: int) -> str | None:
    """When their link last sent a ranking, if it has since that version."""
    later = select(ProblemVersion.created_at).where(
        ProblemVersion.problem_id == participant.problem_id,
        ProblemVersion.number > version,
        ProblemVersion.person_id == participant.person_id,
        ProblemVersion.reranked.is_not(None),
    )
    at = session.scalar(later.order_by(ProblemVersion.number.desc()).limit(1))
    return timestamp(at) if at else None


def _versions(session: Session, problem_id: str, last: int) -> Sequence[ProblemVersion]:
    own = ProblemVersion.problem_id == problem_id, ProblemVersion.number <= last
    return session.scalars(select(ProblemVersion).where(*own).order_by(ProblemVersion.number)).all()


def _changes(versions: Sequence[ProblemVersion]) -> tuple[dict[str, int], dict[str, list[int]]]:
    """By id: the last version in which they ranked, and all in which someone else did for them."""
    sendings, edits = {}, defaultdict(list)
    for version in versions:
        for id_ in version.reranked or ():
            if id_ == version.person_id:
                sendings[id_] = version.number
            else:
                edits[id_].append(version.number)
    return sendings, edits
