"""The manual's comparisons with the papers are those that the shipped runs give."""

import re
import runpy

import pytest

import tarazu
from helpers import ROOT, RUNS

SCRIPT = runpy.run_path(str(ROOT / "docs" / "make_comparisons.py"))
PAGE = SCRIPT["PAGE"].read_text("utf-8")
SLOW_FIT = "oil-fund-fitted"


@pytest.mark.parametrize(
    "comparison", [each for each in SCRIPT["COMPARISONS"] if each.run != SLOW_FIT], ids=lambda each: each.run
)
def test_the_page_is_up_to_date(comparison):
    assert SCRIPT["section"](comparison) in PAGE, "Run python docs/make_comparisons.py"


def test_the_fitted_values_of_the_oil_fund_halve_the_squared_gaps_of_the_unfitted_run():
    """The fit itself is too slow for a test, so its values are read from the page, where they are rounded."""
    listed = re.findall(r"^\| `(\w+)` \| ([\d.]+) \|", PAGE.partition(f"runs/{SLOW_FIT}.toml")[2], re.MULTILINE)
    assert {name for name, _ in listed} == set(tarazu.load(RUNS / f"{SLOW_FIT}.toml")._run.study["vary"])

    def squared_gaps(values):
        figures = tarazu.load(RUNS / "oil-fund.toml", set=values).run().figures
        numbers = figures[figures.fitted & ~figures.value.isin(["rises", "falls"])]
        return ((numbers.ours / numbers.value - 1) ** 2).sum()

    assert squared_gaps({name: float(value) for name, value in listed}) < squared_gaps({}) / 2
