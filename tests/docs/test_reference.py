"""The reference is up to date, and the algebra that it prints is the model's."""

import random
import re
import runpy
from functools import cache

import pytest
from pyomo.core import ConcreteModel, Constraint, Expr_if, Param, Set, Var, value

from helpers import ROOT
from tarazu.economies import model_names

DOCS = ROOT / "docs"

with pytest.MonkeyPatch.context() as patch:
    patch.syspath_prepend(DOCS)
    from algebra.formula import building_for_algebra
    from algebra.indices import Indexer, Kind
    from algebra.latex import Printer
    from algebra.values import OPERATIONS, Evaluator, binding_of
    from algebra.variants import Build, equations_of

    SCRIPT = runpy.run_path(str(DOCS / "make_reference.py"))


built = cache(SCRIPT["read_economy"])


@pytest.mark.parametrize("model", model_names())
def test_the_reference_is_up_to_date(model):
    files = [DOCS / "reference" / f"{model}.md", *(DOCS / "reference").glob(f"{model}-[0-9]*.md")]
    stored = {file.name: file.read_text("utf-8") for file in files}
    assert stored == SCRIPT["pages"](model, *built(model)), "run: python docs/make_reference.py"


@pytest.mark.parametrize("page", sorted((DOCS / "reference").glob("*.md")), ids=lambda page: page.name)
def test_github_renders_the_whole_page_and_no_calibrated_number_is_printed(page):
    text = page.read_text("utf-8")
    assert SCRIPT["math_cost"](text) < SCRIPT["MATH_BUDGET"]
    for block in re.findall(r"```math\n(.*?)```", text, re.DOTALL):
        assert not re.search(r"\d\.\d{3}", block), "make this number a Param"


def sides_in_the_model(variant, key):
    """The two sides of a printed formula, at the values that the model's symbols have."""
    indexer = variant.build.indexer

    def symbol_value(symbol, members):
        members = tuple(map(indexer.member_named, members))
        if members not in indexer.keys_of(symbol.name):
            return None
        block = indexer.model.component({-1: "lag", 1: "lead"}[symbol.shift]) if symbol.shift else indexer.model
        return value(block.component(symbol.name)[members or None])

    evaluator = Evaluator(indexer.sets, symbol_value, OPERATIONS)
    return [evaluator.value_of(side, binding_of(0, key)) for side in variant.formula.parts]


@pytest.mark.parametrize("model", model_names())
def test_each_printed_equation_has_the_value_of_pyomos_for_every_member(model):
    _, builds, equations = built(model)
    draws = random.Random(0)
    for build in builds:
        for variable in build.indexer.model.component_data_objects(Var):
            variable.set_value((variable.value or 0.1) * draws.uniform(0.5, 0.6), skip_validation=True)
    forms = [(equation, variant) for equation in equations.values() for variant in equation.variants]
    for equation, variant in forms:
        for key in variant.keys:
            left, right = sides_in_the_model(variant, key)
            component = variant.build.indexer.model.component(equation.name)[key or None]
            where = equation.name, key
            if equation.is_definition:
                assert right == pytest.approx(value(component)), where
                continue
            own_left, own_right = map(value, component.expr.args)
            call = variant.build.calls.get(id(component.expr))
            if variant.formula.operator == "complement":
                assert (min(left, right) > 0) == (own_left > own_right), where
            elif call and call.name == "ces_price":
                # The solver's form is the printed one over P^r and r, or else P = p for a single input.
                exponent = 1 - value(call.arguments[1])
                if own_right == 0:
                    assert (right - left) / (left * exponent) == pytest.approx(own_left), where
                else:
                    assert sorted([left, right]) == pytest.approx(sorted([own_left**exponent, own_right**exponent]))
            else:
                assert abs(left - right) == pytest.approx(abs(own_left - own_right)), where


def printed(rule):
    """The forms of one equation in a model of three goods, of which two are imported, in plain notation."""
    with building_for_algebra() as calls:
        m = ConcreteModel()
        m.goods, m.imported = Set(initialize="xyz"), Set(initialize="xy")
        m.p, m.q, m.tariff = Var(m.goods), Var(m.goods), Var(m.imported)
        m.share = Param(m.goods, initialize=0.25)
        m.equation = Constraint(m.goods, rule=rule)
    indexer = Indexer(m, [Kind("c", "goods", frozenset(m.goods))], {})
    (equation,) = equations_of([Build("", indexer, calls)], {"equation": ["imported"]}).values()
    printer = Printer(indexer, unknowns=(), is_dated=False)
    return {
        variant.condition: re.sub(r"\\mathrm\{(\w+)\}", r"\1", printer.latex(variant.formula, equation.letters))
        for variant in equation.variants
    }


def test_a_sum_that_includes_the_equations_own_member_gets_a_second_index():
    forms = printed(lambda m, c: m.q[c] == m.share[c] * sum(m.p[d] * m.q[d] for d in m.goods))
    assert forms == {"": r"q_c = share_c \sum_{c' \in goods} p_{c'} \cdot q_{c'}"}


def test_a_sum_over_part_of_a_set_names_that_part():
    forms = printed(lambda m, c: m.q[c] == sum(m.p[d] for d in m.imported))
    assert forms == {"": r"q_c = \sum_{c' \in imported} p_{c'}"}


def test_a_term_that_does_not_exist_makes_no_variant_but_one_that_is_left_out_does():
    assert printed(lambda m, c: m.p[c] == m.q[c] + (m.tariff[c] if c in m.imported else 0)) == {
        "": "p_c = q_c + tariff_c"
    }
    assert printed(lambda m, c: m.p[c] == m.q[c] + (m.share[c] if c in m.imported else 0)) == {
        "where c ∈ `imported`": "p_c = q_c + share_c",
        "where c ∉ `imported`": "p_c = q_c",
    }


def test_forms_that_differ_only_within_a_minimum_are_both_printed():
    def rule(m, c):
        cap = 100 * (m.q[c] if c in m.imported else m.share[c])
        return m.p[c] == Expr_if(IF=m.q[c] <= cap, THEN=m.q[c], ELSE=cap)

    assert printed(rule) == {
        "where c ∈ `imported`": r"p_c = \min\left(q_c,\ 100 \cdot q_c\right)",
        "where c ∉ `imported`": r"p_c = \min\left(q_c,\ 100 \cdot share_c\right)",
    }


def test_an_equation_that_no_case_builds_is_reported():
    economies, builds, equations = built("life-cycle")
    without_budget = {name: equation for name, equation in equations.items() if name != "budget"}
    with pytest.raises(SystemExit, match=r"builds these equations of life-cycle: \['budget'\]"):
        SCRIPT["pages"]("life-cycle", economies, builds, without_budget)
