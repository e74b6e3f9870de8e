"""What a scenario can say: points, amounts, groups, inheritance, behaviour and fits."""

from pathlib import Path

import pytest

import tarazu
from helpers import IRAN, IRAN_PARAMETERS, RUNS, outside, saved, write_run
from random_sams import random_sam

TARIFF = 11840.6 / 127016.9
GDP = [799349.2 * 1.08**year for year in range(5)]


def run(folder, body, sam=IRAN, parameters=IRAN_PARAMETERS):
    return tarazu.load(write_run(folder, body, sam, parameters)).run()


def with_line(path, line):
    Path(path).write_text(Path(path).read_text("utf-8") + line, "utf-8")
    return tarazu.load(path).run()


@pytest.fixture
def many(tmp_path):
    return saved(random_sam(3, 4, households=3), tmp_path)


@pytest.mark.parametrize(
    ("value", "rate"),
    [
        ('"+2 points"', TARIFF + 0.02),
        ('"-2pp"', TARIFF - 0.02),
        ('"+۲ واحد درصد"', TARIFF + 0.02),
        ('"+0.02"', TARIFF + 0.02),
        ("{ add = -0.02 }", TARIFF - 0.02),
        ('"-0.02"', -0.02),
        ('"+2%"', 1.02 * TARIFF),
        ('"-50 percent"', TARIFF / 2),
        ("{ c-tradable = 0.3 }", 0.3),
    ],
)
def test_a_value_means_what_it_says(tmp_path, value, rate):
    found = run(tmp_path, f"[set]\nyears=1\n[scenarios.a]\ntariff_rate = {value}")
    assert found.level("tariff_rate[c-tradable]") == pytest.approx(rate)


def test_an_amount_is_added_to_each_years_own_value(tmp_path):
    found = run(tmp_path, "[set]\nyears=3\n[scenarios.a]\n'government_consumption[c-oil]'={add=[100, -50], from=1381}")
    paths = [found.path("government_consumption[c-oil]", name) for name in ("a", "base")]
    assert (paths[0] - paths[1]).tolist() == pytest.approx([0, 100, -50])


def test_a_plus_sign_adds_and_a_minus_that_flips_a_sign_is_pointed_out(workspace):
    found = tarazu.load("runs/plus-sign.toml").run()
    assert found.level("government_consumption[c-nontradable]", "more-spending") == 108600
    assert found.level("direct_tax_rate[households]", "two-points") == pytest.approx(0.0488, abs=5e-5)
    assert len(found.notes) == 1 and "flips the sign: 9.32% becomes -2%" in found.notes[0]


@pytest.mark.parametrize(
    ("index", "reached"),
    [
        ("household", "hhd-0 hhd-1 hhd-2"),
        ("hhd-*", "hhd-0 hhd-1 hhd-2"),
        ("poor", "hhd-0 hhd-1"),
        ("hhd-0, hhd-2", "hhd-0 hhd-2"),
        ("poor,ent", "hhd-0 hhd-1 ent"),
        ("ent", "ent"),
    ],
)
def test_roles_patterns_groups_and_lists_reach_their_accounts(tmp_path, many, index, reached):
    body = f"[groups]\npoor=['hhd-0', 'HHD-1']\nent=['hhd-2']\n[scenarios.a]\n'direct_tax_rate[{index}]'='+1pp'"
    found = run(tmp_path, body, many, None)
    moves = found.change("direct_tax_rate")
    assert set(moves[moves != 0].index) == set(reached.split())
    assert "The group ent has an account's name" in found.notes[0]


def test_an_account_wins_over_its_group_and_that_over_all(tmp_path, many):
    body = "[groups]\npoor='hhd-0, hhd-1'\n[scenarios.a]\n'direct_tax_rate[hhd-0]'=0.01\n"
    body += "'direct_tax_rate[poor]'=0.02\ndirect_tax_rate=0.03"
    rates = run(tmp_path, body, many, None).level("direct_tax_rate")
    assert rates[["hhd-0", "hhd-1", "hhd-2", "ent"]].tolist() == [0.01, 0.02, 0.03, 0.03]


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ("'direct_tax_rate[hhd-0,hhd-1]'=0.1\n'direct_tax_rate[hhd-1,hhd-2]'=0.2", "shares some accounts"),
        ("'direct_tax_rate[x-*]'=0.1", "takes in no institution"),
        ("'tariff_rate[household]'=0.1", "takes in no commodity"),
        ("targets=[{hold='real_gdp', free='productivity[a-0,nonsense]'}]", "no activity nonsense"),
        ("targets=[{hold='consumption[hhd-0,nonsense]', free='productivity[*]'}]", "nonsense"),
        ("targets=[{hold='real_gdp[a-0]', free='productivity'}]", "takes no index"),
        ("targets=[{hold='consumption[household]', free='productivity[a-0]'}]", "Free 2 values more"),
        ("productivity='+2 points'", "is no rate"),
        ("extends='a'", "circle"),
        ("[groups]\npoor=['hhd-9']", "no account hhd-9"),
    ],
)
def test_what_cannot_be_meant_is_refused(tmp_path, many, lines, message):
    with pytest.raises(tarazu.InputError, match=message):
        run(tmp_path, f"[scenarios.a]\n{lines}", many, None)


