"""Spreadsheets and CSV files as people save them, turned into clean cells."""
