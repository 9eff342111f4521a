"""A document's `objective`: a value for each person and item."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

from evenhand.formats.faults import Faults, Invalid, quoted
from evenhand.formats.fields import Fields, one_of, read_mapping
from evenhand.formats.names import Names, fold, read_name
from evenhand.formats.numbers import read_number
from evenhand.solver.phrases import listed
from evenhand.solver.problem import Number, Objective, Person, Sense

_IS_APART = re.compile(r"^(kind|title)|\.(share|ranking|groups|away|from|until|count|value)\b")


@dataclass(frozen=True)
class ObjectiveReader:
    people: Names
    items: Names
    given: Collection[str]
    """The items with a `to`, which need no value."""
    faults: Faults

    def objective(self, people: Sequence[Person], value: object) -> Objective:
        fields = Fields(value, "objective", ("sense", "default", "values"), self.faults)
        values: dict[str, dict[str, Number]] = {}
        rows: Mapping[object, object] = fields.get("values", read_mapping, {})
        for key, row in rows.items():
            place = f"objective.values[{quoted(key)}]"
            with self.faults.at(place):
                if (name := self.people.resolve(key)) in values:
                    raise Invalid(f"{quoted(name)} is given twice.")
                values[name] = self.values(place, row)
        # After a fault in a name or a value, a list of missing values would only repeat it.
        if "default" not in fields and all(
            map(_IS_APART.search, (f.place for f in self.faults.errors))
        ):
            for person in people:
                settled = {*values.get(person.name, ()), *person.cannot, *self.given}
                if person.share and len(settled) < len(self.items.exact):
                    missing = listed([name for name in self.items.exact if name not in settled])
                    place = f"objective.values[{quoted(person.name)}]"
                    self.faults.add(place, f"No value for {missing}. Add them, or a default.")
        sense = fields.get("sense", _read_sense, Sense.MIN)
        return Objective(sense, fields.get("default", read_number, None), values)

    def values(self, place: str, row: object) -> dict[str, Number]:
        values: dict[str, Number] = {}
        known = self.items.exact
        for key, number in read_mapping(row).items():
            if (
                type(number) is int
                and -(2**62) < number < 2**62
                and key in known
                and key not in values
            ):
                values[known[key]] = number
                continue
            with self.faults.at(f"{place}[{quoted(key)}]"):
                if (name := self.items.resolve(key)) in values:
                    raise Invalid(f"{quoted(name)} is given twice.")
                values[name] = read_number(number)
        return values


def _read_sense(value: object) -> Sense:
    word = fold(read_name(value))
    spelt_out = word[3:] in ("imise", "imize", "imum")
    return one_of(Sense)(word[:3] if spelt_out else value)
