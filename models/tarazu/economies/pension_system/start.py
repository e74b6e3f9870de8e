"""Rough starting values for the steady state, so that users need supply none."""

from collections.abc import Iterator

import numpy as np

from tarazu.solve.translation.translated_model import TranslatedModel
from tarazu.support.arrays import Floats


def starting_values(system: TranslatedModel, given: Floats) -> Iterator[Floats]:
    """Each group's own best plan at a guessed interest rate and tax, the likeliest first."""
    plans = [_plans_at(system, given, ratio) for ratio in (1.2, 1.6, 2, 2.5, 3, 3.6, 4.4, 5.5, 7, 10)]
    for _, values in sorted(plans, key=lambda plan: plan[0])[:4]:
        yield np.where(system.fixed, given, values)


def _plans_at(system: TranslatedModel, given: Floats, ratio: float) -> tuple[float, Floats]:
    """Also says how far households' assets then are from the capital that this ratio to output needs."""

    def of(name: str) -> Floats:
        return given[system.spans[name].at]

    share, growth, curvature = of("capital_share")[0], 1 + of("productivity_growth")[0], of("risk_aversion")[0]
    works, groups, elasticity = of("works"), of("group_share"), of("hours_elasticity")[0]
    weights, ages = np.outer(groups, of("people")), np.arange(len(works))
    interest, wage = share / ratio - of("depreciation")[0], (1 - share) * ratio ** (share / (1 - share))
    reward, tax = 1 + interest * (1 - of("income_tax")[0]), 0.2
    worth = np.cumprod([1, *(of("survival")[:-1] * growth / reward)])
    shape = ((of("discount_factor")[0] * reward) ** (1 / curvature) / growth) ** ages
    skill = np.outer(of("group_wage"), np.pad(of("experience"), (0, len(ages) - len(of("experience"))), "edge"))
    kept = (1 - of("income_tax")[0]) * (1 - of("contribution_rate")[0] * of("coverage")[:, None])
    level, last = np.ones((len(groups), 1)), max(int(works.sum()) - 1, 0)
    for _ in range(6):
        consumption = level * shape
        earnings = wage * skill * (consumption**-curvature * wage * skill * kept / (1 + tax)) ** elasticity
        reference = earnings[:, np.minimum(ages, last)]
        pensions = of("benefit_scale")[0] * (1 - works) * of("entitlement").reshape(reference.shape) * reference
        income = kept * works * earnings + pensions
        level *= ((income @ worth) / ((1 + tax) * consumption @ worth))[:, None] ** (1 / (1 + curvature * elasticity))
    assets = np.cumsum((income - (1 + tax) * consumption) * worth, axis=1)[:, :-1] / worth[:-1]
    labour = float((weights * works * earnings).sum() / wage)
    output, spending = wage * labour / (1 - share), float((weights * pensions).sum())
    held = float((weights[:, 1:] * assets / (growth * of("survival")[:-1])).sum())
    needed = (ratio + of("debt_share")[0] + of("foreign_assets")[0]) * output
    guess = {
        "output": output,
        "capital": ratio * output,
        "labour": labour,
        "wage": wage,
        "total_consumption": (weights * consumption).sum(),
        "mean_earnings": wage * labour / of("workers")[0],
        "capital_output_ratio": ratio,
        "output_per_head": output,
        "interest_rate": interest,
        "consumption_tax": tax,
        "pension_spending": spending / output,
        "pension_contributions": 0.05,
        "pension_deficit": spending / output - 0.05,
        "total_assets": needed,
        "debt_issued": of("debt_share")[0] * output,
        "consumption": consumption.ravel(),
        "closing_assets": assets.ravel(),
        "reference_earnings": reference.ravel(),
    }
    values = given.copy()
    for name, value in guess.items():
        values[system.spans[name].at] = value
    return abs(held - needed) / output, values
