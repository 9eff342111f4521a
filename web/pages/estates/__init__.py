"""The executor's pages: the inventory and its photos, two results compared, and the statement."""

from evenhand.web.pages.estates import comparison, distribution, inventory
from evenhand.web.pages.estates.blueprint import blueprint

__all__ = ["blueprint", "comparison", "distribution", "inventory"]
