"""The fit study finds known parameters again, and says when the figures do not decide them."""

import json
from pathlib import Path

import numpy as np
import pytest
from pyomo.environ import Constraint, Param, Var

import tarazu
from helpers import IRAN, IRAN_PARAMETERS, ROOT
from tarazu.studies.least_squares import Standing, best_point, standings


def fitted(results):
    return results._run_result.provenance["study"]["fitted"]


def test_it_recovers_elasticities_and_a_shock_from_figures_that_they_generated(cli):
    def model(**values):
        made = tarazu.load(IRAN, parameters=IRAN_PARAMETERS, set={"years": 2} | values)
        made.set("world_import_price", "+10%")
        return made

    truth = model(armington=3.1, cet=0.9)
    truth.set("world_import_price", "+17%")
    solved = truth.solve()
    names = ("import_volume[c-tradable]", "export_volume[c-tradable]", "cpi", "real_investment", "real_gdp")
    figures = [{"result": name, "measure": "change", "value": solved.change(name)} for name in names]
    vary = {"armington": [1, 5], "cet": [0.5, 4], "world_import_price": ["+5%", "+40%"]}
    found = fitted(model().study("fit", figures=figures, vary=vary))
    assert [found[name]["value"] for name in ("armington", "cet")] == pytest.approx([3.1, 0.9], rel=1e-4)
    assert float(found["world_import_price"]["value"].rstrip("%")) == pytest.approx(17, rel=1e-4)
    assert {entry["standing"] for entry in found.values()} == {"identified"}


def test_a_run_file_reports_the_run_at_the_best_values_and_keeps_its_tests_apart(cli):
    opening = f'model = "minimum-wage"\nparameters = "{(ROOT / "data/minimum-wage.csv").as_posix()}"\n'
    Path("run.toml").write_text(opening, "utf-8")
    truth = tarazu.load("run.toml", set={"habit": 0.4, "shock_size[oil]": 0.07}).run()
    names = [f"standard_deviation[{name}]" for name in ("output", "consumption", "investment")]
    rows = [f'{{ result = "{name}", value = {truth.level(name)!r} }}' for name in names]
    rows.append('{ result = "standard_deviation[wage]", value = 5, fit = false }')
    study = '[study]\nkind = "fit"\n[study.vary]\nhabit = [0.1, 0.9]\n"shock_size[oil]" = [0, 0.2]\n'
    Path("run.toml").write_text(f"{opening}figures = [{', '.join(rows)}]\n{study}", "utf-8")
    assert cli("run", "run.toml", "--out", "out").status == 0
    results, manifest = tarazu.load_results("out"), json.loads(Path("out/manifest.json").read_bytes())
    assert [manifest["settings"][name] for name in ("habit", "shock_size[oil]")] == pytest.approx([0.4, 0.07], rel=1e-5)
    assert results.level("standard_deviation[wage]") == pytest.approx(truth.level("standard_deviation[wage]"), rel=1e-5)
    marked = {stated.name for stated in results._run_result.parameters if stated.source == "fitted"}
    assert marked == {"habit", "shock_size"}
    assert (list(results.figures.fitted), list(results.figures.agrees)) == ([1, 1, 1, 0], [1, 1, 1, 0])
    page = Path("out/report.html").read_text("utf-8")
    assert "agrees with 0 of 1" in page and "does not validate the model" in page


def test_bounds_and_parameters_that_the_figures_do_not_decide_are_named():
    m = tarazu.period_model()
    m.a, m.b, m.c, m.d, m.e = (Param(initialize=1.5, mutable=True) for _ in range(5))
    m.x, m.y, m.z, m.w = (Var(initialize=1) for _ in range(4))
    m.product, m.capped = Constraint(expr=m.x == m.a * m.b), Constraint(expr=m.y == m.c)
    m.plain, m.unseen = Constraint(expr=m.z == m.d**2), Constraint(expr=m.w == m.e)
    figures = [{"result": name, "value": value} for name, value in {"x": 3, "y": 5, "z": 3}.items()]
    results = tarazu.load(m).study("fit", figures=figures, vary={name: [1, 2] for name in "abcde"})
    found = fitted(results)
    assert [found[name]["standing"] for name in "abce"] == [
        *["not identified"] * 2,
        "on its upper bound",
        "not identified",
    ]
    assert (found["c"]["value"], found["d"]["value"]) == (2, pytest.approx(3**0.5, rel=1e-4))
    assert any("Not identified" in note and "a, b, e" in note for note in results.notes)


def test_the_search_steps_around_failures_and_more_starts_find_the_better_valley():
    def gaps(points):
        found = np.column_stack([np.sin(9 * points[:, 0]), points[:, 0] - np.pi / 4.5])
        return np.where(points > 0.8, np.nan, found)

    assert best_point(gaps, np.array([0.33]), 1, 1).shares[0] == pytest.approx(np.pi / 9, abs=0.01)
    best = best_point(gaps, np.array([0.9]), 6, 1)
    assert best.shares[0] == pytest.approx(np.pi / 4.5) and standings(gaps, best) == [Standing.IDENTIFIED]
    assert best_point(lambda points: points * np.nan, np.array([0.5]), 1, 1) is None


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"figures": [{"result": "output", "value": "rises", "scenario": "oil"}]}, "needs numbers"),
        ({"vary": {"habit": [0.5, 0.5]}}, "same value at both ends"),
        ({"vary": {"habbit": [0.1, 0.5]}}, "Did you mean habit"),
        ({"draws": 3}, "no key draws"),
    ],
)
def test_a_fit_that_cannot_be_made_is_refused(keys, words):
    with pytest.raises(tarazu.InputError, match=words):
        tarazu.load(ROOT / "runs/minimum-wage.toml").study("fit", **{"vary": {"habit": [0.1, 0.9]}} | keys)


def test_a_figure_of_the_old_steady_state_fits_the_economy_and_leaves_the_reform_alone():
    figure = {"result": "contribution_rate", "periods": 0, "value": 0.28}
    model = tarazu.load(ROOT / "runs/replacement-rate.toml")
    results = model.study("fit", figures=figure, vary={"replacement_rate": [0.7, 1]})
    assert results.level("contribution_rate", period=0) == pytest.approx(0.28)
    assert results.level("replacement_rate") == pytest.approx(0.7)
