"""Offers as they stand today: which duties they are about, and who could take them."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cache

from sqlalchemy import ColumnElement, exists, or_, select

from evenhand.solver.roster.breaches import Breach
from evenhand.solver.roster.duties import Duty, read_duties
from evenhand.solver.roster.explanations import words
from evenhand.store.database import Scope
from evenhand.store.rotas import duties
from evenhand.store.rotas.books import openings
from evenhand.store.rotas.directory import Directory
from evenhand.store.rotas.duties import NamedDuty
from evenhand.store.rotas.requests import parts
from evenhand.store.rotas.requests.parts import Part
from evenhand.store.rotas.requests.swaps import Surroundings
from evenhand.store.rotas.tables import LIVE, Offer, OfferState, StoredDuty


@dataclass(frozen=True)
class NamedOffer:
    id: str
    state: OfferState
    duty: NamedDuty
    part: Duty | None
    """What is left of the part that is offered, if it is not the whole duty."""
    in_return: NamedDuty | None
    giver_id: str | None
    giver: str | None
    taker_id: str | None
    taker: str | None
    stands: bool
    """Whether it could still be carried out, if the rules allow."""

    @property
    def what(self) -> str:
        return parts.named(self.part, self.duty).rstrip(",") if self.part else called(self.duty)

    @property
    def said(self) -> str:
        given = f"{',' if self.part else ''} from {self.giver}" if self.giver else ""
        back = f", in return for {called(self.in_return)}" if self.in_return else ""
        return f"{self.taker} would take {self.what}{given}{back}."

    @property
    def duties(self) -> list[NamedDuty]:
        return [self.duty, *filter(None, [self.in_return])]

    @property
    def drafted(self) -> bool:
        return any(duty.draft for duty in self.duties)


def called(duty: Duty) -> str:
    """`Cook on Mon 4 Jan at 18:00`, or `Bins (Mon 4 Jan to Sun 10 Jan)`."""
    days = " to ".join(dict.fromkeys(map(words.day, (duty.day, duty.last_day))))
    return words.named(duty) + ("" if duty.dated else f" ({days})")


def standing(scope: Scope, directory: Directory, person_id: str) -> list[NamedOffer]:
    """One person's own, those to them, and those to anyone."""
    theirs = Offer.giver_id == person_id, Offer.taker_id == person_id
    return among(scope, directory, or_(*theirs, Offer.taker_id.is_(None)))


def among(scope: Scope, directory: Directory, *conditions: ColumnElement[bool]) -> list[NamedOffer]:
    """Those that still stand."""
    live = Offer.rota_id == directory.rota.id, Offer.state.in_(LIVE)
    over = exists().where(StoredDuty.id == Offer.duty_id, StoredDuty.end <= scope.now)
    query = select(Offer).where(*live, ~over, *conditions)
    found = named(scope, directory, scope.session.scalars(query.order_by(Offer.id)).all())
    return [offer for offer in found if offer.stands]


def named(scope: Scope, directory: Directory, offers: Sequence[Offer]) -> list[NamedOffer]:
    """In a number of queries that does not depend on how many they are."""
    finder = _Finder(scope, directory, offers)
    return [_named(scope.now, directory, offer, finder) for offer in offers]


class Judge:
    """Tries takers for some offers, and for duties that nobody has."""

    def __init__(self, scope: Scope, directory: Directory, about: Iterable[NamedDuty]) -> None:
        about, self._directory = list(about), directory
        self._near = cache(lambda drafts: Surroundings(scope, directory, about, drafts=drafts))

    def breaches(self, offer: NamedOffer, taker_id: str) -> list[Breach]:
        near, taker = self._near(offer.drafted), str(self._directory.name(taker_id))
        if offer.part:
            return near.of_giving_part(offer.duty.plain, offer.part, taker)
        back = [(offer.in_return.plain, str(offer.giver))] if offer.in_return else []
        return near.of_giving([(offer.duty.plain, taker), *back])

    def takers(self, offer: NamedOffer, among: Iterable[str]) -> list[str]:
        """Those of these people, by id, who could take it."""
        others = (id_ for id_ in among if id_ != offer.giver_id and id_ in self._directory.present)
        return [id_ for id_ in others if not self.breaches(offer, id_)]

    def could_take(self, duty: NamedDuty, person_id: str) -> bool:
        name = str(self._directory.name(person_id))
        return not self._near(duty.draft).of_giving([(duty.plain, name)])


def is_to_come(duty: NamedDuty, now: datetime) -> bool:
    return duty.status.open and not duties.has_closed(duty, now)


def _named(now: datetime, directory: Directory, offer: Offer, finder: _Finder) -> NamedOffer:
    giver, taker = offer.giver_id, offer.taker_id
    duty, held = finder.find(offer.duty_id, offer.drafted, giver)
    in_return, part, stands = None, None, held and is_to_come(duty, now)
    if offer.in_return_id or offer.drafted_in_return:
        in_return, held = finder.find(offer.in_return_id, offer.drafted_in_return, taker)
        stands = stands and held and is_to_come(in_return, now)
    if offer.part_start and offer.part_end:
        stands = held and duty.status.open and now < offer.part_end
        start = offer.part_start
        if stands and offer.state in LIVE:
            start = max(start, now.replace(second=0, microsecond=0))
        part = parts.cut(duty.plain, Part(directory.local(start), directory.local(offer.part_end)))
    stands = stands and all(id_ in directory.present for id_ in (giver, taker) if id_)
    people = giver, directory.name(giver), taker, directory.name(taker)
    return NamedOffer(offer.id, offer.state, duty, part, in_return, *people, stands)


class _Finder:
    """An offer knows a drafted duty by its item and times, so it outlasts the draft."""

    def __init__(self, scope: Scope, directory: Directory, offers: Sequence[Offer]) -> None:
        self._directory, self._now = directory, scope.now
        ids = [id_ for offer in offers for id_ in (offer.duty_id, offer.in_return_id) if id_]
        query = openings.duties_where(directory.rota, StoredDuty.id.in_(ids))
        rows = scope.session.scalars(query).all() if ids else []
        self._by_id = {duty.id: duty for duty in duties.named(scope, directory, rows)}
        stated = (data for offer in offers for data in (offer.drafted, offer.drafted_in_return))
        self._by_holder: dict[object, NamedDuty] = {}
        if coming := [d for d in read_duties(filter(None, stated)) if d.end >= scope.now]:
            starts = [duty.start for duty in coming]
            window = min(starts), max(starts) + timedelta(minutes=1)
            for duty in duties.between(scope, directory.rota, *window, drafts=True):
                self._by_holder[duty.item_id, duty.start, duty.end, duty.person_id] = duty

    def find(
        self, duty_id: str | None, drafted: dict[str, object] | None, holder: str | None
    ) -> tuple[NamedDuty, bool]:
        """The duty, and whether `holder` still has it."""
        if drafted is None:
            return (duty := self._by_id[duty_id]), duty.person_id == holder
        [was] = read_duties([drafted])
        if found := self._by_holder.get((was.item, was.start, was.end, holder)):
            return found, True
        gone = NamedDuty(
            **vars(self._directory.named(was)),
            position=0,
            item_id=was.item,
            person_id=was.person,
            changed_at=self._now,
        )
        return gone, False
