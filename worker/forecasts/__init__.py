"""The jobs that bind nobody: drafts, repairs, and the preview of dividing again."""

from evenhand.worker.forecasts.drafting import draft
from evenhand.worker.forecasts.redoing import divide_again
from evenhand.worker.forecasts.repairing import repair

__all__ = ["divide_again", "draft", "repair"]
