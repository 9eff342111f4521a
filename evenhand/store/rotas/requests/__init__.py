"""What members ask for: absences, offers, and swaps of whole duties or of parts."""
