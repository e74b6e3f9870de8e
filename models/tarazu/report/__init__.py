"""Workbooks, charts, HTML pages and terminal tables."""
