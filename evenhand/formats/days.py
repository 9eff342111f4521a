"""Moved to `formats.roster`."""

from evenhand.formats.roster.days import first_and_last as first_and_last
from evenhand.formats.roster.days import read_days as read_days
from evenhand.formats.roster.days import read_whens as read_whens
