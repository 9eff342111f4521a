"""The routes about jobs."""

from evenhand.web.api.jobs import reviews, runs
from evenhand.web.api.jobs.shared import blueprint

__all__ = ["blueprint", "reviews", "runs"]
