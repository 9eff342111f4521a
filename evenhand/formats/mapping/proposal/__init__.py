"""Proposing a mapping from what a table holds, and asking where that does not settle it."""
