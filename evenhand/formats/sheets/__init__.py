"""Spreadsheets: CSV, TSV, pasted cells, .xlsx and .ods. docs/files.md shows each layout."""
