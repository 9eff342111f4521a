"""The ids over which a problem's ties are broken."""

from __future__ import annotations

from collections import defaultdict

from sqlalchemy.orm import Session

from evenhand.solver.ties import Ties
from evenhand.store.problems.identities import Identities
from evenhand.store.problems.tables import Sort, StoredProblem
from evenhand.store.stories.likeness import letters


def of_version(session: Session, row: StoredProblem, version: int) -> Ties:
    ids = {sort.value: _lots(Identities.of(session, row.id, sort), version) for sort in Sort}
    return Ties(row.tie_seed or "", **ids)


def _lots(identities: Identities, version: int) -> dict[str, str]:
    """Each name's id or, for a newcomer who stands in for one who left, that one's.

    A name that is respelt in a file, or removed and added again, gets a new id. Its luck in a tie
    must not be new too. So a newcomer stands in for a leaver whose name has the same letters, or
    for the only leaver of a version in which they are the only newcomer.
    """
    arrivals, endings = defaultdict(list), defaultdict(list)
    for id_, name, since, until in identities.namings:
        arrivals[since].append((id_, letters(name)))
        endings[until].append((id_, letters(name)))
    lots: dict[str, str] = {}
    left: dict[str, str] = {}
    for number in sorted(n for n in {*arrivals, *endings} if n and n <= version):
        staying = {id_ for id_, _ in arrivals[number]}
        leavers = [(id_, name) for id_, name in endings[number] if id_ not in staying]
        newcomers = [(id_, name) for id_, name in arrivals[number] if id_ not in lots]
        left |= {name: lots[id_] for id_, name in leavers}
        for id_, name in newcomers:
            only = leavers[0][1] if len(leavers) == len(newcomers) == 1 else name
            lots[id_] = left.pop(name if name in left else only, id_)
    return {name: lots[id_] for name, id_ in identities.ids(version).items()}
