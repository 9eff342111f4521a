"""The editor: one form for a problem's items, people and rules."""

from evenhand.web.pages.editor.page import blueprint

__all__ = ["blueprint"]
