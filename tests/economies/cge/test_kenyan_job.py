"""A ministry's whole job on Kenya's SAM, from one workbook and with no arithmetic by hand."""

import re

import pytest

import tarazu
from helpers import outside
from planning_job import KENYA, KENYAN_CROPS, fill_in


def test_a_baseline_lower_yields_and_irrigation_on_a_loan(cli):
    assert cli("new", outside(KENYA), "--balance", "--out", "job.xlsx").status == 0
    run = cli("run", fill_in("job.xlsx"), "--out", "out")
    assert run.status == 0
    results = tarazu.load_results("out")

    gdp = results.path("real_gdp", "base")
    assert gdp.index[-1] == 2035 and list(gdp.pct_change().dropna()) == pytest.approx([0.05] * 16)
    assert list(results.path("closing_debt_to_gdp", "base")) == pytest.approx([0.6] * 17)
    people = results.level("population_index", "base")
    assert [people["hhd-u1"], people["hhd-r1"]] == pytest.approx([1.04**16, 1.01**16])

    assert [results.change("productivity[amaiz]", "dry", year) for year in (2024, 2025)] == pytest.approx([0, -10])
    assert results.level("lasting_gain", "dry") < -0.01

    crops = KENYAN_CROPS.split(", ")
    loan = results.path("foreign_loan", "irrigation") * results.path("exchange_rate", "irrigation")
    assert list((loan / results.path("gdp", "irrigation")).loc[2025:2029]) == pytest.approx([0, 0.005, 0.005, 0.005, 0])
    assert results.change("closing_capital", "irrigation", 2028)[[f"fcap,{crop}" for crop in crops]].min() > 0
    [told] = re.findall(r"^Irrigation on a foreign loan\. Lasting gain.* Present value at 8%: ([\d.]+)", run.out, re.M)
    assert float(told) == pytest.approx(results.level("present_value_gain", "irrigation"), abs=0.01)
