"""Studies, reports and plots of a user's model."""

import json

import numpy as np
import openpyxl
import pytest
from pyomo.core import Expression

import tarazu
from own_models import ALPHA, business_cycle, exchange, new_keynesian, new_keynesian_impact, ramsey, solow


def test_a_grid_on_two_processes():
    model = tarazu.load(ramsey(), set={"periods": 40})
    model.set("z", 1.1)
    betas = np.linspace(0.9, 0.99, 6)
    frame = model.study("grid", vary={"beta": betas}, outcomes=["k"], jobs=2).to_frame().query("period == 41")
    np.testing.assert_allclose(frame["value"], (1.1 * ALPHA * betas) ** (1 / (1 - ALPHA)), rtol=1e-8)


def test_a_sensitivity_study_on_two_processes(tmp_path):
    model = tarazu.load(new_keynesian(), shocks={"e": 0.01})
    results = model.study("sensitivity", vary={"phi": [1.2, 3]}, draws=8, jobs=2)
    lowest, highest = (-0.01 * new_keynesian_impact(phi)[0] / np.sqrt(0.75) for phi in (3, 1.2))
    assert results.level("standard_deviation[y,phi high]") == pytest.approx(lowest, rel=1e-8)
    assert lowest < results.level("standard_deviation[y,mean]") < highest
    manifest = json.loads((results.write(tmp_path) / "manifest.json").read_text("utf-8"))
    assert manifest["study"]["failed"] == 0


def test_a_checkpoint_is_not_shared_by_two_models_of_one_name(tmp_path):
    incomes = []
    for scale in (1, 2):
        model = tarazu.load(exchange(scale))
        results = model.study("grid", vary={"p[bread]": [1, 2]}, outcomes=["Y"], jobs=1, checkpoint=tmp_path / "runs")
        incomes += results.to_frame()["value"].tolist()
    assert incomes == pytest.approx([100, 200, 200, 400])


@pytest.mark.parametrize(
    ("build", "shocks", "change", "label"),
    [
        (exchange, None, ("supply[bread]", 80), "Income"),
        (solow, None, ("s", 0.3), "Capital"),
        (ramsey, None, ("z", 1.1), "Capital"),
        (new_keynesian, {"e": 0.01}, ("e", 0.01), "Output gap"),
        (business_cycle, {"e": 0.01}, ("rho", 0.5), "log_y: home"),
    ],
)
def test_results_are_written_with_their_labels_and_read_back(tmp_path, build, shocks, change, label):
    model = tarazu.load(build(), shocks=shocks)
    model.solve("base").write(tmp_path / "base", "fa")
    model.set(*change)
    model.solve("changed")
    folder = model.results().write(tmp_path / "all")
    assert label in (folder / "report.html").read_text("utf-8")
    details = openpyxl.load_workbook(folder / "results.xlsx")["Details"]
    assert any(label in str(cell) for row in details.values for cell in row)
    assert tarazu.compare(model.results(), folder)["difference"].abs().max() == 0


def test_path_and_plot_take_a_list():
    model = tarazu.load(exchange(), set={"periods": 3})
    model.set("supply[fuel]", 15, start=2)
    results = model.solve()
    paths = results.path(["Y", "y", "p[fuel]"])
    assert list(paths.columns) == ["Y", "y[bread]", "y[fuel]", "p[fuel]"]
    assert paths.loc[3].tolist() == pytest.approx([100, 70, 15, 2])
    drawing = results.plot(["Y", "p[fuel]"], change=True).svg
    assert "Income" in drawing and "p: fuel" in drawing
    for read in (results.path, results.plot):
        with pytest.raises(tarazu.InputError, match="list of results"):
            read([])


def test_a_result_named_like_the_cges_sam_is_only_a_result(tmp_path):
    m = solow()
    m.sam_cell = Expression(expr=2 * m.k)
    folder = tarazu.load(m).solve().write(tmp_path / "out")
    assert "Solved SAM" not in openpyxl.load_workbook(folder / "results.xlsx").sheetnames
