"""What a heading or a cell means by itself: words, opinions, dates and shift codes."""
