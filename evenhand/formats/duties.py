"""Moved to `formats.roster`."""

from evenhand.formats.roster.duties import read_roster_result as read_roster_result
