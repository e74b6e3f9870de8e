"""Every edit of model.pyomo takes effect, or is refused."""

import pyomo.environ as pyo
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pyomo.gdp import Disjunction
from pyomo.mpec import Complementarity, complements

import tarazu
from helpers import RUNS

TRADABLE = "c-tradable"


def oil(years=2):
    return tarazu.load(RUNS / "oil-fund.toml", set={"years": years, "numeraire": "cpi"})


@pytest.fixture
def model():
    return oil()


@pytest.fixture
def m(model):
    return model.pyomo


def echo(m):
    """Adds z, which is whatever the parameter p is."""
    m.p, m.z = pyo.Param(mutable=True, initialize=1), pyo.Var(initialize=0)
    m.echo = pyo.Constraint(expr=m.z == m.p)


def test_a_reference_is_another_name(model, m):
    m.r = pyo.Reference(m.tariff_rate[:])
    m.r[TRADABLE].fix(0.5)
    assert model.solve().level("tariffs") == pytest.approx(34452, abs=1)


@pytest.mark.parametrize("is_parameter", [True, False])
def test_a_component_that_is_made_anew_has_its_own_value(model, m, is_parameter):
    m.z = pyo.Var()
    for value in range(8):
        for name in ("p", "echo"):
            m.del_component(name)
        m.p = pyo.Param(mutable=True, initialize=value) if is_parameter else pyo.Var(initialize=value)
        if not is_parameter:
            m.p.fix()
        m.echo = pyo.Constraint(expr=m.z == m.p)
        assert model.solve().level("z") == pytest.approx(value)
        model.set("p", 100)


def test_the_later_of_set_and_pyomo_wins(model, m):
    echo(m)
    model.set("p", 9)
    assert model.solve().level("z") == pytest.approx(9)
    m.p = 4
    assert model.solve().level("z") == pytest.approx(4)
    model.set("p", 7)
    m.p = 4
    assert model.solve().level("z") == pytest.approx(4)
    m.tariff_rate[TRADABLE].fix(0.3)
    model.set("tariff_rate", 0.2, start=1381)
    assert list(model.solve().path(f"tariff_rate[{TRADABLE}]")) == [0.3, 0.2]


def test_pyomo_can_undo_a_scripts_swap(model, m):
    model.set("world_import_price", 1.1)
    expected = model.solve().level("imports")
    model.swap("foreign_saving", "exchange_rate")
    assert (m.foreign_saving.fixed, m.exchange_rate.fixed) == (True, False)
    m.foreign_saving.unfix()
    m.exchange_rate.fix(1)
    assert model.solve().level("imports") == pytest.approx(expected)


@pytest.mark.parametrize(
    ("edit", "words"),
    [
        (lambda m: m.draw_share.fix(0.1), "draw_share would have no effect"),
        (lambda m: m.aggregation_elasticity[TRADABLE].fix(2), "aggregation_elasticity would have no effect"),
        (lambda m: m.add_component("n", pyo.Var(within=pyo.Integers)), "n is integer"),
        (lambda m: m.add_component("c", Complementarity(expr=complements(m.cpi >= 0, m.wage >= 0))), "Complementarity"),
        (lambda m: m.add_component("c", Disjunction(expr=[[m.cpi <= 1], [m.wage <= 1]])), "Disjunction"),
        (lambda m: m.add_component("c", pyo.LogicalConstraint(expr=pyo.lnot(m.cpi <= 1))), "LogicalConstraint"),
        (lambda m: m.add_component("c", pyo.Objective(expr=m.gdp)), "is an objective"),
        (lambda m: m.add_component("c", pyo.Constraint(expr=m.wage <= 2)), "is an inequality"),
        (lambda m: (m.add_component("v", pyo.Var()), m.v.fix()), "v is fixed, but has no value"),
        (lambda m: m.del_component("wage"), "wage is built in"),
        (lambda m: m.lag.wage.fix(2), "follows its variable"),
        (lambda m: m.add_component("c", pyo.Constraint(expr=m.wage == oil().pyomo.wage)), "not part of the model"),
    ],
)
def test_what_cannot_take_effect_is_refused(model, m, edit, words):
    edit(m)
    with pytest.raises(tarazu.InputError, match=words):
        model.solve()


def test_a_value_that_is_worked_out_is_refused_and_taken_back():
    model = tarazu.load(RUNS / "replacement-rate.toml")
    next(iter(model.pyomo.weight.values())).fix(2)
    with pytest.raises(tarazu.InputError, match="weight would have no effect"):
        model.solve()
    assert model.solve().change("capital") == 0


def test_a_new_starting_value_leads_to_its_own_root(model, m):
    m.root = pyo.Var(initialize=1)
    m.rule = pyo.Constraint(expr=m.root**2 == 4)
    assert model.solve().level("root") == pytest.approx(2)
    m.root = -1
    assert model.solve().level("root") == pytest.approx(-2)


