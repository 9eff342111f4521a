"""Which participants are the same person: by their address, or as an organiser says."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from sqlalchemy import delete, exists

from evenhand.solver.errors import BadInput
from evenhand.store.accounts.tables import Role
from evenhand.store.database import Scope
from evenhand.store.errors import Conflict
from evenhand.store.people import shared_absences
from evenhand.store.problems import individuals, links
from evenhand.store.problems.links import AddressesChanged
from evenhand.store.problems.tables import ByHand, Individual, Participant, StoredProblem
from evenhand.store.rotas import busy


@dataclass(frozen=True)
class Place:
    """A participant, and the problem that they are in."""

    participant: Participant
    problem: StoredProblem


def everyone(scope: Scope) -> list[list[Place]]:
    """Each person who has been given a link to a problem that is not archived, by name."""
    scope.require(Role.ORGANISER)
    query = scope.select(Participant).join(StoredProblem).add_columns(StoredProblem)
    people = defaultdict[str, list[Place]](list)
    for one, row in scope.session.execute(
        query.where(StoredProblem.listed).order_by(Participant.id)
    ):
        people[one.individual_id or one.id].append(Place(one, row))
    return sorted(people.values(), key=lambda places: places[0].participant.name.casefold())


def join(scope: Scope, participant_ids: Sequence[str], place: str = "participants") -> None:
    """Make these participants one person, along with whoever each is joined to already."""
    scope.require(Role.ORGANISER)
    chosen = [scope.get(Participant, id_) for id_ in participant_ids]
    group = list(dict.fromkeys(p for one in chosen for p in individuals.everywhere(scope, one)))
    if len(set(chosen)) < 2:
        raise BadInput.at(place, "Choose at least two to join.")
    seen: dict[str, Participant] = {}
    for one in group:
        if (other := seen.setdefault(one.problem_id, one)) is not one:
            both = f"{other.name} and {one.name} are both in {_title(scope, one)}"
            raise BadInput.at(place, f"{both}, so they cannot be one person.")
    known = {one.individual_id for one in group}
    # A new individual, so that no link which was sent to one of them opens the others' problems.
    target = (next(iter(known)) if len(known) == 1 else None) or _new_individual(scope)
    for one in group:
        one.by_hand = ByHand.JOINED
        scope.log("person.joined", one.problem_id, person=one.name, individual=target)
    _move(scope, dict.fromkeys(group, target))


def part(scope: Scope, participant_id: str) -> None:
    """Make this participant a person of their own, whatever their address is."""
    participant = scope.get(Participant, participant_id)
    scope.require(Role.ORGANISER)
    participant.by_hand = ByHand.PARTED
    scope.log("person.parted", participant.problem_id, person=participant.name)
    _end_link(scope, participant)
    _move(scope, {participant: _new_individual(scope)})


def link_of(scope: Scope, participant_id: str) -> str:
    """The person's link to all their problems, for an organiser who hands it over themselves."""
    participant = scope.get(Participant, participant_id)
    scope.require(Role.ORGANISER)
    if (link := links.link_to_all(scope, participant)) is None:
        raise Conflict(f"{participant.name} has a working link to only one rota or list.")
    scope.log("person.link_shown", participant.problem_id, person=participant.name)
    return link


def end_link(scope: Scope, participant_id: str) -> None:
    """End the person's link to all their problems. Their link to each one goes on working."""
    participant = scope.get(Participant, participant_id)
    scope.require(Role.ORGANISER)
    _end_link(scope, participant)
    scope.log("person.link_revoked", participant.problem_id, person=participant.name)


def follow_addresses(scope: Scope, event: AddressesChanged) -> None:
    before = event.before
    for one, old in before.items():
        if one.by_hand and old:  # The old address was sent the link to all their problems.
            _end_link(scope, one)
        if scope.actor.role is Role.PARTICIPANT and one.by_hand is ByHand.JOINED:
            one.by_hand = None  # Or else a link to one problem could have the others mailed to it.
            _end_link(scope, one)
    moves: dict[Participant, str | None] = {one: None for one in before if not one.by_hand}
    addresses = {*before.values(), *(one.email for one in before)} - {None}
    sharers = defaultdict[str | None, list[Participant]](list)
    query = scope.select(Participant).where(Participant.email.in_(addresses))
    for one in scope.session.scalars(query.order_by(Participant.id)):
        sharers[one.email].append(one)
    taken = set[tuple[str, str]]()
    for same in sharers.values():
        moves |= _by_address(scope, same, before, taken)
    _move(scope, moves)


