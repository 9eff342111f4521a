"""Naming whoever did something, to people who may not know their email address."""

from __future__ import annotations

import re

_ADDRESS = re.compile(r" <[^<>\s]+@[^<>\s]+>")
_OTHERS = {"scheduler": "the schedule", "command line": "the server's operator"}


def without_addresses(text: str) -> str:
    """With each member's `Name <address>` as it would be once the address was erased."""
    return _ADDRESS.sub("", text)


def in_public(author: str) -> str:
    """From an actor's name, as it is stored."""
    if (name := without_addresses(author)) != author:
        return name
    if author.startswith("token "):
        return f'an organiser\'s program ("{author.removeprefix("token ")}")'
    return _OTHERS.get(author, author.removeprefix("participant "))
