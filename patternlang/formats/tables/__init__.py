"""Rows and columns: CSV, TSV and JSON."""
