from io import BytesIO

import pytest
from PIL import Image

from evenhand.formats.faults import Invalid
from evenhand.formats.photo import MAX_PHOTO_BYTES, read_photo
from tests.photos import PLACE, phone_photo


@pytest.mark.parametrize("form", ["JPEG", "PNG", "WEBP"])
def test_a_photo_is_turned_upright_made_small_and_stripped(form):
    original = phone_photo(size=(1800, 900), form=form)
    assert PLACE.encode() in original
    picture = read_photo(original)
    for content, size in ((picture.image, (800, 1600)), (picture.thumbnail, (120, 240))):
        image = Image.open(BytesIO(content))
        assert (image.format, image.size, dict(image.getexif())) == ("JPEG", size, {})
        assert min(image.getpixel((size[0] // 2, 5))) > 250
        assert PLACE.encode() not in content


def saved(image, form):
    image.save(content := BytesIO(), form)
    return content.getvalue()


@pytest.mark.parametrize(
    ("content", "fault"),
    [
        (lambda: b"<svg></svg>", "not a whole JPEG"),
        (lambda: saved(Image.new("P", (9, 9)), "GIF"), "not a whole JPEG"),
        (lambda: phone_photo()[:2000], "not a whole JPEG"),
        (lambda: phone_photo() + bytes(MAX_PHOTO_BYTES), "up to 20 MB"),
        (lambda: saved(Image.new("1", (9000, 8000)), "PNG"), "up to 64 megapixels"),
    ],
)
def test_what_is_no_photo_or_too_large_is_refused(content, fault):
    with pytest.raises(Invalid, match=fault):
        read_photo(content())


@pytest.mark.filterwarnings("ignore")
def test_damage_to_a_photos_metadata_is_survived_or_refused():
    original, outcomes = phone_photo(size=(40, 30)), set()
    for place in range(200):
        try:
            read_photo(original[:place] + b"\x02" + original[place + 1 :])
            outcomes.add("kept")
        except Invalid:
            outcomes.add("refused")
    assert outcomes == {"kept", "refused"}
