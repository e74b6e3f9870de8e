"""Tables of the analyst's choosing, and results in a notebook."""

import openpyxl
import pytest

import tarazu
from helpers import IRAN, IRAN_1395, IRAN_PARAMETERS, RUNS, write_run, write_sheets

CUT = "[set]\nyears = 4\n[scenarios.cut]\ntariff_rate = '-50%'\n"


def numbers_on(folder, title):
    sheet = openpyxl.load_workbook(folder / "results.xlsx", data_only=True)[title]
    return [cell for row in sheet.values for cell in row if isinstance(cell, float)]


@pytest.mark.parametrize("form", ["levels", "changes", "shares"])
def test_a_table_has_the_results_that_were_asked_for(cli, tmp_path, form):
    table = f"[tables.Mine]\nresults = ['tariffs']\nscenarios = ['cut']\nyears = '1381-1382'\nas = '{form}'"
    assert cli("run", write_run(tmp_path, CUT + table, parameters=IRAN_PARAMETERS), "--out", "out").status == 0
    results = tarazu.load_results(tmp_path / "out")
    new, old, gdp = results.path("tariffs", "cut"), results.path("tariffs", "base"), results.path("gdp", "cut")
    expected = {"levels": new, "changes": 100 * (new / old - 1), "shares": 100 * new / gdp}[form]
    assert numbers_on(tmp_path / "out", "Mine") == pytest.approx([expected[1381], expected[1382]])


def test_a_sheet_reaches_a_result_with_two_accounts(cli, tmp_path):
    sam = tarazu.read_sam(IRAN_1395)
    good, household = (
        next(one for one, own in sam.roles.items() if own.value == role) for role in ("commodity", "household")
    )
    name = f"household_demand[{good},{household}]"
    job = write_sheets(tmp_path / "job.xlsx", {"Tables": [["table", "results"], ["Mine", name]]}, IRAN_1395)
    assert cli("run", job, "--out", "out").status == 0
    assert numbers_on(tmp_path / "out", "Mine") == pytest.approx([tarazu.load_results(tmp_path / "out").level(name)])


def test_a_tables_faults_are_told_at_once(cli, tmp_path):
    table = "[tables.Mine]\nresults = ['real_gpd']\nscenarios = ['cat']\nyears = 'soon'\nas = 'graph'"
    done = cli("run", write_run(tmp_path, CUT + table))
    assert done.status == 2
    assert all(part in done.err for part in ("real_gdp?", "cut?", "soon is no year", "'graph'"))


def test_models_sams_and_results_display_as_tables():
    model = tarazu.load(RUNS / "tariff-cut.toml", set={"years": 2})
    results = model.run()
    assert all("<table" in one._repr_html_() for one in (model, tarazu.read_sam(IRAN), results))
    assert f"{results.level('real_gdp', 'base'):,.0f}" in results._repr_html_()


def test_a_path_is_drawn_and_saved(cli, tmp_path):
    results = tarazu.load(RUNS / "tariff-cut.toml", set={"years": 3}).run()
    figure = results.plot("real_gdp", change=True)
    assert figure._repr_svg_().count("<polyline") == 2
    assert figure.save("gdp.png").read_bytes().startswith(b"\x89PNG")
    with pytest.raises(tarazu.InputError, match="svg or"):
        figure.save("gdp.doc")
    results.write("out")
    assert cli("export", "out", "--charts", "svg", "--out", "charts").status == 0
    assert len(list((tmp_path / "charts").glob("*.svg"))) >= 2
