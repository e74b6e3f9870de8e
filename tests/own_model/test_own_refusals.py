"""What cannot be solved as an economy is refused by name, with what to do."""

import pytest
from pyomo.environ import Binary, Constraint, Expression, Objective, Param, Var

import tarazu
from own_models import exchange, new_keynesian, ramsey, solow


def with_parts(build, **parts):
    m = build()
    for name, make in parts.items():
        m.add_component(name, make(m))
    return m


@pytest.mark.parametrize("shocks", [None, {"e": 0.01}])
@pytest.mark.parametrize(("setting", "verdict"), [({"phi": 0.5}, "indeterminate"), ({"rho": 1.2}, "explosive")])
def test_a_model_without_one_stable_path(setting, verdict, shocks):
    with pytest.raises(tarazu.SolveError, match=f"(?s){verdict}.*Check the parameters"):
        tarazu.load(new_keynesian(), set=setting, shocks=shocks).solve()


@pytest.mark.parametrize("shocks", [None, {"e": 0.01}])
def test_a_model_without_a_steady_state(shocks):
    m = with_parts(new_keynesian, t=lambda m: Var(), trend=lambda m: Constraint(expr=m.t == m.lag.t + 1))
    with pytest.raises(tarazu.SolveError, match=r"(?s)no steady state.*divide it by its trend.*trend: off"):
        tarazu.load(m, shocks=shocks).solve()


@pytest.mark.parametrize(
    ("build", "parts", "words"),
    [
        (ramsey, {"idle": lambda m: Var()}, "(?s)not square.*idle.*add an equation"),
        (exchange, {"bread": lambda m: Constraint(expr=m.walras_gap == 0)}, "(?s)not square.*Walras"),
        (ramsey, {"old": lambda m: Expression(expr=m.lag.lag.k)}, "two periods back.*Add a variable"),
        (ramsey, {"old": lambda m: Expression(expr=m.lag.y)}, "old: k reaches two periods back"),
        (ramsey, {"far": lambda m: Expression(expr=m.lead.lead.k)}, "two periods ahead"),
        (ramsey, {"floor": lambda m: Constraint(expr=m.k >= 0)}, "floor is an inequality.*Expr_if"),
        (ramsey, {"utility": lambda m: Objective(expr=m.c)}, "utility is an objective.*first-order conditions"),
        (ramsey, {"built": lambda m: Var(within=Binary)}, "built is integer or binary"),
        (solow, {"old": lambda m: Expression(expr=m.lag.y)}, "y is lagged, and needs a value for period 0"),
        (solow, {"next": lambda m: Expression(expr=m.lead.y)}, "next looks ahead"),
        (solow, {"a": lambda m: Param(mutable=True), "b": lambda m: Expression(expr=m.a * m.k)}, "a has no number"),
        (solow, {"other": lambda m: Expression(expr=OTHER.k * m.k)}, "not part of the model"),
    ],
)
def test_what_load_refuses(build, parts, words):
    with pytest.raises(tarazu.InputError, match=words):
        tarazu.load(with_parts(build, **parts))


OTHER = solow()


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"shocks": {"zz": 0.1}}, "no parameter zz.*z"),
        ({"shocks": {"k": 0.1}}, "k is a variable"),
        ({"shocks": {"z": -1}}, "at least 0"),
        ({"shocks": ["z"]}, "standard deviations"),
        ({"shocks": {"alpha": 0.1}}, "mutable=True"),
        ({"set": {"alpha": 0.1}}, "mutable=True"),
        ({"sheet": "SAM"}, "Leave out sheet"),
    ],
)
def test_wrong_options(options, words):
    with pytest.raises(tarazu.InputError, match=words):
        tarazu.load(ramsey(), **options)


def test_a_value_for_an_unknown_member_is_not_ignored():
    with pytest.raises(tarazu.InputError, match=r"can be set are: p\[bread\]"):
        tarazu.load(exchange(), set={"p[fuel]": 2}).solve()


@pytest.mark.parametrize("scale", [1, 1e13])
def test_walras_law_is_checked_in_any_units(scale):
    with pytest.raises(tarazu.SolveError, match="Walras"):
        tarazu.load(exchange(scale, leak=1e-5)).solve()


def test_repeated_equations_are_no_unit_root():
    m = with_parts(
        new_keynesian,
        a=lambda m: Var(initialize=0),
        b=lambda m: Var(initialize=0),
        first=lambda m: Constraint(expr=m.a + m.b == 0.5 * m.lag.a),
        second=lambda m: Constraint(expr=2 * m.a + 2 * m.b == m.lag.a),
    )
    with pytest.raises(tarazu.SolveError, match=r"repeat or contradict each other: (first, second|second, first)"):
        tarazu.load(m, shocks={"e": 0.01}).solve()
