import struct
import sys
from io import BytesIO

import pytest
from PIL import Image

from evenhand.formats.faults import Invalid
from evenhand.formats.photo import MAX_PHOTO_BYTES, read_photo
from evenhand.formats.photo_decoder import Exit, redraw
from tests.data import ROOT
from tests.photos import PLACE, phone_photo

# `phone_photo`, saved by pillow-heif. The package that reads HEIC here cannot write it.
HEIC = ROOT / "tests/cases/photos/phone.heic"


@pytest.mark.parametrize("form", ["JPEG", "PNG", "WEBP", "HEIC"])
def test_a_photo_is_turned_upright_made_small_and_stripped(form):
    original = HEIC.read_bytes() if form == "HEIC" else phone_photo(size=(1800, 900), form=form)
    assert PLACE.encode() in original
    picture = read_photo(original)
    for content, size in ((picture.image, (800, 1600)), (picture.thumbnail, (120, 240))):
        image = Image.open(BytesIO(content))
        assert (image.format, image.size, dict(image.getexif())) == ("JPEG", size, {})
        assert min(image.getpixel((size[0] // 2, 5))) > 250
        assert PLACE.encode() not in content


def saved(image, form, **options):
    image.save(content := BytesIO(), form, **options)
    return content.getvalue()


def webp_that_claims(side):
    """One colour takes no more bytes for being large."""
    content = bytearray(saved(Image.new("RGB", (1, 1)), "WEBP", lossless=True))
    struct.pack_into("<I", content, 21, (side - 1) | (side - 1) << 14)
    return bytes(content)


@pytest.mark.parametrize(
    ("content", "fault"),
    [
        (lambda: b"<svg></svg>", "not a whole JPEG"),
        (lambda: saved(Image.new("P", (9, 9)), "GIF"), "not a whole JPEG"),
        (lambda: phone_photo()[:2000], "not a whole JPEG"),
        (lambda: phone_photo() + bytes(MAX_PHOTO_BYTES), "up to 20 MB"),
        (lambda: saved(Image.new("1", (9000, 8000)), "PNG"), "up to 70 megapixels"),
        (lambda: webp_that_claims(8000), "more than 768 MB"),
    ],
)
def test_what_is_no_photo_or_too_large_is_refused(content, fault):
    with pytest.raises(Invalid, match=fault):
        read_photo(content())


@pytest.mark.filterwarnings("ignore")
def test_damage_to_a_photos_metadata_is_survived_or_refused():
    original = phone_photo(size=(40, 30))
    outcomes = {redraw(original[:place] + b"\x02" + original[place + 1 :]) for place in range(200)}
    assert {outcome for outcome in outcomes if isinstance(outcome, Exit)} == {Exit.UNREADABLE}
    assert len(outcomes) > 1


def test_a_64_megapixel_phones_photo_is_taken():
    picture = read_photo(saved(Image.new("L", (9248, 6936), 90), "JPEG"))
    assert Image.open(BytesIO(picture.image)).size == (1600, 1200)


def test_a_grey_of_16_bits_stays_grey():
    picture = read_photo(saved(Image.new("I;16", (9, 9), 100 * 257), "PNG"))
    assert Image.open(BytesIO(picture.image)).getpixel((4, 4)) == pytest.approx((100,) * 3, abs=2)


@pytest.mark.skipif(sys.platform != "linux", reason="macOS sets no limit on memory")
def test_a_decoder_that_wants_more_than_the_limit_is_stopped():
    """A progressive JPEG is held whole, whatever size is asked of it."""
    Image.new("CMYK", (8, 8)).save(small := BytesIO(), "JPEG", progressive=True)
    claimed = small.getvalue().replace(b"\x08\x00\x08\x00\x08\x04", b"\x08\x36\x00\x36\x00\x04")
    with pytest.raises(Invalid):
        read_photo(claimed)
    assert isinstance(read_photo(small.getvalue()).image, bytes)
