"""One version of a document, written as its differences from the version before.

A patch is a JSON list, each member of which is either new text or the start and end of bytes to
copy. Documents are compared in pieces that end at a closing bracket, so that each person, ranking
and row of costs that did not change is copied whole.
"""

from __future__ import annotations

import json
import re

_PIECE = re.compile(rb"[^\]}]+[\]}]*|[\]}]+")


def difference(old: bytes, new: bytes) -> bytes:
    starts = {match[0]: match.start() for match in _PIECE.finditer(old)}
    steps: list[str | list[int]] = []
    for piece in _PIECE.findall(new):
        last = steps[-1] if steps else None
        if isinstance(last, list) and old.startswith(piece, last[1]):
            last[1] += len(piece)
        elif piece in starts:
            steps.append([starts[piece], starts[piece] + len(piece)])
        else:
            steps.append(piece.decode())
    return json.dumps(steps, ensure_ascii=False, separators=(",", ":")).encode()


def patched(old: bytes, patch: bytes) -> bytes:
    return b"".join(
        step.encode() if isinstance(step, str) else old[step[0] : step[1]]
        for step in json.loads(patch)
    )
