"""Spreadsheets: CSV, TSV, pasted cells, .xlsx and .ods."""
