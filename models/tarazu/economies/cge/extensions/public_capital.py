"""Public investment, which builds capital that raises every activity's productivity."""

from collections.abc import Iterator
from typing import ClassVar

import numpy as np
from pyomo.core import ConcreteModel, Expression

from tarazu.economies.cge.equations.notation import exogenous, from_settings, quantity
from tarazu.economies.cge.equations.terms import investment_price
from tarazu.economies.cge.extension import Extension
from tarazu.economies.cge.given import GivenValues
from tarazu.economies.cge.trends import labour_keys, labour_weights
from tarazu.frame.experiment import Experiment
from tarazu.frame.parameters import SHARE, Parameter, Range, Scope, Settings, declare
from tarazu.frame.units import NUMBER, RATE, VOLUME, Series, quantities
from tarazu.solve.functions import Relation, Term
from tarazu.support.errors import InputError, SolveError
from tarazu.support.messages import Message, Severity, as_note
from tarazu.support.text import amount

PARAMETERS = declare(
    Parameter(
        "public_investment_share",
        Message("Public share of the SAM's investment"),
        0,
        Range(0, 0.99),
        RATE,
        scope=Scope.RUN,
    ),
    Parameter(
        "public_investment",
        Message("Public investment"),
        None,
        Range(0),
        VOLUME,
        source=Message("public_investment_share of the SAM's investment"),
    ),
    Parameter("public_depreciation", Message("Depreciation of public capital"), 0.05, SHARE, RATE),
    Parameter(
        "public_capital_elasticity",
        Message("Response of productivity to public capital"),
        0.1,
        Range(0, 1),
        NUMBER,
        is_behaviour=True,
    ),
)
RESULTS = quantities(
    VOLUME,
    public_capital=Message("Public capital, start of year"),
    public_capital_trend=Message("Trend of public capital"),
    private_investment=Message("Private investment"),
    closing_public_capital=Message("Public capital, end of year"),
    public_investment_trend=Message("Base public investment, grown with labour"),
) | quantities(
    RATE,
    unshocked_public_depreciation=Message("Unshocked depreciation of public capital"),
    public_capital_return=Message("Return on public capital, after depreciation"),
    private_capital_return=Message("Return on private capital, after depreciation"),
)
_RAISES_PRODUCTIVITY = Message(
    "Public capital moves productivity in every activity: 10% more of it than on its trend gives {gain:.2%} more. "
    "That is assumed (public_capital_elasticity = {elasticity:g}); set it to 0 to leave the effect out."
)
_WEARS_FASTER = Message(
    "The trend of public capital wears at the unshocked rate, so a change in public_depreciation moves productivity."
)


def _effect_on_productivity(settings: Settings) -> Message:
    elasticity = settings.number("public_capital_elasticity")
    return _RAISES_PRODUCTIVITY.format(gain=1.1**elasticity - 1, elasticity=elasticity)


