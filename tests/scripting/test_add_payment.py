"""A tax or a transfer that a script adds enters both budgets and the solved SAM."""

import pytest
from pyomo.core import Param

import tarazu
from helpers import RUNS


@pytest.fixture
def model():
    model = tarazu.load(RUNS / "tariff-cut.toml", set={"years": 2})
    model.pyomo.levy_rate = Param(initialize=0, mutable=True)
    return model


@pytest.mark.parametrize(
    ("payer", "receiver"),
    [
        ("households", "government"),
        ("labour", "government"),
        ("government", "households"),
        ("world", "government"),
        ("households", "world"),
    ],
)
def test_a_payment_stands_in_its_cell_of_a_balanced_sam(model, payer, receiver):
    m = model.pyomo
    model.add_payment("levy", m.levy_rate * m.factor_income["labour"], payer=payer, receiver=receiver)
    model.set("levy_rate", 0.05)
    # This brings in an extension that `model.pyomo` was built without.
    model.set("cash_transfer", 0)
    results = model.solve("levy")
    assert results.level("levy", "base") == 0
    assert results.level("levy") == pytest.approx(0.05 * results.level("factor_income[labour]"))
    before, after = results.sam("base"), results.sam("levy")
    assert after.is_balanced
    assert after[receiver, payer] - before[receiver, payer] == pytest.approx(results.level("levy"), rel=0.1)


def test_a_levy_on_a_factor_is_the_factor_tax(model):
    m = model.pyomo
    model.add_payment("levy", m.levy_rate * m.factor_income["labour"], payer="labour", receiver="government")
    model.set("levy_rate", 0.05)
    own = model.solve("own")
    built_in = tarazu.load(RUNS / "tariff-cut.toml", set={"years": 2})
    built_in.set("factor_tax_rate[labour]", "+5 points")
    expected = built_in.solve()
    for name in ("government_revenue", "real_gdp", "real_private_spending"):
        assert own.level(name) == pytest.approx(expected.level(name), rel=1e-9)
    assert own.level("added_taxes") == pytest.approx(own.level("levy"))


def test_its_rate_can_meet_a_target(model):
    m = model.pyomo
    model.add_payment("levy", m.levy_rate * m.income["households"], payer="households", receiver="government")
    model.target("government_revenue", "levy_rate", at="+10%")
    assert model.solve().change("government_revenue") == pytest.approx(10)


def test_every_fault_is_named_at_once(model):
    with pytest.raises(tarazu.InputError) as caught:
        model.add_payment("gdp", 1, payer="c-tradable", receiver="goverment")
    assert len(caught.value.problems) == 3
    assert all(words in str(caught.value) for words in ("sales_tax_rate", "Did you mean government?", "name is taken"))


def test_a_tax_that_is_left_out_of_the_sam_is_refused_with_the_call_to_use(model):
    m = model.pyomo
    levy = 0.05 * m.distributed_income["labour"]
    for budget, change in ((m.private_income["households"], -levy), (m.government_receipts, levy)):
        left, right = budget.expr.args
        budget.set_value(left == right + change)
    with pytest.raises(tarazu.SolveError, match="add_payment"):
        model.solve()
