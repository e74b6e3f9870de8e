"""Run files and workbooks, the run loop, and the folder of results."""
