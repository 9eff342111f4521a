"""The starting points of "Divide something": one place each, or several people on each."""

from __future__ import annotations

from evenhand.web.pages.editor.rows import Row

ONE_EACH, SEVERAL = "one-each", "several"


def spell_out(top: Row) -> None:
    """Fill in what the chosen starting point stands for, wherever the form is blank."""
    if (meaning := top.text("meaning")) not in (ONE_EACH, SEVERAL):
        return
    if meaning == ONE_EACH and not top.text("each"):
        top.put("each", 1)
    for item in top.kept("items").values():
        if not item.text("count"):
            item.put("count", top.text("copies"))
        if meaning == SEVERAL:
            item.put("distinct", "on")
