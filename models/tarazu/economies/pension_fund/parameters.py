"""The pension-fund economy's parameters. The defaults are the paper's table."""

from tarazu.frame.parameters import SHARE, Parameter, Range, Scope, declare
from tarazu.frame.units import DEVIATION, NUMBER, PERIODS, RATE, YEARS, Unit
from tarazu.support.messages import Message

_PAPER, _UNCERTAIN, _ASSUMED = "paper", Message("paper, uncertain reading"), "assumed"
_WEIGHT = Range(0, 1, above=True)


def _datable(
    name: str, default: float, valid: Range, unit: Unit, source: str, label: Message, symbol: str = ""
) -> Parameter:
    """A parameter that a scenario may change from any period."""
    return Parameter(name, label, default, valid, unit, source=source, symbol=symbol)


def _preference(name: str, default: float, valid: Range, source: str, label: Message) -> Parameter:
    """A parameter of utility, which holds for the whole run so that welfare can be compared."""
    return Parameter(name, label, default, valid, NUMBER, scope=Scope.RUN, source=source)


PARAMETERS = declare(
    Parameter("periods", Message("Periods in the path"), 300, Range(2, 3000, whole=True), PERIODS, scope=Scope.RUN),
    _datable("working_years", 23.05, Range(2, 70), YEARS, _PAPER, Message("Expected years of work")),
    _datable("retired_years", 18.05, Range(2, 60), YEARS, _PAPER, Message("Expected years of retirement")),
    _datable(
        "retirement_delay",
        0,
        Range(-30, 30),
        YEARS,
        _ASSUMED,
        Message("Years by which retirement comes later, in a life of the same length"),
    ),
    _datable("population_growth", 0.012, Range(-0.02, 0.1), RATE, _PAPER, Message("Growth of the workforce")),
    _preference("intertemporal_elasticity", 0.33, Range(0.05, 0.95), _PAPER, Message("Intertemporal elasticity")),
    _preference("discount_factor", 0.97, Range(0.5, 1.2), _UNCERTAIN, Message("Discount factor")),
    _preference("consumption_weight", 0.64, _WEIGHT, _PAPER, Message("Weight of consumption in utility")),
    _preference("leisure_weight", 0.35, _WEIGHT, _PAPER, Message("Weight of leisure in utility")),
    _preference("money_weight", 0.01, _WEIGHT, _PAPER, Message("Weight of money in utility")),
    _datable("depreciation", 0.041, Range(0, 0.5), RATE, _UNCERTAIN, Message("Depreciation")),
    _datable("capital_share", 0.412, Range(0.05, 0.9), RATE, _PAPER, Message("Capital's share")),
    _datable(
        "retiree_productivity",
        0.6,
        Range(0.05, 1),
        RATE,
        _UNCERTAIN,
        Message("A retiree's productivity, beside a worker's"),
    ),
    _datable(
        "contribution_rate",
        0.3,
        Range(0, 0.9),
        RATE,
        _PAPER,
        Message("Contribution rate at the funding target"),
        symbol="base_contribution_rate",
    ),
    _datable(
        "accrual_rate", 0.76, Range(0, 2, above=True), RATE, _PAPER, Message("Pension right per unit of earnings")
    ),
    _datable("revaluation", 0.7, Range(0.1, 1.25), NUMBER, _UNCERTAIN, Message("Real revaluation of pension rights")),
    _datable(
        "contribution_response",
        0,
        Range(0, 10),
        NUMBER,
        _PAPER,
        Message("Response of contributions to the funding ratio"),
    ),
    _datable("funding_target", 0.3, Range(0, 5), RATE, _ASSUMED, Message("Target for assets over liabilities")),
    _datable("adjustment_cost", 9.51, Range(0, 100), NUMBER, _PAPER, Message("Cost of changing investment")),
    _datable("price_stickiness", 0.72, Range(0, 0.99), RATE, _UNCERTAIN, Message("Share of prices not reset")),
    _datable("demand_elasticity", 5, Range(1.1, 100), NUMBER, _ASSUMED, Message("Substitution between firms' goods")),
    _datable("trend_inflation", 0.2, Range(-0.1, 2), RATE, _ASSUMED, Message("Trend inflation")),
    _datable("money_smoothing", 0.6, SHARE, RATE, _UNCERTAIN, Message("Persistence of money growth")),
    _datable("inflation_response", -0.5, Range(-10, 10), NUMBER, _PAPER, Message("Response of money to inflation")),
    _datable("growth_response", -1.5, Range(-10, 10), NUMBER, _PAPER, Message("Response of money to output growth")),
    _datable("money_shock", 0, Range(-1, 1), DEVIATION, _ASSUMED, Message("Shock to money growth")),
)
WEIGHTS = ("consumption_weight", "leisure_weight", "money_weight")
