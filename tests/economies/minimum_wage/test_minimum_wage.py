import numpy as np
import pytest
from pyomo.core import ConcreteModel, Constraint, Var
from scipy import sparse
from scipy.sparse.linalg import spsolve

import tarazu
from helpers import RUNS, assert_agrees_with_expected
from tarazu.economies.minimum_wage.parameters import COEFFICIENTS, PARAMETERS, SHOCKS
from tarazu.solve.dynamics import linear
from tarazu.solve.dynamics.linear import Linearisation
from tarazu.solve.dynamics.moments import covariances
from tarazu.solve.dynamics.neighbours import add_lags_and_leads
from tarazu.solve.translation.translated_model import TranslatedModel

RUN = RUNS / "minimum-wage.toml"


def three_equations(response, persistence=0.5):
    m = ConcreteModel()
    for name in ("gap", "inflation", "rate", "policy", "shock"):
        m.add_component(name, Var(initialize=0.0))
    m.shock.fix()
    add_lags_and_leads(m)
    m.demand = Constraint(expr=m.gap == m.lead.gap - (m.rate - m.lead.inflation))
    m.supply = Constraint(expr=m.inflation == 0.99 * m.lead.inflation + 0.1 * m.gap)
    m.rule = Constraint(expr=m.rate == response * m.inflation + m.policy)
    m.process = Constraint(expr=m.policy == persistence * m.lag.policy + m.shock)
    system = TranslatedModel(m)
    return Linearisation(system, [4]).solve(system.start)


def test_the_textbook_model_has_its_closed_form():
    solution = three_equations(1.5)
    multiplier = 1 / ((1 - 0.99 * 0.5) * 0.5 + 0.1 * (1.5 - 0.5))
    impact = np.array([-(1 - 0.99 * 0.5) * multiplier, -0.1 * multiplier])
    assert solution.respond(np.eye(3, 1))[:, :2] == pytest.approx(np.outer([1, 0.5, 0.25], impact))
    assert covariances(solution)[0].diagonal()[:2] == pytest.approx(impact**2 / 0.75)


def test_passive_policy_is_indeterminate_and_the_roots_are_named():
    with pytest.raises(
        tarazu.SolveError, match=r"(?s)indeterminate.*1 unstable root for 2 forward.*\(stable\): (gap|inflation)"
    ):
        three_equations(0.8)


def test_an_explosive_shock_is_named():
    with pytest.raises(tarazu.SolveError, match=r"(?s)explosive.*1\.2000 \(unstable\): policy"):
        three_equations(1.5, persistence=1.2)


def test_the_run_agrees_with_a_separate_implementation(cli, tmp_path):
    assert cli("run", RUN, "--out", "out").status == 0
    assert_agrees_with_expected(tmp_path / "out", "minimum-wage")


def test_qz_responses_equal_the_stacked_ipopt_path(cli):
    done = cli("verify", RUN, "--scenario", "oil")
    assert done.status == 0
    assert "equal IPOPT's stacked path" in done.out


def test_exact_moments_agree_with_a_long_simulation():
    model = tarazu.load(RUN, set={"periods": 100_000, "seed": 7, "persistence[oil]": 0.8, "shock_size[money]": 0.03})
    results = model.solve()
    simulated = {name: results.path(name).to_numpy()[1:-1] for name in ("output", "inflation", "wage")}
    second_difference = sparse.diags([1.0, -2, 1], [0, 1, 2], (99_998, 100_000))
    smoother = (sparse.identity(100_000) + 1600 * second_difference.T @ second_difference).tocsc()
    cycles = {name: path - spsolve(smoother, path) for name, path in simulated.items()}
    for prefix, paths in (("", simulated), ("hp_", cycles)):
        for name, path in paths.items():
            assert results.level(f"{prefix}standard_deviation[{name}]") == pytest.approx(path.std(), rel=0.02)
            assert results.level(f"{prefix}correlation[{name},output]") == pytest.approx(
                np.corrcoef(path, paths["output"])[0, 1], abs=0.02
            )
    assert np.array_equal(model.solve().path("output")[1:-1], simulated["output"])


def test_a_shocks_share_of_variance_is_the_variance_that_it_causes_alone():
    together = tarazu.load(RUN).solve()
    alone = tarazu.load(RUN, set={"shock_size": 0, "shock_size[oil]": 0.01})
    share = (alone.level("standard_deviation[output]") / together.level("standard_deviation[output]")) ** 2
    assert together.level("variance_share[output,oil]") == pytest.approx(share)
    assert sum(together.level(f"variance_share[output,{shock}]") for shock in SHOCKS) == pytest.approx(1)


def test_the_indexation_run_ranks_every_rule_and_coverage(cli):
    done = cli("run", RUNS / "indexation.toml")
    results = tarazu.load_results("results/indexation")
    loss = {
        s: sum(results.level(f"standard_deviation[{n}]", s) ** 2 for n in ("output", "inflation", "employment"))
        for s in results.scenarios
    }
    assert (len(loss), min(loss, key=loss.get)) == (15, "wages-15")
    assert done.out.split("---\n")[1].startswith("Wages, 15% covered")


@pytest.mark.parametrize("factor", [0.8, 1.2])
def test_parameters_a_fifth_away_solve_or_say_why_not(factor):
    model, solved = tarazu.load(RUN), 0
    for name in [name for name in COEFFICIENTS if PARAMETERS[name].valid.holds(factor * PARAMETERS[name].default)]:
        model.reset()
        model.set(name, factor * PARAMETERS[name].default)
        try:
            solved += model.solve().level("standard_deviation[output]") > 0
        except tarazu.SolveError as error:
            assert "unstable root" in str(error)
    assert solved >= len(COEFFICIENTS) - 3


def test_cyclic_reduction_and_qz_give_one_solution(monkeypatch):
    def solved():
        return tarazu.load(RUNS / "minimum-wage.toml").run(["oil"]).to_frame()["value"].to_numpy()

    with monkeypatch.context() as patched:
        patched.delattr(linear.Linearisation, "_policy_by_qz")
        quick = solved()
    monkeypatch.setattr(linear, "_plainly_stable", lambda *_: None)
    assert quick == pytest.approx(solved(), rel=1e-7, abs=1e-10, nan_ok=True)
