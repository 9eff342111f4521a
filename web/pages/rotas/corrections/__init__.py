"""An organiser's last word: each page shows what a correction would do, and then makes it."""