def with_debt_rule(model):
    m = model.pyomo
    m.debt = pyo.Var(initialize=1000)
    m.borrowing = pyo.Constraint(expr=m.debt == 1.05 * m.lag.debt - m.government_saving)
    m.rule = pyo.Constraint(expr=m.direct_tax_shift == 0.1 * m.lag.debt / m.lag.gdp)
    model.free("direct_tax_shift")
    return model


def test_lags_are_last_years_values_and_the_bases_at_first():
    base_gdp = oil().level("gdp", 1380)
    results = with_debt_rule(oil(4)).solve()
    debt, gdp = [1000, *results.path("debt")], [base_gdp, *results.path("gdp")]
    assert debt[1:] == pytest.approx([1.05 * d - s for d, s in zip(debt, results.path("government_saving"))])
    assert list(results.path("direct_tax_shift")) == pytest.approx([0.1 * d / y for d, y in zip(debt, gdp)][:-1])


def test_own_variables_have_neighbours_under_foresight_too():
    model = tarazu.load(RUNS / "replacement-rate.toml")
    m = model.pyomo
    m.habit = pyo.Var(initialize=1)
    m.rule = pyo.Constraint(expr=m.habit == 0.5 * m.lag.habit + m.output)
    results = model.run(["cut"])
    habit, output = (results.path(name, "cut") for name in ("habit", "output"))
    assert habit[2] == pytest.approx(0.5 * habit[1] + output[2])


def test_own_equations_have_their_own_rest_in_the_linear_economy():
    model = tarazu.load(RUNS / "minimum-wage.toml")
    m = model.pyomo
    m.indexed = pyo.Var(initialize=0)
    m.rule = pyo.Constraint(expr=m.indexed == 100 * (1 + m.output))
    model.set("innovation[oil]", 0.1)
    results = model.solve()
    assert list(results.path("indexed")) == pytest.approx(list(100 * (1 + results.path("output"))))


def test_own_equations_survive_a_run_another_closure_and_workers(tmp_path):
    model = with_debt_rule(oil(6))
    ran = model.run(["saving-boom"]).level("debt", "saving-boom")
    model.reset("saving-boom")
    model.free("direct_tax_shift")
    assert model.solve().level("debt") == pytest.approx(ran)
    model.set("foreign_closure", "flexible-rate")
    floating = model.solve().level("debt")
    assert floating != pytest.approx(ran)

    def studied():
        keys = {"vary": {"armington": [1, 3, 2]}, "outcomes": ["debt"]}
        return model.study("grid", jobs=2, checkpoint=tmp_path / "kept", **keys).to_frame()["value"].iloc[-1]

    model.calibrate(armington=2)
    assert studied() == pytest.approx(model.solve().level("debt"))
    model.pyomo.rule.set_value(model.pyomo.direct_tax_shift == 0.01)
    assert studied() == pytest.approx(model.solve().level("debt"))


def test_a_run_does_not_pass_over_an_edited_value(model, m):
    m.tariff_rate[TRADABLE].fix(0.5)
    with pytest.raises(tarazu.InputError, match="would ignore what you did to tariff_rate"):
        model.run()


def remake_parameter(model, m, size):
    for name in ("p", "echo"):
        m.del_component(name)
    m.p = pyo.Param(mutable=True, initialize=size)
    m.echo = pyo.Constraint(expr=m.z == m.p * m.lag.wage)


def spill_over(model, m, size):
    m.del_component("spillover")
    m.spillover = pyo.Constraint(expr=m.productivity["a-tradable"] == 1 + size * m.z)
    m.productivity["a-tradable"].unfix()


def end_spillover(model, m, size):
    m.del_component("spillover")
    m.productivity["a-tradable"].fix(1 + size)


EDITS = [
    lambda model, m, size: m.tariff_rate[TRADABLE].fix(size),
    lambda model, m, size: model.set("tariff_rate", size),
    lambda model, m, size: model.set("tariff_rate", size, start=1381),
    lambda model, m, size: m.p.set_value(size),
    lambda model, m, size: model.set("p", size),
    lambda model, m, size: m.echo.set_value(m.z == m.p + size),
    lambda model, m, size: (m.exchange_rate.fix(1 + size / 10), m.foreign_saving.unfix()),
    lambda model, m, size: (m.exchange_rate.unfix(), m.foreign_saving.fix(-48000 * (1 + size))),
    lambda model, m, size: m.wage.set_value(1 + size),
    remake_parameter,
    spill_over,
    end_spillover,
]


@settings(max_examples=15)
@given(st.lists(st.tuples(st.sampled_from(EDITS), st.sampled_from([0.05, 0.1, 0.2])), min_size=2, max_size=6))
def test_edits_between_solves_give_what_they_give_a_fresh_model(edits):
    frames = []
    for solves_between in (True, False):
        model = oil()
        echo(model.pyomo)
        for edit, size in edits:
            if solves_between:
                model.solve()
            edit(model, model.pyomo, size)
        results = model.solve()
        frames.append([value for name in ("z", "real_gdp", "tariffs", "exchange_rate") for value in results.path(name)])
    assert frames[0] == pytest.approx(frames[1], rel=1e-7)
