"""From bytes to text: the one place where an encoding is worked out."""

from __future__ import annotations

import codecs
import re

from evenhand.formats.faults import Faults, quoted
from evenhand.solver.errors import BadInput

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# What spreadsheets save in, most common first. Statistics cannot tell these apart on a few names.
_CODE_PAGES = ("cp1252", "mac_roman", "cp850", "cp1250", "cp1251")
_OTHER_SCRIPTS = ["gb18030", "cp932", "cp949", "big5", *(f"cp125{n}" for n in range(8))]
_ACCENTED_WORD = re.compile(r"[A-Za-z]*[^\x00-\x7f](?:[A-Za-z]|[^\x00-\x7f])*")


def decode(content: bytes, faults: Faults, encoding: str | None = None) -> str:
    """The text, with `\\n` for line ends. A legacy encoding is a guess, and a warning says so."""
    encoding = encoding or _marked(content) or _guess(content, faults)
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        message = (
            f"This is not {encoding} text. Save it as UTF-8. Pass --encoding to read it as it is."
        )
        raise BadInput.at(f"line {line}", message) from None
    except (LookupError, ValueError):
        raise BadInput.at("encoding", f"{quoted(encoding)} is not a text encoding.") from None
    if "\r\r" in text:
        text = re.sub("\r+", "\r", text)
    return text.replace("\r\n", "\n").replace("\r", "\n").lstrip("\ufeff").rstrip("\x00\x1a")


def _marked(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    head = content[:2000]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 8 and min(even, odd) < max(even, odd) / 4:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _guess(content: bytes, faults: Faults) -> str:
    if content.isascii():
        return "utf-8"
    as_utf8 = content.decode(errors="replace")
    broken = as_utf8.count("\ufffd") - content.count("\ufffd".encode())
    if broken <= len(as_utf8) - len(as_utf8.encode("ascii", "ignore")) - broken:
        return "utf-8"  # Mostly UTF-8, at least. If it is damaged, decoding will say where.

    start = as_utf8.rfind("\n", 0, as_utf8.index("\ufffd")) + 1
    sample = content[start : start + 100_000]
    encoding = next((page for page in _CODE_PAGES if _reads_as_words(sample, page)), None)
    if encoding is None:
        from charset_normalizer import from_bytes

        best = from_bytes(content[:1_000_000], cp_isolation=_OTHER_SCRIPTS).best()
        encoding = best.encoding if best else "utf-8"
    example = _ACCENTED_WORD.search(sample.decode(encoding, "replace"))
    faults.warn(
        "encoding",
        f"The file is not UTF-8. It was read as {encoding}, which gives "
        f"{quoted(example[0] if example else '')}. Pass --encoding if that is wrong.",
    )
    return encoding


def _reads_as_words(sample: bytes, encoding: str) -> bool:
    try:
        text = sample.decode(encoding)
    except UnicodeDecodeError:
        return False
    text = re.sub(r"(?<![^\W\d])[€£°“«‘–—½¼¾]|[”»’…–—](?![^\W\d])|’(?=[a-z])|\xa0", " ", text)
    for word in _ACCENTED_WORD.findall(text):
        latin = any(letter.isascii() for letter in word) or len(word) < 3
        cased = word.islower() or word.isupper() or word.istitle()
        if not (word.isalpha() and cased and latin != (encoding == "cp1251")):
            return False
    return True
