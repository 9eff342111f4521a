"""Moved to `formats.roster`."""

from evenhand.formats.roster.workbook import SHEETS as SHEETS
from evenhand.formats.roster.workbook import RosterSheets as RosterSheets
