"""Loops of re-solves, through SolverFactory("tarazu") and through the ipopt program."""

import shutil
import statistics
import time
from collections.abc import Iterator

import numpy as np
import pyomo.environ as pyo

import tarazu  # noqa: F401
from measure import UnavailableError

RE_SOLVES = 200


def growth_model(periods: int = 200) -> pyo.ConcreteModel:
    """Ramsey's planner, with a floor under investment."""
    m, years = pyo.ConcreteModel(), range(periods)
    m.moved = pyo.Param(mutable=True, initialize=1.0)
    m.capital, m.consumption = (pyo.Var(years, bounds=(1e-3, None), initialize=start) for start in (3, 1))
    m.investment = pyo.Var(years, bounds=(0, None), initialize=0.2)
    m.uses = pyo.Constraint(
        years, rule=lambda m, t: m.consumption[t] + m.investment[t] == m.moved * m.capital[t] ** 0.3
    )
    m.stock = pyo.Constraint(
        years, rule=lambda m, t: m.capital[t] == (0.94 * m.capital[t - 1] + m.investment[t - 1] if t else 2)
    )
    m.welfare = pyo.Objective(expr=sum(0.98**t * pyo.log(m.consumption[t]) for t in years), sense=pyo.maximize)
    return m


def price_model(goods: int = 200, inputs: int = 8) -> pyo.ConcreteModel:
    """A square system: each price is the CES cost of a wage and of other goods."""
    m, random = pyo.ConcreteModel(), np.random.default_rng(1)
    m.moved = pyo.Param(mutable=True, initialize=1.0)
    m.price = pyo.Var(range(goods), initialize=1)

    def cost(m: pyo.ConcreteModel, good: int) -> object:
        bought = zip(random.choice(goods, inputs, replace=False).tolist(), random.dirichlet([1] * inputs).tolist())
        wage = m.moved ** (good % 2)
        return m.price[good] ** 0.5 == 0.4 * wage + sum(0.6 * share * m.price[other] ** 0.5 for other, share in bought)

    m.cost = pyo.Constraint(range(goods), rule=cost)
    return m


def re_solves(repeats: int) -> Iterator[str]:
    if not shutil.which("ipopt"):
        raise UnavailableError("no ipopt program is on PATH")
    for build in (growth_model, price_model):
        seconds: dict[str, list[float]] = {"tarazu": [], "ipopt": []}
        answers = {}
        for name in [*seconds] * repeats:
            m, started = build(), time.perf_counter()
            solver = pyo.SolverFactory(name)
            for value in np.random.default_rng(2).uniform(0.9, 1.1, RE_SOLVES).tolist():
                m.moved = value
                pyo.assert_optimal_termination(solver.solve(m))
            seconds[name].append(time.perf_counter() - started)
            answers[name] = [variable.value for variable in m.component_data_objects(pyo.Var)]
        np.testing.assert_allclose(answers["tarazu"], answers["ipopt"], rtol=1e-4, atol=1e-4)
        ours, theirs = map(statistics.median, seconds.values())
        size = f"{build.__name__}, {len(answers['ipopt'])} variables"
        yield f"{size}: {ours:.2f} s against the program's {theirs:.2f} s, {theirs / ours:.1f} times as fast"


ALL = (re_solves,)
