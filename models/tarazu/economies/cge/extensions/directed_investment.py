"""Investment that adds to one activity's capital alone, as a project does. The rest is shared as usual."""

from collections.abc import Iterator

from pyomo.core import ConcreteModel

from tarazu.economies.cge.calibration.matrices import column_totals
from tarazu.economies.cge.equations.notation import calibrated, exogenous
from tarazu.economies.cge.extension import Extension
from tarazu.economies.cge.given import GivenValues
from tarazu.economies.cge.parameters import BY_ACTIVITY
from tarazu.frame.closure import Closure
from tarazu.frame.experiment import Experiment
from tarazu.frame.parameters import SHARE, Parameter, Range, Settings, declare
from tarazu.frame.units import RATE, VOLUME, Series
from tarazu.support.errors import SolveError
from tarazu.support.messages import Message
from tarazu.support.text import amount, some

PARAMETERS = declare(
    Parameter(
        "directed_investment",
        Message("Investment directed to an activity"),
        0,
        Range(0),
        VOLUME,
        BY_ACTIVITY,
        is_shared_by_size=True,
    ),
    Parameter(
        "directed_public_share",
        Message("Share of directed investment that the budget pays"),
        0,
        SHARE,
        RATE,
        BY_ACTIVITY,
    ),
)
_TOO_MUCH = Message(
    "directed_investment, {directed}, exceeds the investment that can be directed, {available}. Lower it, or raise "
    "saving to pay for it, for instance with foreign_loan."
)
_MOVES_AWAY = Message(
    "{factors} is not specific to an activity, so directed_investment adds to its total, and the market then moves "
    "it. To keep it in place, set its factor_closure to specific."
)
_ONLY_THE_LAST_YEAR = Message(
    "Investment adds to the capital of the year after, so directed_investment in the last year alone moves no "
    "output. Raise years."
)
_FIRST_GUESS = 0.01
"""Directed investment that is freed starts at this share of capital income."""


class DirectedInvestment(Extension):
    parameters = PARAMETERS

    def add_variables(self, m: ConcreteModel, settings: Settings) -> None:
        incomes = {use: self.calibration.factor_use[use] for use in m.capital_uses}
        totals = column_totals(incomes)
        m.capital_kind_share = calibrated(
            m.capital_uses, lambda f, a: incomes[f, a] / totals[a], doc="Base share of a kind in an activity's capital"
        )
        m.directed_investment = exogenous(m.capital_users)
        m.directed_public_share = exogenous(m.capital_users)
        m.typical_size["directed_investment"] = 1e-3 * self.calibration.gdp

        m.terms.private_investment = m.terms.private_investment - sum(m.directed_investment.values())
        m.terms.directed_capital = {
            (f, a): m.capital_kind_share[f, a] * m.directed_investment[a] for f, a in m.capital_uses
        }
        if len(m.capital_goods) > 0:
            m.terms.budget_investment.append(
                sum(m.directed_public_share[a] * m.directed_investment[a] for a in m.capital_users)
            )

    def refusals(self, experiment: Experiment) -> Iterator[Message]:
        if len(self.model.capital_uses) == 0 or len(self.model.capital_goods) == 0:
            yield Message("directed_investment needs capital and investment, and this SAM lacks one of them.")
        if "directed_public_share" in experiment.names and not self.calibration.government:
            yield Message("directed_public_share needs a government, and this SAM has none.")

    def clear_unused(self, given: GivenValues) -> None:
        if all(release.name != "directed_investment" for release in given.experiment.releases):
            given["directed_public_share"] *= given["directed_investment"] != 0

    def change_closure(self, closure: Closure, given: GivenValues) -> None:
        """A total for several activities is shared by their base capital income, unless each already has a part."""
        incomes = column_totals({use: self.calibration.factor_use[use] for use in self.model.capital_uses})
        income_at = {at: incomes[a] for (a,), at in given.spans["directed_investment"].position.items()}
        for row, ties in zip(given.rows, closure.ties):
            for group in (list(tie.positions) for tie in ties if tie.positions[0] in income_at):
                if not row[group].all():
                    row[group] = [_FIRST_GUESS * income_at[at] for at in group]

    def require_possible(self, solved: GivenValues, years: slice) -> None:
        available = solved["real_investment"] - (
            solved["public_investment"] if "public_investment" in solved.spans else 0
        )
        for directed, total in zip(solved["directed_investment"][years].sum(axis=1).tolist(), available[years].flat):
            if directed > max(total, 0):
                raise SolveError(_TOO_MUCH.format(directed=amount(directed), available=amount(float(total))))

    def after_solving(self, series: dict[str, Series], experiment: Experiment) -> Iterator[Message]:
        m, directed = self.model, series["directed_investment"]
        mobile = [f for f, a in m.capital_uses if f not in m.specific_factors and directed.of(a).any()]
        if mobile:
            yield _MOVES_AWAY.format(factors=some(dict.fromkeys(mobile)))
        if directed.values[-1].any() and not directed.values[:-1].any():
            yield _ONLY_THE_LAST_YEAR
