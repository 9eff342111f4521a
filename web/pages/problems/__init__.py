"""What is being divided: the list, one problem, its versions, and its people's links."""

from evenhand.web.pages.problems import links, overview, versions
from evenhand.web.pages.problems.overview import blueprint, show

__all__ = ["blueprint", "links", "overview", "show", "versions"]
