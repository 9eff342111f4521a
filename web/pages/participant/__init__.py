"""A participant's pages, reached by a private link and with no account."""

from evenhand.web.pages.participant.link import blueprint

__all__ = ["blueprint"]
