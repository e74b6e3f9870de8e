"""Figures to compare with: their measures, what agrees, where they may stand, and what is refused."""

import json
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest

import tarazu
from helpers import IRAN, IRAN_PARAMETERS, RUNS

OPENING = f'model = "cge"\nsam = "{IRAN.as_posix()}"\nparameters = "{IRAN_PARAMETERS.as_posix()}"\n'
SCENARIOS = '[set]\nyears = 5\n[scenarios.cut]\ntariff_rate = "-50%"\n'


def write_run(figures, rest=SCENARIOS):
    Path("run.toml").write_text(f"{OPENING}figures = {figures}\n{rest}", "utf-8")
    return "run.toml"


@pytest.fixture(scope="module")
def results():
    model = tarazu.load(IRAN, parameters=IRAN_PARAMETERS, set={"years": 5})
    model.set("tariff_rate", "-50%")
    return model.solve("cut")


def compared(results, **figure):
    return results.with_figures({"scenario": "cut", "result": "real_gdp", "value": 1} | figure).figures.iloc[0]


def test_each_measure_is_what_pandas_gives(results):
    gdp, base = results.path("real_gdp", "cut"), results.path("real_gdp", "base")
    span = gdp.loc[1381:1384]
    expected = {
        ("level", ""): gdp[1384],
        ("level", 1382): gdp[1382],
        ("change", 1382): results.change("real_gdp", period=1382),
        ("change", "1381-1384"): (100 * (gdp / base - 1)).loc[1381:].mean(),
        ("mean", ""): gdp.mean(),
        ("sd", "1381..1384"): span.std(),
        ("mean-growth", "۱۳۸۱ تا ۱۳۸۴"): 100 * span.pct_change().mean(),
        ("Mean growth", 1383): 100 * gdp.pct_change()[1383],
        ("sd-growth", (1381, 1384)): 100 * span.pct_change().std(),
    }
    for (measure, periods), value in expected.items():
        assert compared(results, measure=measure, periods=periods).ours == pytest.approx(value), measure
    assert compared(results, measure="mean", against="base").ours == pytest.approx((gdp - base).mean())
    assert compared(results, measure="change", against=1380).ours == pytest.approx(100 * (gdp[1384] / gdp[1380] - 1))
    assert compared(results, result="real_gdp / gdp").ours == pytest.approx(gdp[1384] / results.level("gdp"))


def test_a_number_agrees_within_its_tolerance_and_a_direction_by_its_sign(results):
    level = results.level("real_gdp")
    assert [compared(results, value=level / ratio).agrees for ratio in (0.89, 0.91, 1.09, 1.11)] == [0, 1, 1, 0]
    assert not compared(results, value=level / 1.05, tolerance="2%").agrees
    assert compared(results, value=level + 5, tolerance=6).agrees
    growth = compared(results, measure="mean-growth").ours
    assert compared(results, measure="mean-growth", value=f"{growth}%").value == pytest.approx(growth)
    imports = "import_volume[c-tradable]"
    assert [compared(results, result=imports, value=word).agrees for word in ("rises", "falls", "افزایش")] == [1, 0, 1]
    # The base is compared with nothing, so its direction is that over time.
    assert compared(results, scenario="base", periods="1381-1383", value="rises").agrees
    assert not any(compared(results, result="exchange_rate", value=word).agrees for word in ("rises", "falls"))


def test_every_mistake_is_reported_at_once_and_before_solving(cli):
    rows = [
        'result = "real_gpd", value = 1',
        'result = "real_gdp", value = 1, scenario = "cutt"',
        'result = "real_gdp", value = 1, periods = 1390',
        'result = "consumption[housholds]", value = 1',
        'result = "real_gdp", value = "grows", measure = "median"',
        'result = "real_gdp", value = 1, periods = "1380-1382"',
        'result = "real_gdp", value = 1, perods = 1380',
    ]
    done = cli("run", write_run("[" + ", ".join(f"{{ {row} }}" for row in rows) + "]"), "--dry-run")
    assert done.status == 2
    for number, words in enumerate(
        [
            "mean real_gdp?",
            "mean cut?",
            "no period 1390",
            "mean households?",
            "nor a direction",
            "one period",
            "periods?",
        ],
        1,
    ):
        assert any(f"figure {number}:" in line and words in line for line in done.err.splitlines()), words
    assert "no measure median" in done.err


