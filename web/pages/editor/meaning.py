"""The starting points of "Divide something": one place each, or several people on each."""

from __future__ import annotations

from evenhand.formats.lists import join_list, split_list
from evenhand.web.pages.editor.rows import Row

ONE_EACH, SEVERAL = "one-each", "several"
EVERYONE = "Everyone"


def spell_out(top: Row) -> None:
    """Fill in what the chosen starting point stands for, wherever the form is blank."""
    if (meaning := top.text("meaning")) in (ONE_EACH, SEVERAL):
        _start(top, meaning)
    if top.text("each"):
        _group_everyone(top)


def _group_everyone(top: Row) -> None:
    """A supervisor's limit is a quota on a group of all, and nobody should type that for each."""
    if any(quota.text("group") == EVERYONE for quota in top.kept("quotas").values()):
        for person in top.kept("people").values():
            if EVERYONE not in (groups := split_list(person.text("groups"))):
                person.put("groups", join_list([*groups, EVERYONE]))


def _start(top: Row, meaning: str) -> None:
    if meaning == ONE_EACH and not top.text("each"):
        top.put("each", 1)
    for item in top.kept("items").values():
        if not item.text("count"):
            item.put("count", top.text("copies"))
        if meaning == SEVERAL:
            item.put("distinct", "on")
