"""A page's form, as a browser would send it."""

import re
from html.parser import HTMLParser


class _Fields(HTMLParser):
    def __init__(self):
        super().__init__()
        self.found, self._select = {}, None

    def handle_starttag(self, tag, attributes):
        given = dict(attributes)
        ticks = given.get("type") in ("checkbox", "radio")
        if tag == "input" and "name" in given and (not ticks or "checked" in given):
            value = given.get("value", "on" if ticks else "")
            self.found.setdefault(given["name"], []).append(value)
        elif tag == "select":
            self._select = given["name"]
        elif tag == "datalist":
            self._select = None
        elif tag == "option" and self._select:
            first = self.found.setdefault(self._select, [given["value"]])
            self.found[self._select] = [given["value"]] if "selected" in given else first


def filled(response):
    """Each field's values: selects and sets of tick boxes too."""
    parser = _Fields()
    parser.feed(response.text[response.text.index("<main") :])
    return parser.found


def faulty(response):
    """The fields that show a fault."""
    return re.findall(r'class="fault" id="(\S+)-fault"', response.text)