def test_what_only_the_solution_shows_is_refused_too(results):
    with pytest.raises(tarazu.InputError, match="compared with nothing"):
        compared(results, scenario="base", measure="change")
    with pytest.raises(tarazu.InputError, match="a difference, not a percentage"):
        compared(results, result="government_saving", measure="change", value="3%")
    with pytest.raises(tarazu.InputError, match="at least 3 periods"):
        compared(results, measure="sd-growth", periods="1380-1381")


def test_a_csv_file_reaches_both_outputs_and_the_stored_results(cli):
    Path("seen.csv").write_text(
        "Scenario;Result;Index;Year;Value;Source\ncut;import_volume;c-tradable;1384;rises;=Bank <b>\n;cpi;;1380;0,5;\n",
        "utf-8",
    )
    assert cli("run", write_run('"seen.csv"'), "--out", "out").status == 0
    stored = tarazu.load_results("out").figures
    assert (list(stored.agrees), list(stored.scenario), stored.value[1]) == ([True, False], ["cut", "base"], 0.5)
    page = Path("out/report.html").read_text("utf-8")
    assert "agrees with 1 of 2" in page and "=Bank &lt;b&gt;" in page
    sheet = openpyxl.load_workbook("out/results.xlsx")["Figures to compare with"]
    cells = [cell for row in sheet.iter_rows() for cell in row if isinstance(cell.value, str)]
    assert any("agrees with 1 of 2" in cell.value for cell in cells)
    assert [cell.data_type for cell in cells if "Bank" in cell.value] == ["s"]
    assert "seen.csv" in [entry["file"] for entry in json.loads(Path("out/manifest.json").read_bytes())["inputs"]]


def test_a_job_workbook_may_have_them_on_a_sheet(cli):
    cli("new", "--model", "life-cycle", "--out", "job.xlsx")
    book = openpyxl.load_workbook("job.xlsx")
    headings = [cell.value for cell in book["Figures"][3]]
    for heading, cell in {"result": "contribution_rate", "periods": 0, "value": "90%"}.items():
        book["Figures"].cell(4, headings.index(heading) + 1, cell)
    book.save("job.xlsx")
    assert "agrees with 0 of 1" in cli("run", "job.xlsx").out


def test_a_figure_that_a_target_holds_is_no_test(cli):
    baseline = '[baseline]\ntargets = [{ hold = "real_gdp", at = "3% a year", free = "productivity" }]\n'
    rows = '[{ result = "real_gdp", measure = "mean-growth", value = 3 }, { result = "cpi", value = 1 },'
    rows += '{ scenario = "cut", result = "real_gdp", value = "rises" }]'
    figures = tarazu.load(write_run(rows, baseline + SCENARIOS)).run().figures
    assert list(figures.fitted) == [True, False, False]
    assert figures.ours[0] == pytest.approx(3)


def test_a_shorter_run_leaves_out_the_figures_that_it_cuts_off():
    results = tarazu.load(RUNS / "oil-fund.toml", set={"years": 5}).run(["none-boom"])
    assert list(results.figures.periods) == ["1384"]
    assert any("figures were left out" in note for note in results.notes)


def test_a_script_that_reuses_a_scenario_name_is_not_scored_as_that_scenario():
    model = tarazu.load(RUNS / "replacement-rate.toml")
    model.set("replacement_rate", 0.8)
    assert model.solve("cut").figures.empty


def test_a_data_frame_with_empty_cells_replaces_the_earlier_figures(results, tmp_path):
    table = pd.DataFrame({"result": ["real_gdp", "cpi"], "periods": [1381, np.nan], "value": [1.0, 1.0]})
    again = results.with_figures({"result": "gdp", "value": 1}).with_figures(table)
    assert list(again.figures.periods) == ["1381", "1384"] and results.figures.empty
    page = (again.write(tmp_path / "out") / "report.html").read_text("utf-8")
    assert " of 2." in page and "0 of 1." not in page
