"""The controls for the marks in a rota or on a sheet of who is free."""

from __future__ import annotations

from typing import NamedTuple

from evenhand.formats.mapping.document import Duty
from evenhand.formats.mapping.table import MappedTable
from evenhand.formats.names import fold
from evenhand.formats.vocabulary.shifts import duties_in

_MOST_SHOWN = 40

_IN_A_ROTA = {"next": "A shift", "unranked": "A day off", "away": "Leave: nothing is owed"}
_OF_PRESENCE = {
    "next": "Free",
    "cannot": "Not free, but owes their share",
    "away": "Away: nothing is owed",
    "unranked": "Says nothing, so free",
}


class Code(NamedTuple):
    text: str
    use: str
    """`next` for a shift or for being free, or else the list of the scale that it is in."""
    duty: Duty


def meanings_offered(table: MappedTable) -> dict[str, str]:
    """Empty for a table that has no marks."""
    return (
        _IN_A_ROTA
        if table.having("duties")
        else _OF_PRESENCE
        if table.having("availability")
        else {}
    )


def codes_of(table: MappedTable) -> list[Code]:
    """In the order of the table. Of a great many, the unclear ones come first."""
    scale, body = table.mapping.scale, table.frame.body
    columns = table.having("duties", "availability")
    texts = (
        [cell.text for _, cell, _ in body.part(table.rows, columns).distinct()] if columns else []
    )
    if table.having("duties"):
        alone = set(map(fold, texts))
        texts = [part for text in texts for part in duties_in(text, alone, scale.meanings)]
    elif columns and "" in scale.meanings:
        texts.append("")
    duties = {fold(code): duty for code, duty in table.mapping.duties.items()}
    codes = [
        Code(
            text,
            use if isinstance(use := scale.meanings.get(key), str) else "next",
            duties.get(key, Duty()),
        )
        for key, text in {fold(text): text for text in texts}.items()
    ]
    if len(codes) > _MOST_SHOWN:
        codes.sort(key=lambda code: code.use != "unplaced")
    return codes[:_MOST_SHOWN]
