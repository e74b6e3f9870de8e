"""The oil price and the fund's rules. They are plain arithmetic on the year's oil revenue and past values."""

import numpy as np

from tarazu.economies.cge.block import Yearly
from tarazu.economies.cge.given import GivenValues
from tarazu.frame.experiment import Experiment
from tarazu.support.arrays import Floats, Ints
from tarazu.support.errors import SolveError
from tarazu.support.messages import Message

LOAN_YEARS = 5
_MOST_ROUNDS = 30
FUND_FLOWS = [
    f"fund_{name}"
    for name in "balance ceiling deposit cover draw loans repayments interest income to_budget lending".split()
]
"""The model takes the last two, which are net sums."""


def oil_price(experiment: Experiment, years: Ints) -> Floats:
    settings = experiment.settings
    since = np.arange(1, len(years) + 1) - settings.number("oil_shock_year")
    decay = settings.number("oil_shock_persistence") ** np.maximum(since, 0)
    usual = 1 + (since >= 0) * settings.number("oil_shock") * decay
    return experiment.path("oil_price", years, base=usual[:, None])[:, 0]


class Fund:
    """Each year's flows in foreign currency. `flows` may be asked again until the year is closed."""

    def __init__(self, experiment: Experiment, years: Ints, base_exports: float) -> None:
        self._rule = experiment.settings.word("oil_fund")
        names = ("oil_ceiling", "ceiling_growth", "draw_share", "loan_share", "loan_rate", "fund_return")
        terms = {name: experiment.path(name, years)[:, 0] for name in names}
        growth = np.cumprod(np.concatenate([[1.0], 1 + terms.pop("ceiling_growth")[1:]]))
        self.terms = np.array([terms.pop("oil_ceiling") * base_exports * growth, *terms.values()]).T
        self._balance, self._deposits, self._loans = 0.0, [0.0, 0.0], [0.0] * LOAN_YEARS

    def flows(self, t: int, oil: float) -> list[float]:
        """In the order of `FUND_FLOWS`."""
        if self._rule == "none":
            return [0.0] * len(FUND_FLOWS)
        ceiling, draw_share, loan_share, loan_rate, fund_return = self.terms[t].tolist()
        is_saving, loans = self._rule == "saving", self._loans[-LOAN_YEARS:]
        deposit, recent, repaid = max(oil - ceiling, 0.0), sum(self._deposits[-2:]) / 2, sum(loans) / LOAN_YEARS
        interest = loan_rate * sum(loan * left / LOAN_YEARS for left, loan in enumerate(loans, 1))
        income = fund_return * self._balance + interest if is_saving else 0.0
        balance = self._balance + (deposit + repaid + (0.0 if is_saving else interest))
        balance -= (cover := min(max(ceiling - oil, 0.0), balance))
        balance -= (draw := 0.0 if is_saving else min(draw_share * recent, balance))
        balance -= (lent := min(loan_share * recent, balance))
        to_budget, lending = cover + draw + income - deposit, lent - repaid - interest
        return [balance, ceiling, deposit, cover, draw, lent, repaid, interest, income, to_budget, lending]

    def close_year(self, t: int, oil: float) -> list[float]:
        flows = self.flows(t, oil)
        self._balance = flows[0]
        self._deposits.append(flows[2])
        self._loans.append(flows[5])
        return flows


class FundOnOwnRevenue(Yearly):
    """Where the model sets oil revenue, each year is solved until the fund's flows are those that the revenue gives."""

    def __init__(self, given: GivenValues, base_exports: float) -> None:
        self._fund, self._results = Fund(given.experiment, given.years, base_exports), given.results
        self._revenue_at, self._flows_at = given.place("oil_revenue"), [given.place(name) for name in FUND_FLOWS[-2:]]
        self._scale = self._guess = base_exports
        self._tried: list[tuple[float, float]] = []

    def inputs(self) -> list[Floats]:
        return [self._fund.terms]

    def put_in(self, values: Floats, t: int) -> None:
        values[self._flows_at] = self._fund.flows(t, self._guess)[-2:]

    def revise(self, solved: Floats, t: int) -> Floats | None:
        revenue = float(solved[self._revenue_at])
        if np.abs(solved[self._flows_at] - self._fund.flows(t, revenue)[-2:]).max() <= 1e-10 * self._scale:
            return None
        self._tried.append((self._guess, revenue - self._guess))
        if len(self._tried) > _MOST_ROUNDS:
            raise SolveError(Message("the fund's flows and oil revenue do not settle. Choose oil_supply = exports."))
        (earlier, earlier_miss), (latest, miss) = self._tried[-2:][0], self._tried[-1]
        self._guess = revenue if miss == earlier_miss else latest - miss * (latest - earlier) / (miss - earlier_miss)
        self.put_in(again := solved.copy(), t)
        return again

    def accumulate(self, solved: Floats, t: int) -> None:
        self._guess, self._tried = float(solved[self._revenue_at]), []
        for name, flow in zip(FUND_FLOWS[:-2], self._fund.close_year(t, self._guess)):
            self._results[name][t] = flow