def forget_address(scope: Scope, address: str) -> None:
    """Before an address is erased: nothing that came of it goes on saying who had it."""
    sharers = scope.session.scalars(scope.select(Participant).where(Participant.email == address))
    for one in sharers.all():
        _end_link(scope, one)
        if not one.by_hand:
            one.individual_id = None
    forget_the_absent(scope)


def forget_the_absent(scope: Scope) -> None:
    """Delete the individuals who are in no problem."""
    own = Individual.organisation_id == scope.actor.organisation_id
    used = exists().where(Participant.individual_id == Individual.id)
    scope.session.execute(delete(Individual).where(own, ~used))


def _by_address(
    scope: Scope,
    same: Sequence[Participant],
    before: Mapping[Participant, str | None],
    taken: set[tuple[str, str]],
) -> dict[Participant, str]:
    """The individual for each of these, who have one address, unless an organiser has said.

    `taken` gathers the problems that each individual is in, since nobody is in one twice.
    """
    groups, shared = defaultdict[str, list[Participant]](list), _is_shared(same, before)
    for one in same:
        groups[one.name.casefold() if shared else ""].append(one)
    moves: dict[Participant, str] = {}
    for group in groups.values():
        settled = [one for one in group if one.by_hand or one not in before]
        settled.sort(key=lambda one: {ByHand.JOINED: 0, None: 1, ByHand.PARTED: 2}[one.by_hand])
        free = (p.individual_id for p in settled if p.individual_id not in moves.values())
        target = next(filter(None, free), None) or _new_individual(scope)
        # Someone who was joined by hand may have another address, and be in this problem by it.
        others = individuals.participants(scope, target) if any(p.by_hand for p in group) else []
        taken |= {(target, p.problem_id) for p in others if p.by_hand or p not in (*group, *before)}
        for one in (one for one in group if not one.by_hand):
            moves[one] = _new_individual(scope) if (target, one.problem_id) in taken else target
            taken.add((target, one.problem_id))
    return moves


def _is_shared(same: Sequence[Participant], before: Mapping[Participant, str | None]) -> bool:
    """Whether several people use this address, so that only their names tell them apart."""
    if len({one.problem_id for one in same}) < len(same):
        return True
    if any(one.by_hand is ByHand.PARTED for one in same):
        return True
    # Once found to be shared it stays so, unless that was a slip which is being put right.
    apart = {one.individual_id for one in same if one not in before} - {None}
    return len(apart) > 1 and same[0].email not in before.values()


def _move(scope: Scope, targets: Mapping[Participant, str | None]) -> None:
    moved = [one for one, target in targets.items() if one.individual_id != target]
    old = {one.individual_id for one in moved}
    company = _in_company(scope, old)
    for one in moved:
        one.individual_id, one.copied_absences = targets[one], one.copied_absences or []
    company = [*company, *_in_company(scope, old | {one.individual_id for one in moved})]
    shared_absences.regrouped(scope, company)
    busy.regrouped(scope, {one.problem_id for one in company})
    forget_the_absent(scope)


def _in_company(scope: Scope, individual_ids: Iterable[str | None]) -> list[Participant]:
    """The participants of those of these individuals who are in more than one problem."""
    groups = individuals.grouped(scope, filter(None, individual_ids)).values()
    return [one for group in groups if len(group) > 1 for one in group]


def _new_individual(scope: Scope) -> str:
    individuals.end_link(individual := scope.add(Individual()))
    return individual.id


def _end_link(scope: Scope, participant: Participant) -> None:
    if participant.individual_id:
        individuals.end_link(scope.get(Individual, participant.individual_id))


def _title(scope: Scope, participant: Participant) -> str:
    return scope.get(StoredProblem, participant.problem_id).name
