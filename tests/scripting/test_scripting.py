import inspect
import subprocess
import sys

import numpy as np
import pytest
from pyomo.core import Constraint, Param, Var

import tarazu
from helpers import IRAN, RUNS

OIL_FUND = RUNS / "oil-fund.toml"


@pytest.fixture
def model():
    return tarazu.load(OIL_FUND, set={"years": 4})


@pytest.mark.parametrize("script", sorted(path.name for path in RUNS.glob("*.py")))
def test_each_example_runs_in_a_fresh_workspace(cli, tmp_path, script):
    cli("init", ".")
    done = subprocess.run([sys.executable, f"runs/{script}"], cwd=tmp_path, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    assert done.stdout


def test_levels_are_in_the_sams_units(model):
    assert model.level("activity_output[a-oil]", period=1380) == pytest.approx(158221.5)
    assert list(model.level("activity_output").index) == model.members("activity")


def test_a_swap_is_the_other_closure():
    swapped, other = tarazu.load(IRAN), tarazu.load(IRAN, set={"foreign_closure": "fixed-rate"})
    swapped.swap("exchange_rate", "foreign_saving")
    for one in (swapped, other):
        one.set("world_import_price", 1.2)
    assert swapped.solve().level("foreign_saving") == pytest.approx(other.solve().level("foreign_saving"))
    swapped.swap("foreign_saving", "exchange_rate", -47875.1)
    assert swapped.solve().level("exchange_rate") != pytest.approx(1)


def test_setting_again_replaces_and_reset_forgets(model):
    model.set("tariff_rate", "-50%")
    model.set("tariff_rate", "-25%")
    assert model.solve().change("tariff_rate[c-tradable]") == pytest.approx(-0.25 * 11840.6 / 127016.9)
    model.reset()
    assert model.solve().change("real_gdp") == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize(
    ("outcome", "at", "instrument"),
    [("government_revenue", "base", "sales_tax_rate"), ("real_gdp", "+2%", "productivity")],
)
def test_a_targets_instrument_fed_back_gives_the_target(model, outcome, at, instrument):
    model.set("tariff_rate", "-50%")
    model.target(outcome, instrument, at, start=1381)
    found = model.solve("target")
    assert found.change(outcome) == pytest.approx(0 if at == "base" else 2, abs=1e-9)
    model.reset()
    model.set("tariff_rate", "-50%")
    for account, path in found.path(instrument).items():
        model.set(f"{instrument}[{account}]", path)
    assert list(model.solve().path(outcome)) == pytest.approx(list(found.path(outcome)), rel=1e-8)


def test_the_contribution_rate_that_funds_the_scheme_fed_back_funds_it():
    model = tarazu.load(RUNS / "retirement-age.toml")
    model.target("funding_ratio", "contribution_rate", 0.65, long_run=True)
    found = model.solve()
    model.reset()
    model.set("contribution_rate", found.level("contribution_rate"))
    again = model.solve()
    assert again.level("funding_ratio") == pytest.approx(0.65)
    assert list(again.path("output")) == pytest.approx(list(found.path("output")))


def test_a_target_along_a_path_is_met_in_its_periods_only():
    model = tarazu.load(RUNS / "retirement-age.toml")
    model.target("inflation", "money_shock", 0.19, start=1, end=3)
    results = model.solve()
    assert list(results.path("inflation")[1:4]) == [0.19] * 3
    assert (results.path("money_shock")[4:] == 0).all()


def test_a_scripts_own_equation_is_solved_with_the_rest(model):
    m = model.pyomo
    m.learning = Param(mutable=True, initialize=0.0)
    m.openness = Var(initialize=0.2)
    m.openness_is = Constraint(expr=m.openness * m.real_gdp == m.imports)
    m.spillover = Constraint(expr=m.productivity["a-tradable"] == 1 + m.learning * m.openness)
    m.productivity["a-tradable"].unfix()
    assert model.solve().change("real_gdp") == pytest.approx(0, abs=1e-7)
    m.learning = 0.1
    results = model.solve()
    assert results.level("productivity[a-tradable]") == pytest.approx(
        1 + 0.1 * results.level("imports") / results.level("real_gdp")
    )
    assert m.openness.value == model.level("openness")


def test_fixing_in_pyomo_is_the_same_as_setting(model):
    model.set("tariff_rate[c-tradable]", 0.01)
    expected = model.solve().level("imports")
    model.reset()
    model.pyomo.tariff_rate["c-tradable"].fix(0.01)
    assert [model.solve().level("imports") for _ in range(2)] == pytest.approx([expected] * 2)


def test_an_equation_that_breaks_a_budget_is_not_reported(model):
    m = model.pyomo
    m.government_budget.deactivate()
    m.leak = Constraint(expr=m.government_saving == 0.3 * m.government_revenue)
    with pytest.raises(tarazu.SolveError, match="Walras"):
        model.solve()


def test_results_load_back_whole_and_folders_compare(model, cli, tmp_path):
    model.set("tariff_rate", 0)
    results = model.solve()
    loaded = tarazu.load_results(results.write(tmp_path / "one"))
    assert loaded.to_frame().equals(results.to_frame())
    loaded.write(tmp_path / "copy")
    assert (tmp_path / "copy/report.html").read_bytes() == (tmp_path / "one/report.html").read_bytes()
    model.set("tariff_rate", 0.05)
    other = model.solve()
    both = tarazu.compare(tmp_path / "one", other.write(tmp_path / "two")).set_index(
        ["scenario", "variable", "index", "period"]
    )
    assert both.loc[("scenario", "imports", "", 1383), "difference"] == pytest.approx(
        other.level("imports") - results.level("imports")
    )
    assert np.all(both.loc["base", "difference"] == 0)
    assert "0 of the" in cli("compare", "one", "copy").out
    assert cli("compare", "one", "two", "--out", "differences.xlsx").status == 0


def test_mistakes_suggest_the_name(model):
    with pytest.raises(tarazu.InputError, match="Did you mean tariff_rate"):
        model.set("tarif_rate", 0)
    with pytest.raises(tarazu.InputError, match="Did you mean real_gdp"):
        model.level("realgdp")


@pytest.mark.parametrize(
    ("run", "words"),
    [
        ("oil-fund", "import_demand"),
        ("replacement-rate", "hours_choice"),
        ("retirement-age", "fund_budget"),
        ("minimum-wage", "fisher"),
    ],
)
def test_describe_lists_parameters_variables_and_equations(cli, run, words):
    out = cli("describe", RUNS / f"{run}.toml").out
    assert all(part in out for part in ("valid: ", "source: paper", "Variables and results", words))


def test_every_call_of_a_script_has_help_for_each_argument():
    members = [
        member for owner in (tarazu.Model, tarazu.Results) for name, member in vars(owner).items() if name[0] != "_"
    ]
    for member in (tarazu.load, tarazu.load_results, tarazu.collect, tarazu.compare, *members):
        assert member.__doc__, member
        arguments = set(inspect.signature(member).parameters) - {"self"} if callable(member) else ()
        assert [name for name in arguments if f"{name}: " not in member.__doc__] == [], member
