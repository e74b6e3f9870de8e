"""Run files, scenarios, studies of many runs, and the folder of results."""
