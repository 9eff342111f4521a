"""The names in one cell of a response or of a rota."""

from __future__ import annotations

import re

from evenhand.formats.lists import split_list

_COMMA_OUTSIDE_BRACKETS = re.compile(r",(?![^()]{0,200}\))")
_JOINER = re.compile(r" ?[,;&+/] ?| (?:and|et|und|y|e|en) ")


def split_names(text: str) -> list[str]:
    """As `split_list`, but a form writes `Cook (Mon, Tue), Shop` for two ticks."""
    if ";" in text or " > " in text:
        return split_list(text)
    parts = text.split("|") if "|" in text else _COMMA_OUTSIDE_BRACKETS.split(text)
    return [name for part in parts if (name := part.strip())]


def split_people(text: str) -> list[str]:
    """Those who shared a duty, without remarks such as `(swapped)`."""
    bare = re.sub(r" ?\([^()]*\)|[*?]", "", text)
    return [name for part in _JOINER.split(bare) if (name := part.strip())]
