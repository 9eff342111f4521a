"""A photo from anywhere, drawn afresh so that nothing but its pixels is kept."""

from __future__ import annotations

import os
import subprocess
import sys
import threading
from dataclasses import dataclass

from evenhand.formats import photo_decoder
from evenhand.formats.faults import Invalid
from evenhand.formats.photo_decoder import MAX_JPEG_PIXELS, MAX_PHOTO_PIXELS, MEMORY_BYTES, Exit

MAX_PHOTO_BYTES = 20 * 2**20
MEDIA_TYPE = "image/jpeg"

_SECONDS = 30
_ONE_AT_A_TIME = threading.Lock()
"""So that a web process's threads do not each take the decoder's memory at once."""
_REFUSALS: dict[int, str] = {
    Exit.UNREADABLE: "This is not a whole JPEG, PNG, WebP or HEIC picture.",
    Exit.TOO_MANY_PIXELS: (
        f"A photo can have up to {MAX_PHOTO_PIXELS // 10**6} megapixels, "
        f"or {MAX_JPEG_PIXELS // 10**6} as a JPEG."
    ),
}
_TOO_COSTLY = (
    f"This picture takes more than {MEMORY_BYTES // 2**20} MB or {_SECONDS} seconds to read. "
    "Save it smaller, or as a JPEG."
)


@dataclass(frozen=True)
class Picture:
    """Two JPEGs."""

    image: bytes
    thumbnail: bytes


def read_photo(content: bytes) -> Picture:
    """Raises `Invalid` for what is too large, or no JPEG, PNG, WebP or HEIC."""
    if len(content) > MAX_PHOTO_BYTES:
        raise Invalid(f"A photo can be up to {MAX_PHOTO_BYTES // 2**20} MB.")
    without_settings = {k: v for k, v in os.environ.items() if not k.startswith("EVENHAND_")}
    try:
        with _ONE_AT_A_TIME:
            child = subprocess.run(
                [sys.executable, "-P", "-m", photo_decoder.__name__],
                input=content,
                capture_output=True,
                timeout=_SECONDS,
                # Otherwise each of a decoder's threads reserves 64 MB of the limit.
                env=without_settings | {"MALLOC_ARENA_MAX": "1"},
            )
    except subprocess.TimeoutExpired:
        raise Invalid(_TOO_COSTLY) from None
    if child.returncode:
        raise Invalid(_REFUSALS.get(child.returncode, _TOO_COSTLY))
    return Picture(*map(bytes.fromhex, child.stdout.decode().split()))
