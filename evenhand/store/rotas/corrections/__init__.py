"""The organiser's last word: edits by hand, one-off duties, breaks, and dividing again."""