def test_a_list_in_a_target_moves_every_account_in_it(workspace):
    rates = tarazu.load("runs/list-in-a-target.toml").run().level("sales_tax_rate")
    assert rates["c-tradable"] == rates["c-nontradable"] > 0 == rates["c-oil"]
    model = tarazu.load(IRAN)
    for call in (lambda name: model.target("government_revenue", name), model.free):
        with pytest.raises(tarazu.InputError, match="no commodity nonsense"):
            call("sales_tax_rate[c-tradable,nonsense]")


def test_a_group_on_both_sides_of_a_target_gives_each_account_its_own_instrument(tmp_path, many):
    body = "[scenarios.a]\nsales_tax_rate='+3pp'\n"
    body += "targets=[{hold='consumption[hhd-0,hhd-1]', free='government_transfer[hhd-0,hhd-1]'}]"
    changes = run(tmp_path, body, many, None).change("consumption")
    assert changes[["hhd-0", "hhd-1"]].tolist() == pytest.approx([0, 0], abs=1e-7)
    assert changes["hhd-2"] < -1


def test_a_transfer_can_be_brought_in_where_the_sam_has_none(workspace):
    found = tarazu.load("runs/new-transfer.toml").run()
    assert (found.change("imports"), found.change("government_saving")) == pytest.approx((0.77, -19114), rel=3e-3)
    assert found.sam()["households", "government"] == pytest.approx(20000)
    model = tarazu.load(IRAN)
    model.set("from_abroad[households]", 500)
    model.set("to_abroad", "+1")
    assert model.solve().level("to_abroad").to_dict() == pytest.approx({"firms": 4.4, "households": 0, "government": 0})


def test_a_level_of_the_exchange_rate_is_that_level_whatever_prices_do(workspace):
    found = tarazu.load("runs/peg.toml").run()
    assert (found.level("exchange_rate"), found.change("imports")) == pytest.approx((1, 47.5), rel=1e-3)


def test_what_level_returns_can_be_given_back():
    model = tarazu.load(RUNS / "tariff-cut.toml", set={"years": 3})
    model.reset("neutral")
    found = model.solve("target")
    model.reset("cut")
    model.set("sales_tax_rate", found.path("sales_tax_rate"))
    assert model.solve().change("government_revenue") == pytest.approx(0, abs=1e-7)
    model.set("tariff_rate", 2 * found.level("tariff_rate"))
    model.calibrate(armington={"c-tradable": 3})
    model.solve()
    assert (model.level("tariff_rate[c-tradable]"), model.level("armington").tolist()) == (TARIFF, [3, 2, 2])


def test_a_policy_beside_a_baseline_is_warned_of_until_it_extends_it(workspace):
    path = "runs/policy-beside-a-baseline.toml"
    assert 'add extends = "base"' in tarazu.load(path).run().notes[0]
    found = with_line(path, 'extends = "base"\n')
    assert (found.change("real_gdp"), found.notes) == (pytest.approx(-0.153, abs=5e-4), [])
    assert found.path("productivity", "cut").equals(found.path("productivity", "base"))


def test_a_child_takes_its_parents_settings_and_its_changes_lie_on_top(tmp_path):
    body = "[set]\nyears=6\n[scenarios.b]\nextends='a'\ntariff_rate='-50%'\noil_shock='+10%'\n"
    body += "[scenarios.a]\ntariff_rate='-50%'\noil_shock=0.5\noil_fund='saving'"
    found = run(tmp_path, body)
    assert found.level("tariff_rate[c-tradable]", "b") == pytest.approx(TARIFF / 4)
    assert found.level("oil_price", "b", 1384) == pytest.approx(1.55)
    assert found.level("fund_balance", "b") > found.level("fund_balance", "a") > 0
    assert found.change("tariff_rate[c-tradable]", "b") == pytest.approx(-TARIFF / 4)