class PublicCapital(Extension):
    parameters = PARAMETERS
    results = RESULTS
    structural = ("public_investment_share",)
    stocks: ClassVar = {
        "public_capital": "closing_public_capital",
        "public_capital_trend": "closing_public_capital_trend",
    }
    unreported = ("closing_public_capital_trend",)

    def add_variables(self, m: ConcreteModel, settings: Settings) -> None:
        invested = settings.number("public_investment_share") * sum(self.calibration.investment_demand.values())
        if not invested > 0:
            raise InputError(
                Message(
                    "Public investment needs its share of the SAM's investment, which must be above zero. Add under "
                    "[set]: public_investment_share = 0.25"
                )
            )
        m.public_investment = exogenous(start=invested)
        m.public_investment_trend = exogenous(start=invested)
        m.public_depreciation = from_settings(settings, "public_depreciation")
        m.unshocked_public_depreciation = exogenous(start=m.public_depreciation.value)
        m.public_capital_elasticity = from_settings(settings, "public_capital_elasticity")
        # Each scenario calibrates these three to its own growth and depreciation.
        m.public_capital = exogenous(start=self.calibration.gdp)
        m.public_capital_trend = exogenous(start=self.calibration.gdp)
        m.closing_public_capital = quantity(start=self.calibration.gdp)

        m.private_investment = Expression(expr=m.real_investment - m.public_investment, doc="Private investment")
        m.terms.private_investment = m.private_investment
        m.terms.budget_investment.append(m.public_investment)
        m.terms.productivity *= (m.public_capital / m.public_capital_trend) ** m.public_capital_elasticity

    def add_equations(self, m: ConcreteModel, settings: Settings) -> None:
        @m.Constraint(doc="Closing public capital is what has not worn out, and public investment.")
        def public_capital_accumulation(m: ConcreteModel) -> Relation:
            return m.closing_public_capital == (1 - m.public_depreciation) * m.public_capital + m.public_investment

        @m.Expression(doc="The trend of public capital is what unshocked investment and wear would give.")
        def closing_public_capital_trend(m: ConcreteModel) -> Term:
            return (1 - m.unshocked_public_depreciation) * m.public_capital_trend + m.public_investment_trend

        @m.Expression(doc="The return on public capital is the value added by one more unit, over its cost, less wear.")
        def public_capital_return(m: ConcreteModel) -> Term:
            value_added = sum(m.value_added_price[a] * m.value_added[a] for a in m.ces_value_adders)
            marginal_product = m.public_capital_elasticity * value_added / m.public_capital
            return marginal_product / investment_price(m) - m.public_depreciation

        if len(m.capital_uses) > 0:

            @m.Expression(doc="The return on private capital is its mean rental, over its cost, less wear.")
            def private_capital_return(m: ConcreteModel) -> Term:
                worn_out = sum(m.depreciation[a] * m.capital_stock[f, a] for f, a in m.capital_uses)
                return m.mean_rental / investment_price(m) - worn_out / m.total_capital

    def notes(self, experiment: Experiment) -> Iterator[Message]:
        if "public_capital_elasticity" not in experiment.names:
            yield as_note(_effect_on_productivity(experiment.settings), Severity.SETTING)

    def calibrate(self, given: GivenValues) -> None:
        """Public capital starts at the level at which it grows with labour."""
        settings = given.experiment.settings
        growth = labour_weights(self.model) @ settings.numbers("labour_growth", labour_keys(self.model))
        dilution = growth + settings.number("public_depreciation")
        if dilution <= 0:
            raise InputError(
                Message("labour_growth + public_depreciation must be above zero, to give public capital a start.")
            )
        given.take_settings(["public_depreciation"])
        for name in ("public_capital", "public_capital_trend", "closing_public_capital"):
            given[name] = given["public_investment"] / dilution

    def follow_trends(self, given: GivenValues) -> None:
        given.grow_with_labour("public_investment", "public_investment_trend")
        given["unshocked_public_depreciation"] = given.unshocked("public_depreciation")

    def after_solving(self, series: dict[str, Series], experiment: Experiment) -> Iterator[Message]:
        is_off_trend = not np.allclose(series["public_capital"].values, series["public_capital_trend"].values, 1e-7)
        if is_off_trend and "public_capital_elasticity" not in experiment.names:
            yield _effect_on_productivity(experiment.settings)
        if (
            is_off_trend
            and (series["public_depreciation"].values != series["unshocked_public_depreciation"].values).any()
        ):
            yield _WEARS_FASTER

    def clear_unused(self, given: GivenValues) -> None:
        # The last year's depreciation would only shape a year beyond the run.
        given["public_depreciation"][-1] = 0

    def require_possible(self, solved: GivenValues, years: slice) -> None:
        for public, total in zip(solved["public_investment"][years].flat, solved["real_investment"][years].flat):
            if public > total:
                raise SolveError(
                    Message(
                        "public_investment, {invested}, exceeds all investment, {total}. Lower it, or raise saving "
                        "to pay for it.",
                        invested=amount(float(public)),
                        total=amount(float(total)),
                    )
                )
