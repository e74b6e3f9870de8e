"""For each kind of study, the figures that its first page may show, worked out again from the rows of results.csv."""

import re

import numpy as np

import tarazu
from helpers import RUNS


def _values_tried(rows):
    """The rates in the names of a study's scenarios, in per cent."""
    return [100 * float(value) for name in set(rows.scenario) for value in re.findall(r"=([\d.]+)", name)]


def _sensitivity(rows, run):
    statistics = rows[rows["index"].isin(["central", "mean", "p5", "p95"])]
    return np.where(statistics.variable.str.endswith("lasting_gain"), 100, 1) * statistics.value


def _decomposition(rows, run):
    base = tarazu.load(RUNS / f"{run}.toml").solve()
    for row in rows[rows.period == rows.period.max()].itertuples():
        name = row.variable.removeprefix("effect_on_")
        yield 100 * row.value / (1 if name == "lasting_gain" else base.level(name))


def _oil_prices(rows, run):
    """results.csv has percentiles and no single paths, so the volatility comes from solving those paths again."""
    last = rows[rows.period == rows.period.max()]
    chances = last[last.variable == "chance_fund_ran_dry"].value
    yield from (*(100 * chances), *(100 * np.sqrt(chances * (1 - chances) / 4)))
    yield from last[(last.variable == "fund_balance") & (last["index"] == "mean")].value
    means = rows[(rows.variable == "government_revenue") & (rows["index"] == "mean")]
    yield from means.groupby("scenario").value.mean()
    shocks = [0.25 * np.random.default_rng([1, 0, path]).standard_normal(7) for path in range(4)]
    for rule in ("none", "reserve", "saving"):
        model = tarazu.load(RUNS / f"{run}.toml", set={"years": 8, "oil_fund": rule})
        spreads = []
        for path in shocks:
            log_price, variance, prices = 0, 0, [1]
            for shock in path:
                log_price, variance = 0.8 * log_price + shock, 0.64 * variance + 0.25**2
                prices.append(float(np.exp(log_price - variance / 2)))
            model.set("oil_price", prices)
            spreads.append(100 * model.solve().path("government_revenue").pct_change().std())
        yield np.mean(spreads)


def _frontier(rows, run):
    tested = rows[rows["index"] == "test"].pivot(index="scenario", columns="variable", values="value")
    against_no_fund = 100 * (tested / tested.loc["base"] - 1).drop(columns="final_fund_balance")
    as_given = [75, 50, 20]
    return [*tested.revenue_volatility, *against_no_fund.to_numpy().ravel(), *_values_tried(rows), *as_given]


def _grid(rows, run):
    deficits = rows[rows.variable == "pension_deficit"].pivot(index="period", columns="scenario", values="value")
    goal = deficits.iloc[0, 0]
    low, high = deficits.loc[2060, sorted(deficits)]
    return [100 * goal, 100 * np.interp(goal, [low, high], [0.003, 0.019])]


STUDY_FIGURES = {
    "sensitivity": _sensitivity,
    "decomposition": _decomposition,
    "oil-prices": _oil_prices,
    "frontier": _frontier,
    "grid": _grid,
}