def test_a_child_of_a_long_run_target_keeps_its_instrument(tmp_path):
    (tmp_path / "run.toml").write_text(
        "model='pension-fund'\n[set]\nperiods=150\n[scenarios.a]\n"
        "targets=[{hold='funding_ratio', at=0.6, free='contribution_rate', long_run=true}]\n[scenarios.b]\nextends='a'"
    )
    found = tarazu.load(tmp_path / "run.toml").run()
    assert found.path("output", "b").tolist() == pytest.approx(found.path("output", "a").tolist())
    assert found.level("funding_ratio", "b") == pytest.approx(0.6)


def drought(start_from):
    model = tarazu.load(RUNS / "tariff-cut.toml", set={"years": 5})
    model.target("real_gdp", free="productivity", at=GDP)
    model.solve("bau")
    start_from(model)
    model.set("productivity[a-tradable]", "-10%", start=1383, end=1383)
    return model, model.solve("drought", compare_to="bau")


def test_after_rebase_a_shock_is_measured_from_the_latest_solve():
    model, found = drought(tarazu.Model.rebase)
    figures = found.level("productivity[a-tradable]", period=1383), found.change("real_gdp", period=1383)
    assert (figures, found.notes) == (pytest.approx((0.9903, -4.98), rel=1e-3), [])
    model.reset()
    assert model.level("real_gdp") == pytest.approx(GDP[-1])
    model.calibrate(armington=3)
    assert (model.solve().level("real_gdp"), model.results().scenarios) == (
        pytest.approx(GDP[-1]),
        ["base", "bau", "scenario"],
    )


def test_without_rebase_that_is_warned_of():
    assert "call rebase()" in drought(lambda model: model.swap(fix="productivity", free="real_gdp"))[1].notes[0]


def test_changes_made_since_the_latest_solve_outlive_rebase():
    model = tarazu.load(IRAN, parameters=IRAN_PARAMETERS, set={"years": 1})
    with pytest.raises(tarazu.InputError, match="Solve first"):
        model.rebase()
    model.set("tariff_rate", "-50%")
    model.solve()
    model.set("tariff_rate", "-20%")
    model.rebase()
    assert model.solve().change("tariff_rate[c-tradable]") == pytest.approx(-0.1 * TARIFF)


def test_a_held_level_stays_through_calibrate(workspace):
    model = tarazu.load("tables/sam.csv")
    model.set("tariff_rate", "-50%")
    held = model.solve().level("exchange_rate")
    model.swap(fix="exchange_rate", free="foreign_saving")
    model.calibrate(armington=3)
    assert model.solve().level("exchange_rate") == held == pytest.approx(1.0397, abs=1e-4)


def test_a_scenarios_elasticity_is_its_comparisons_too(workspace):
    found = tarazu.load("runs/elasticity-in-a-scenario.toml").run()
    assert found.change("imports") == pytest.approx(2.53, abs=0.005)
    assert found.level("armington[c-tradable]", "base") == 2


@pytest.mark.parametrize("name", ["cet", "factor_elasticity", "capital_mobility"])
def test_behaviour_in_a_child_is_as_if_it_stood_under_set(tmp_path, name):
    head = "[set]\nyears=5\nforeign_closure='flexible-rate'\n"
    body = f"[scenarios.bau]\ntargets=[{{hold='real_gdp', at={GDP}, free='productivity'}}]\n"
    body += "[scenarios.a]\nextends='bau'\ntariff_rate=0\n"
    own, common = (run(tmp_path, text) for text in (f"{head}{body}{name}='+50%'", f"{head}{name}='+50%'\n{body}"))
    assert own.change("imports", "a") == pytest.approx(common.change("imports", "a"))
    model = tarazu.load(write_run(tmp_path, head + body, parameters=IRAN_PARAMETERS))
    model.reset("a")
    model.set(name, "+50%")
    assert model.solve().change("imports") == pytest.approx(common.change("imports", "a"))


def test_behaviour_alone_is_the_question_only_where_the_comparison_is_named(tmp_path):
    body = "[set]\nyears=3\n[scenarios.a]\narmington=4\n"
    plain, named = (run(tmp_path, body + more) for more in ("", "compare_to='base'"))
    assert plain.change("imports") == 0 and 'add compare_to = "base"' in plain.notes[0]
    assert abs(named.change("imports")) > 0.1 and "only in behaviour" in named.notes[0]


