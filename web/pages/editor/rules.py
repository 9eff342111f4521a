"""The controls of each kind of rule, which follow from the parameters that the kind declares."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache

from evenhand.formats.roster.rules import write_rule
from evenhand.solver.roster.rules import KINDS
from evenhand.solver.roster.rules.base import Parameter, ParameterType, Rule
from evenhand.web.pages.editor.picks import Pick
from evenhand.web.pages.editor.rows import Row
from evenhand.web.pages.editor.tables import ONE_SET, FormTable

_NUMBERS = ParameterType.WHOLE, ParameterType.NUMBER, ParameterType.WEIGHT


@dataclass(frozen=True)
class RuleForm:
    title: str
    markers: tuple[str, ...]
    own: tuple[Parameter, ...]
    common: tuple[Parameter, ...]
    """Those that any rule may have, which are shown after the kind's own."""
    table: FormTable

    @property
    def first(self) -> str:
        """The control at which a fault of the whole rule is shown."""
        marking = (p.key for p in self.own if p.key.partition(".")[0] == self.markers[0])
        return next(marking, self.table.columns[0])


def sort_of(kind: type[Rule]) -> str:
    """What a form calls a kind of rule."""
    return kind.MARKERS[0]


def forms() -> Mapping[str, RuleForm]:
    return {sort_of(kind): _form(kind) for kind in KINDS}


def row_of(rule: Rule) -> Row:
    row = _form(type(rule)).table.row(write_rule(rule))
    row.put("sort", sort_of(type(rule)))
    return row


@cache
def _form(kind: type[Rule]) -> RuleForm:
    parameters, general = kind.parameters(), {p.key for p in Rule.parameters()}

    def keys(*types: ParameterType) -> tuple[str, ...]:
        return tuple(p.key for p in parameters if p.type in types)

    return RuleForm(
        kind.TITLE,
        kind.MARKERS,
        own=tuple(p for p in parameters if p.key not in general),
        common=tuple(p for p in parameters if p.key in general),
        table=FormTable(
            texts=keys(ParameterType.CHOICE),
            numbers=keys(*_NUMBERS),
            picks={p.key: Pick(p.type.value) for p in parameters if p.type.value in tuple(Pick)},
            days=dict.fromkeys(keys(ParameterType.DAYS), ONE_SET),
        ),
    )
