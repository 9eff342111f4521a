"""A photo from anywhere, drawn afresh so that nothing but its pixels is kept."""

from __future__ import annotations

import struct
from dataclasses import dataclass
from io import BytesIO

from PIL import Image, ImageOps

from evenhand.formats.faults import Invalid

MAX_PHOTO_BYTES = 20 * 2**20
MAX_PHOTO_PIXELS = 64_000_000
MEDIA_TYPE = "image/jpeg"

_SIDE, _THUMBNAIL_SIDE = 1_600, 240
_DAMAGED = (OSError, SyntaxError, TypeError, ValueError, struct.error)
"""Pillow raises each of these for one damaged file or another."""


@dataclass(frozen=True)
class Picture:
    """Two JPEGs."""

    image: bytes
    thumbnail: bytes


def read_photo(content: bytes) -> Picture:
    """Raises `Invalid` for what is too large, or no JPEG, PNG or WebP."""
    if len(content) > MAX_PHOTO_BYTES:
        raise Invalid(f"A photo can be up to {MAX_PHOTO_BYTES // 2**20} MB.")
    try:
        with Image.open(BytesIO(content), formats=("JPEG", "PNG", "WEBP")) as photo:
            if photo.width * photo.height > MAX_PHOTO_PIXELS:
                raise Image.DecompressionBombError
            upright = _upright(photo)
    except Image.DecompressionBombError:
        raise Invalid(f"A photo can have up to {MAX_PHOTO_PIXELS // 10**6} megapixels.") from None
    except _DAMAGED:
        raise Invalid("This is not a whole JPEG, PNG or WebP picture.") from None
    # A new canvas has no place, date, camera, comment or profile to hand on.
    canvas = Image.new("RGB", upright.size, "white")
    canvas.paste(upright, mask=upright)
    return Picture(_jpeg(canvas, _SIDE), _jpeg(canvas, _THUMBNAIL_SIDE))


def _upright(photo: Image.Image) -> Image.Image:
    """A phone stores a photo as its sensor lay, and notes how to turn it."""
    photo.thumbnail((_SIDE, _SIDE))
    return ImageOps.exif_transpose(photo).convert("RGBA")


def _jpeg(canvas: Image.Image, side: int) -> bytes:
    smaller, content = canvas.copy(), BytesIO()
    smaller.thumbnail((side, side))
    smaller.save(content, "JPEG", quality=80)
    return content.getvalue()