def test_a_study_solves_the_parents_target_again_for_each_value(tmp_path):
    body = f"[set]\nyears=5\n[scenarios.bau]\ntargets=[{{hold='real_gdp', at={GDP}, free='productivity'}}]\n"
    body += "[scenarios.a]\nextends='bau'\ntariff_rate='-50%'\nsales_tax_rate='+1pp'\n"
    model = tarazu.load(write_run(tmp_path, body, parameters=IRAN_PARAMETERS))
    model.reset("a")
    grid = model.study("grid", vary={"cet": [4]}, outcomes=["real_gdp"], jobs=1)
    parts = model.study("decomposition", outcomes=["real_gdp"], jobs=1).level("effect_on_real_gdp")
    assert parts["total"] == pytest.approx(model.solve().level("real_gdp") - GDP[-1])
    model.calibrate(cet=4)
    assert grid.level("real_gdp") == pytest.approx(model.solve().level("real_gdp"))


def six_cohorts(folder, fit):
    table = (RUNS.parent / "data" / "six-cohorts.csv").as_posix()
    (folder / "run.toml").write_text(
        f"model='life-cycle'\nparameters='{table}'\nfit=[{fit}]\n[scenarios.a]\ncapital_share='+10%'"
    )
    return tarazu.load(folder / "run.toml")


def test_a_fit_frees_parameters_so_that_the_old_steady_state_meets_its_figures(tmp_path):
    fit = "{hold='interest_rate', at=1.2, free='discount_factor'}, {hold='mean_hours', at=0.3, free='leisure_weight'}"
    model = six_cohorts(tmp_path, fit + ", {hold='dependency_ratio', at='45%', free='population_growth'}")
    found = model.run()
    old = [found.level(name, period=0) for name in ("interest_rate", "mean_hours", "dependency_ratio")]
    assert old == pytest.approx([1.2, 0.3, 0.45], rel=1e-8)
    assert found.level("dependency_ratio") == pytest.approx(0.45)
    assert {one.name for one in found._run_result.parameters if one.source == "fitted"} >= {"discount_factor"}
    grid = model.study("grid", vary={"risk_aversion": [1.8]}, outcomes=["interest_rate"], jobs=1)
    assert grid.level("interest_rate", period=0) == pytest.approx(1.2)


@pytest.mark.parametrize(
    ("fit", "error", "message"),
    [
        ("{hold='dependency_ratio', at=0.4, free='discount_factor'}", tarazu.SolveError, "do not move"),
        ("{hold='interest_rate', at=9, free='leisure_weight'}", tarazu.SolveError, "At best"),
        ("{hold='interest_rate', at=0.1, free='cohorts'}", tarazu.InputError, "cannot be fitted"),
        ("{hold='intrest_rate', at=0.1, free='depreciation'}", tarazu.InputError, "Did you mean interest_rate"),
    ],
)
def test_a_fit_that_cannot_be_met_says_why(tmp_path, fit, error, message):
    with pytest.raises(error, match=message):
        six_cohorts(tmp_path, fit).run()


def test_later_retirement_is_one_parameter_and_a_longer_life_is_pointed_out(workspace):
    model = tarazu.load("runs/retire-later.toml")
    assert "life is 5 years longer" in model.run().notes[0]
    model.set("retirement_delay", 5, phase_in=10)
    found = model.solve()
    changes = found.change("liabilities_to_assets"), found.change("worker_welfare")
    assert (changes, found.notes) == (pytest.approx((-20.08, 5.61), abs=0.005), [])


def test_three_questions_on_kenya_take_three_lines_each(tmp_path):
    body = """balance = true
    [set]
    years = 3
    [groups]
    poor = ["hhd-r1", "hhd-r2", "hhd-u1", "hhd-u2"]
    crops = "amaiz, arice, aocer, apuls, aoils, aroot, avege, asugr, atoba, acott, afrui, acoff, aocrp"
    [scenarios.rebate]
    sales_tax_rate = "+2 points"
    targets = [{ hold = "government_saving", free = "government_transfer[poor]" }]
    [scenarios.drought]
    "productivity[crops]" = { value = "-10%", from = 2, to = 2 }
    [scenarios.given-gdp]
    targets = [{ hold = "real_gdp", at = ["+0%", "+2%", "+4%"], free = "productivity" }]
    [scenarios.policy]
    extends = "given-gdp"
    tariff_rate = "-50%"
    """
    found = run(tmp_path, body, outside("002_IFPRI_SAM_KEN_2019_SAM.csv"), None)
    paid = found.change("government_transfer", "rebate")
    assert sorted(paid[paid > 0].index) == ["hhd-r1", "hhd-r2", "hhd-u1", "hhd-u2"]
    assert found.change("government_saving", "rebate") == pytest.approx(0, abs=1e-6)
    assert [(found.change("productivity", "drought", year) < 0).sum() for year in (1, 2, 3)] == [0, 13, 0]
    assert abs(found.change("real_gdp", "policy")) < 0.5 and found.change("imports", "policy") > 0
