"""What steers a roster beside its rules, read: wishes, tallies, pins, weights and `unavailable`."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import date
from functools import partial

from evenhand.formats.amounts import read_weight
from evenhand.formats.faults import Faults, quoted
from evenhand.formats.fields import Fields, read_date, read_flag
from evenhand.formats.names import Names, fold, read_name, read_text
from evenhand.formats.roster.days import DAY_FIELDS, read_days, read_time, stated_days
from evenhand.solver import limits
from evenhand.solver.dates import WEEKENDS, Days, DaysFor, Pin, Tally, Wish
from evenhand.solver.problem import Penalties


@dataclass(frozen=True)
class SteeringReader:
    """`what` has the names of items and of categories."""

    people: Names
    items: Names
    what: Names
    faults: Faults

    def unavailable(self, place: str, value: object) -> Days:
        fields = Fields(value, place, (*DAY_FIELDS, "what"), self.faults)
        days = stated_days(fields) if isinstance(value, dict) else Days()
        what = fields.one_or_more("what", self.what.resolve)
        return DaysFor(**vars(days), what=what) if what else days

    def wish(self, place: str, value: object) -> Wish:
        fields = Fields(value, place, (*DAY_FIELDS, "want", "what", "weight"), self.faults)
        if not isinstance(value, dict):
            return Wish(Days(), want=False)
        return Wish(
            stated_days(fields),
            fields.need("want", read_flag, False),
            fields.one_or_more("what", self.what.resolve),
            fields.get("weight", read_weight, Wish.weight),
        )

    def tallies(self, document: Fields) -> tuple[Tally, ...]:
        found: dict[str, Tally] = {}
        for place, value in document.entries("even", limits.MAX_TALLIES):
            with self.faults.at(place):
                tally = self._tally(place, value)
                if tally.name in found:
                    self.faults.add(place, f"The tally {quoted(tally.name)} is listed twice.")
                found[tally.name] = tally
        return tuple(found.values())

    def pin(self, place: str, value: object) -> Pin:
        known = ("person", "outsider", "item", "date", "at", "reason")
        fields = Fields(value, place, known, self.faults)
        if not isinstance(value, dict):
            return Pin("", date.min)
        if "person" in fields and "outsider" in fields:
            self.faults.add(place, "Give a person or an outsider, not both.")
        return Pin(
            item=fields.need("item", self.items.resolve, ""),
            day=fields.need("date", read_date, date.min),
            person=fields.get("person", self.people.resolve, None),
            outsider=fields.get("outsider", read_name, None),
            reason=fields.get("reason", partial(read_text, longest=limits.MAX_NOTE_LENGTH), ""),
            at=fields.get("at", read_time, None),
        )

    def penalties(self, value: object) -> Penalties:
        fields = Fields(value, "weights", ("open", "extra"), self.faults)
        read = partial(read_weight, zero=True)
        return Penalties(
            fields.get("open", read, Penalties.open), fields.get("extra", read, Penalties.extra)
        )

    def _tally(self, place: str, value: object) -> Tally:
        if not isinstance(value, dict):
            if fold(read_name(value)) == WEEKENDS.name and value not in self.what.exact.keys() - {
                WEEKENDS.name
            }:
                return WEEKENDS
            return Tally(name := self.what.resolve(value), (name,))
        fields = Fields(value, place, ("name", "what", "on"), self.faults)
        tally = Tally(
            fields.need("name", read_name, place),
            fields.one_or_more("what", self.what.resolve),
            fields.get("on", partial(read_days, f"{place}.on", faults=self.faults), None),
        )
        if "what" not in fields and "on" not in fields:
            self.faults.add(place, "Say which duties this counts: give what, on or both.")
        if tally.name == WEEKENDS.name and tally != WEEKENDS:
            self.faults.add(
                f"{place}.name", '"weekends" counts every weekend duty. Use another name.'
            )
        return tally
