"""What a run says of its input is true of its solution, and what may surprise the user is said once."""

import numpy as np
import pytest

import tarazu
from helpers import IRAN, RUNS, write_run
from tarazu.economies.cge.economy import Cge
from tarazu.frame import closure
from tarazu.frame.closure import Closure
from tarazu.frame.experiment import Experiment
from tarazu.frame.foresight import Foresight

VAT = "user_tax_rate[*,household]"
EXEMPT = "user_tax_rate[c-tradable,households]"
TAXED = "user_tax_rate[c-nontradable,households]"


def test_an_account_that_the_scenario_sets_is_left_out_of_a_freed_group(workspace):
    results = tarazu.load("runs/vat-exemption.toml").run()
    for scenario in ("exempt", "zero"):
        assert results.level(EXEMPT, scenario) == 0
        assert results.level(TAXED, scenario) > results.level(TAXED, "all") > 0.05


def test_it_is_left_out_only_in_its_own_years_and_beside_a_value_for_all():
    model = tarazu.load(IRAN, set={"years": 2})
    model.set(VAT, 0.01)
    model.set(EXEMPT, 0, start=2)
    model.target("government_revenue", VAT, "+2%")
    results = model.solve()
    assert results.path(EXEMPT).tolist() == pytest.approx([results.path(TAXED)[1], 0])
    assert results.path(TAXED)[2] > results.path(TAXED)[1] > 0.015


@pytest.fixture
def whole_groups_move(monkeypatch):
    """A closure with a fault: it moves every account of a freed group, even one that is said to stay."""
    free = closure._free

    def faulty(economy, experiment, *others):
        free(economy, Experiment(experiment.settings), *others)

    monkeypatch.setattr(closure, "_free", faulty)


def test_a_value_that_did_not_stay_as_said_stops_a_run(whole_groups_move, workspace, cli):
    done = cli("run", "runs/vat-exemption.toml")
    assert done.status == 3
    assert f"{EXEMPT} should be 0 in period 1380, but it is 0.054" in done.err
    assert not (workspace / "results" / "vat-exemption").exists()


def test_it_stops_a_script_and_a_study_too(whole_groups_move):
    model = tarazu.load(IRAN)
    model.set(EXEMPT, 0)
    model.target("government_revenue", VAT, "+2%")
    with pytest.raises(tarazu.SolveError, match="not what was asked for"):
        model.solve()
    with pytest.raises(tarazu.SolveError, match="not what was asked for"):
        model.study("grid", vary={"armington": [2, 3]}, jobs=1)


def test_a_goal_that_is_missed_is_an_error(monkeypatch):
    monkeypatch.setattr(
        Closure, "grow_targets", lambda self, row, before: np.copyto(self.held[row], before + 0 * self.held[row])
    )
    model = tarazu.load(IRAN, set={"years": 2})
    model.target("real_gdp", "productivity", "5% a year")
    with pytest.raises(tarazu.SolveError, match=r"real_gdp should be .* in period 2"):
        model.solve()


def test_a_shock_that_an_economy_with_foresight_loses_is_an_error(monkeypatch):
    given_values = Foresight.given_values
    monkeypatch.setattr(Foresight, "given_values", lambda self, asked: given_values(self, Experiment(asked.settings)))
    model = tarazu.load(RUNS / "retirement-age.toml")
    model.set("contribution_rate", "+2 points", start=3)
    with pytest.raises(tarazu.SolveError, match="contribution_rate should be"):
        model.solve()


def test_government_saving_is_borne_out_under_any_numeraire():
    model = tarazu.load(IRAN, set={"numeraire": "dpi", "government_closure": "direct-tax"})
    model.set("government_saving", "+10%")
    model.set("world_import_price", "+20%")
    results = model.solve()
    real = results.level("government_saving") / results.level("cpi")
    assert real == pytest.approx(1.1 * results.level("government_saving", "base"))


def test_a_scenario_that_serves_as_a_baseline_is_not_told_as_a_policy(workspace, cli):
    done = cli("run", "runs/baseline-headline.toml")
    assert "\ndrought. Lasting gain" in done.out
    assert "\nbau. " not in done.out
    assert "Put its lines under [baseline]" in done.out


def test_an_instrument_that_changes_sign_gets_a_warning(workspace):
    notes = tarazu.load("runs/negative-cash.toml").run().notes
    assert any("cash_transfer goes from 0 to -" in note for note in notes)
    model = tarazu.load(IRAN)
    model.target("government_revenue", "direct_tax_shift", "-15%")
    assert any("direct_tax_rate[firms] goes from 0% to -" in note for note in model.solve().notes)


def test_a_ceiling_above_one_is_no_slip_and_a_slip_is_noted_once(workspace, cli):
    assert "fractions" not in cli("run", "runs/ceiling.toml", "--dry-run").out
    spells = ", ".join(f"{{ value = {year + 4}, from = {year}, to = {year} }}" for year in (1, 2, 3))
    run = write_run(workspace, f"[set]\nyears = 3\n[scenarios.s]\ntariff_rate = [{spells}]\n")
    assert cli("run", run, "--dry-run").out.count("Rates are fractions") == 1


def test_each_link_of_a_long_chain_is_solved_once(tmp_path, monkeypatch):
    solves, simulate = [], Cge.simulate
    monkeypatch.setattr(Cge, "simulate", lambda *arguments: solves.append(1) or simulate(*arguments))
    target = 'targets = [{ hold = "real_gdp", at = "+0.1%", free = "productivity" }]\n'
    links = "".join(f"[scenarios.s{link}]\nextends = 's{link - 1}'\n{target}" for link in range(1, 31))
    results = tarazu.load(write_run(tmp_path, "[scenarios.s0]\nproductivity = 1.01\n" + links)).run()
    assert results.level("real_gdp", "s30") == pytest.approx(1.001**30 * results.level("real_gdp", "s0"))
    assert len(solves) == 32


def test_a_study_that_mostly_fails_exits_with_an_error(tmp_path, cli):
    study = "[study]\nkind = 'grid'\n[study.vary]\ngovernment_consumption = ['+1%', '+5000%', '+6000%']\n"
    done = cli("run", write_run(tmp_path, study), "--jobs", "1", "--out", "out")
    assert done.status == 3
    assert "2 of 3 runs" in done.err
    assert (tmp_path / "out" / "results.csv").exists()
