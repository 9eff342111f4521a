"""Files in and out: problem documents, PrefLib, spreadsheets and calendars."""
