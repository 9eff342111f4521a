"""Organisations, their members and tokens, and the links that let people in."""
