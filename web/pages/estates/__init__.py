"""The executor's pages: the inventory, two results compared, the statement, and amendments."""

from evenhand.web.pages.estates import amending, comparison, distribution, inventory
from evenhand.web.pages.estates.blueprint import blueprint

__all__ = ["amending", "blueprint", "comparison", "distribution", "inventory"]
