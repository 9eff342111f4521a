"""Telling people and webhooks what has happened to duties, and what is about to."""
