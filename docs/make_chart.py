"""Draws the README's chart from a run of runs/oil-fund.toml."""

from pathlib import Path

import tarazu
from tarazu.frame.exhibits import Chart, Line
from tarazu.report.svg import render_chart
from tarazu.report.words import TextFormatter

DOCS = Path(__file__).resolve().parent
RULES = {"none-boom": "No fund", "reserve-boom": "Reserve account", "saving-boom": "Saving fund"}

results = tarazu.load(DOCS.parent / "runs" / "oil-fund.toml").run(RULES)
growth = {label: 100 * results.path("government_revenue", name).pct_change()[1:] for name, label in RULES.items()}
title = "Growth of government revenue when oil rises 50% in 1384"
lines = [Line(label, path.tolist()) for label, path in growth.items()]
chart = Chart(title, "line", growth["No fund"].index.tolist(), lines, "Year", "% a year")
(DOCS / "oil-fund.svg").write_text(render_chart(chart, TextFormatter("en")) + "\n", encoding="utf-8")
