"""The oil price and the fund's rules. They need only given and past values, so they are plain arithmetic."""

import numpy as np

from tarazu.arrays import Floats, Ints
from tarazu.frame.experiment import Experiment

LOAN_YEARS = 5
FUND_FLOWS = ("balance", "ceiling", "deposit", "cover", "draw", "loans", "repayments", "interest", "income")


def oil_price(experiment: Experiment, years: Ints) -> Floats:
    settings = experiment.settings
    since = np.arange(1, len(years) + 1) - settings.number("oil_shock_year")
    decay = settings.number("oil_shock_persistence") ** np.maximum(since, 0)
    usual = 1 + (since >= 0) * settings.number("oil_shock") * decay
    return experiment.path("oil_price", years, base=usual[:, None])[:, 0]


def run_fund(experiment: Experiment, years: Ints, revenue: Floats, base_exports: float) -> dict[str, Floats]:
    """Each year's flows in foreign currency, named `fund_...`, with the net sums that the model takes."""
    rule = experiment.settings.word("oil_fund")
    flows = np.zeros((len(years), len(FUND_FLOWS)))
    if rule != "none":
        names = ("oil_ceiling", "ceiling_growth", "draw_share", "loan_share", "loan_rate", "fund_return")
        terms = {name: experiment.path(name, years)[:, 0] for name in names}
        growth = np.cumprod(np.concatenate([[1.0], 1 + terms["ceiling_growth"][1:]]))
        ceilings = terms["oil_ceiling"] * base_exports * growth
        balance, deposits, loans = 0.0, [0.0, 0.0], [0.0] * LOAN_YEARS
        for t, (oil, ceiling) in enumerate(zip(revenue.tolist(), ceilings.tolist())):
            deposit = max(oil - ceiling, 0.0)
            recent = sum(deposits[-2:]) / 2
            repaid = sum(loans[-LOAN_YEARS:]) / LOAN_YEARS
            outstanding = sum(loan * left / LOAN_YEARS for left, loan in enumerate(loans[-LOAN_YEARS:], 1))
            interest = terms["loan_rate"][t] * outstanding
            income = terms["fund_return"][t] * balance + interest if rule == "saving" else 0.0
            balance += deposit + repaid + (interest if rule == "reserve" else 0.0)
            cover = min(max(ceiling - oil, 0.0), balance)
            balance -= cover
            draw = min(terms["draw_share"][t] * recent, balance) if rule == "reserve" else 0.0
            balance -= draw
            lent = min(terms["loan_share"][t] * recent, balance)
            balance -= lent
            deposits.append(deposit)
            loans.append(lent)
            flows[t] = balance, ceiling, deposit, cover, draw, lent, repaid, interest, income
    fund = {f"fund_{name}": flow for name, flow in zip(FUND_FLOWS, flows.T)}
    return fund | {
        "fund_to_budget": fund["fund_cover"] + fund["fund_draw"] + fund["fund_income"] - fund["fund_deposit"],
        "fund_lending": fund["fund_loans"] - fund["fund_repayments"] - fund["fund_interest"],
    }
