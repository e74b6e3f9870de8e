"""Draws the README's chart from a run of runs/oil-fund.toml."""

from pathlib import Path

import tarazu
from tarazu.exhibits import Chart, Line
from tarazu.report.svg import dash_pattern, line_colour, render_chart

DOCS = Path(__file__).resolve().parent
RULES = {"none-boom": "No fund", "reserve-boom": "Reserve account", "saving-boom": "Saving fund"}

results = tarazu.load(DOCS.parent / "runs" / "oil-fund.toml").run(RULES)
growth = {label: 100 * results.path("government_revenue", name).pct_change()[1:] for name, label in RULES.items()}
title = "Growth of government revenue when oil rises 50% in 1384"
lines = [Line(label, path.tolist()) for label, path in growth.items()]
chart = Chart(title, "line", growth["No fund"].index.tolist(), lines, "Year", "% a year")
legend = "".join(
    f'<path d="M350 {80 + 20 * at}h26" stroke="{line_colour(chart, at)}" stroke-width="2" '
    f'stroke-dasharray="{dash_pattern(at) or "none"}"/><text x="384" y="{84 + 20 * at}" font-size="12">{label}</text>'
    for at, label in enumerate(growth)
)
drawing = render_chart(chart, str, str).replace("<svg ", '<svg x="10" y="36" width="520" height="300" ', 1)
(DOCS / "oil-fund.svg").write_text(
    '<svg xmlns="http://www.w3.org/2000/svg" width="648" viewBox="0 0 540 342" font-family="sans-serif">'
    f'<rect width="540" height="342" fill="#fff"/><text x="12" y="22" font-size="14" font-weight="600">{title}</text>'
    f"{drawing}{legend}</svg>\n",
    encoding="utf-8",
)
