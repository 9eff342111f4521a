"""Naming whoever did something, to people who may not know their email address."""

from __future__ import annotations

import re

_SIGNATURE = re.compile(r"(.*) <[^<>\s]+@[^<>\s]+>")
_OTHERS = {"scheduler": "the schedule", "command line": "the server's operator"}


def in_public(author: str) -> str:
    """From an actor's name, as it is stored."""
    if member := _SIGNATURE.fullmatch(author):
        return member[1]
    if author.startswith("token "):
        return f'an organiser\'s program ("{author.removeprefix("token ")}")'
    return _OTHERS.get(author, author.removeprefix("participant "))
