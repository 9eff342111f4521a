"""A program that prints a photo and its thumbnail as JPEGs in hex, within a memory limit.

A few bytes can claim to be a picture that takes gigabytes to decode, and the decoders are native
code. So they run in a process of their own.
"""

from __future__ import annotations

import contextlib
import resource
import struct
import sys
from enum import IntEnum
from io import BytesIO

from PIL import Image, ImageOps

MEMORY_BYTES = 768 * 2**20
MAX_PHOTO_PIXELS = 70_000_000
MAX_JPEG_PIXELS = 210_000_000
"""A JPEG can be decoded at an eighth of its width, so even a 200-megapixel camera's is cheap."""

_SIDE, _THUMBNAIL_SIDE = 1_600, 240
_DAMAGED = (OSError, EOFError, RuntimeError, SyntaxError, TypeError, ValueError, struct.error)
"""Pillow raises each of these for one damaged file or another."""


class Exit(IntEnum):
    UNREADABLE = 3
    TOO_MANY_PIXELS = 4
    OUT_OF_MEMORY = 5


def redraw(content: bytes) -> tuple[bytes, bytes] | Exit:
    try:
        with Image.open(BytesIO(content), formats=_formats(content)) as photo:
            pixels = photo.width * photo.height
            if pixels > (MAX_JPEG_PIXELS if photo.format in ("JPEG", "MPO") else MAX_PHOTO_PIXELS):
                return Exit.TOO_MANY_PIXELS
            # A WebP is held four times over, and its decoder reports a lack of memory as damage.
            if photo.format == "WEBP" and pixels * 4 * 4 > MEMORY_BYTES * 0.9:
                return Exit.OUT_OF_MEMORY
            upright = _upright(photo)
    except MemoryError:
        return Exit.OUT_OF_MEMORY
    except _DAMAGED:
        return Exit.UNREADABLE
    # A new canvas has no place, date, camera, comment or profile to hand on.
    canvas = Image.new("RGB", upright.size, "white")
    canvas.paste(upright, mask=upright)
    return _jpeg(canvas, _SIDE), _jpeg(canvas, _THUMBNAIL_SIDE)


def _formats(content: bytes) -> tuple[str, ...]:
    if content[4:8] != b"ftyp":
        return "JPEG", "PNG", "WEBP"
    import pi_heif

    pi_heif.register_heif_opener(thumbnails=False, depth_images=False, aux_images=False)
    return ("HEIF",)


def _upright(photo: Image.Image) -> Image.Image:
    """A phone stores a photo as its sensor lay, and notes how to turn it."""
    if photo.mode.startswith("I"):  # Converting 16 bits to 8 would clip them, not scale them.
        photo = photo.point(lambda grey: grey / 257).convert("L")
        photo.info.pop("transparency", None)
    photo.thumbnail((_SIDE, _SIDE))
    return ImageOps.exif_transpose(photo).convert("RGBA")


def _jpeg(canvas: Image.Image, side: int) -> bytes:
    smaller, content = canvas.copy(), BytesIO()
    smaller.thumbnail((side, side))
    smaller.save(content, "JPEG", quality=80)
    return content.getvalue()


def main() -> int:
    with contextlib.suppress(ValueError, OSError):  # macOS refuses this limit.
        resource.setrlimit(resource.RLIMIT_AS, (MEMORY_BYTES, MEMORY_BYTES))
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    Image.MAX_IMAGE_PIXELS = None  # Each format has a limit of its own here.
    if isinstance(drawn := redraw(sys.stdin.buffer.read()), Exit):
        return drawn
    print(*(jpeg.hex() for jpeg in drawn))
    return 0


if __name__ == "__main__":
    sys.exit(main())
