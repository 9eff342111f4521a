"""Finding the table in a workbook, and what each of its columns holds."""
