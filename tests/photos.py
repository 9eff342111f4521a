"""Photos as a phone takes them."""

from io import BytesIO

from PIL import ExifTags, Image

PLACE = "12 Acacia Avenue"


def phone_photo(colour="sienna", size=(2000, 1500), form="JPEG"):
    """Lying on its side, with a note that says so, and with where it was taken."""
    image, exif, content = Image.new("RGB", size, colour), Image.Exif(), BytesIO()
    image.paste("white", (0, 0, size[0] // 4, size[1]))
    exif[ExifTags.Base.Orientation] = 6
    exif[ExifTags.Base.ImageDescription] = PLACE
    exif[ExifTags.IFD.GPSInfo] = {ExifTags.GPS.GPSLatitude: (51.0, 30.0, 0.0)}
    image.save(content, form, exif=exif, comment=PLACE, xmp=PLACE.encode())
    return content.getvalue()
