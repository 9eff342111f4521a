"""Erasing a problem or an email address: the one way in which history is ever changed."""
