"""Moved to `formats.roster`."""

from evenhand.formats.roster.rules import RuleReader as RuleReader
from evenhand.formats.roster.rules import write_rule as write_rule
