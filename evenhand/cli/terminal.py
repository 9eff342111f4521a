"""Text that fits the terminal."""

from __future__ import annotations

import shutil
import textwrap


def wrapped(text: str, first: str = "", hanging: str = "") -> str:
    printable = "".join(c if c.isprintable() or c == "\u200d" else " " for c in text)
    width = min(shutil.get_terminal_size().columns, 100)
    return textwrap.fill(
        printable, width, initial_indent=first, subsequent_indent=hanging, break_long_words=False
    )
