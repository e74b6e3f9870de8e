"""The minimum-wage economy's parameters and shocks. The defaults are the shipped table's."""

from dataclasses import replace

from tarazu.frame.first_order import HP_SMOOTHING, SEED
from tarazu.frame.parameters import SHARE, Parameter, Range, Scope, declare
from tarazu.frame.units import DEVIATION, NUMBER, PERIODS, RATE, Unit
from tarazu.support.messages import Message

SHOCKS = {
    "wage-markup": Message("Wage markup"),
    "government-spending": Message("Government consumption"),
    "money": Message("Money supply"),
    "minimum-wage": Message("Minimum wage"),
    "oil": Message("Oil revenue"),
    "technology": Message("Technology"),
    "price-markup": Message("Price markup"),
    "import-markup": Message("Import markup"),
    "preference": Message("Preference for consumption"),
    "labour-supply": Message("Distaste for work"),
    "money-demand": Message("Money demand"),
    "investment": Message("Efficiency of investment"),
    "public-investment": Message("Public investment"),
    "depreciation": Message("Currency depreciation"),
    "foreign-output": Message("Foreign output"),
    "foreign-inflation": Message("Foreign inflation"),
    "inflation-target": Message("Inflation target"),
}
SPENDING_SHARES = ("consumption_share", "investment_share", "government_share", "oil_share", "export_share")
"""These shares of output, less `import_share`, add up to one."""

_PAPER, _ASSUMED = Message("paper, tables 1 and 2"), "assumed"
_FRACTION = Range(0.001, 0.999)
_BELOW_ONE = Range(0, 0.999)
_POSITIVE = Range(0.001, 100)
_RESPONSE = Range(-20, 20)


def _coefficient(name: str, default: float, valid: Range, unit: Unit, source: str, label: Message) -> Parameter:
    """A coefficient of the log-linear equations. It cannot move over time, as they hold around one steady state."""
    return Parameter(name, label, default, valid, unit, scope=Scope.SCENARIO, source=source)


def _behaviour(name: str, default: float, valid: Range, unit: Unit, source: str, label: Message) -> Parameter:
    """A coefficient that says how people respond, and so is not a policy."""
    return replace(_coefficient(name, default, valid, unit, source, label), is_behaviour=True)


COEFFICIENTS = declare(
    _behaviour("discount_factor", 0.96, Range(0.5, 1.2), NUMBER, _PAPER, Message("Discount factor")),
    _behaviour("habit", 0.65, _BELOW_ONE, NUMBER, _PAPER, Message("Habit in consumption")),
    _behaviour("risk_aversion", 1.51, _POSITIVE, NUMBER, _PAPER, Message("Inverse intertemporal elasticity")),
    _behaviour("labour_curvature", 2.25, Range(0, 100), NUMBER, _PAPER, Message("Inverse elasticity of labour supply")),
    _behaviour("money_curvature", 1.3, _POSITIVE, NUMBER, _PAPER, Message("Inverse elasticity of money demand")),
    _behaviour("import_elasticity", 1.5, _POSITIVE, NUMBER, _PAPER, Message("Substitution of imports for home goods")),
    _coefficient("home_bias", 0.85, _FRACTION, RATE, _ASSUMED, Message("Home goods' share of consumption")),
    _coefficient(
        "steady_interest_rate",
        0.18,
        Range(0.001, 2),
        RATE,
        _ASSUMED,
        Message("Nominal interest rate in the steady state"),
    ),
    _coefficient("depreciation", 0.042, _FRACTION, RATE, _PAPER, Message("Depreciation")),
    _coefficient("steady_rental_rate", 0.18, Range(0.001, 2), RATE, _PAPER, Message("Rental rate in the steady state")),
    _behaviour("adjustment_cost", 3.95, _POSITIVE, NUMBER, _PAPER, Message("Cost of changing investment")),
    _behaviour(
        "utilisation_elasticity", 0.21, Range(0, 100), NUMBER, _PAPER, Message("Response of capital's use to its rent")
    ),
    _behaviour("skill_elasticity", 0.45, Range(0, 100), NUMBER, _PAPER, Message("Substitution between skills")),
    _coefficient(
        "unskilled_share", 0.35, Range(0, 0.99), RATE, _PAPER, Message("Coverage: the share on the minimum wage")
    ),
    _behaviour("wage_stickiness", 0.35, _FRACTION, RATE, _PAPER, Message("Share of skilled wages not reset")),
    _coefficient(
        "wage_indexation", 0.25, Range(-2, 2), RATE, _PAPER, Message("Weight of past wages in the minimum wage")
    ),
    _coefficient(
        "productivity_indexation",
        0.05,
        Range(-2, 2),
        RATE,
        _PAPER,
        Message("Weight of productivity in the minimum wage"),
    ),
    _behaviour("demand_elasticity", 4.33, Range(1.01, 100), NUMBER, _PAPER, Message("Substitution between varieties")),
    _coefficient("capital_share", 0.61, _FRACTION, RATE, _PAPER, Message("Capital's share")),
    _coefficient("imported_input_share", 0.1, _BELOW_ONE, RATE, _PAPER, Message("Imported inputs' share")),
    _behaviour(
        "public_capital_elasticity", 0.44, SHARE, NUMBER, _PAPER, Message("Output's response to public capital")
    ),
    _coefficient("public_depreciation", 0.01, _FRACTION, RATE, _PAPER, Message("Depreciation of public capital")),
    _behaviour("price_stickiness", 0.5, _FRACTION, RATE, _ASSUMED, Message("Share of home prices not reset")),
    _behaviour("price_indexation", 0.51, SHARE, RATE, _PAPER, Message("Indexation of home prices")),
    _behaviour("import_price_stickiness", 0.5, _FRACTION, RATE, _ASSUMED, Message("Share of import prices not reset")),
    _behaviour("import_price_indexation", 0.5, SHARE, RATE, _ASSUMED, Message("Indexation of import prices")),
    _behaviour("export_elasticity", 2.61, Range(0, 100), NUMBER, _PAPER, Message("Price elasticity of exports")),
    _coefficient("currency_smoothing", 0.5, SHARE, NUMBER, _ASSUMED, Message("Persistence of depreciation")),
    _coefficient(
        "currency_inflation_response", -1.9, _RESPONSE, NUMBER, _PAPER, Message("Response of depreciation to inflation")
    ),
    _coefficient(
        "currency_reserves_response", -1.55, _RESPONSE, NUMBER, _PAPER, Message("Response of depreciation to reserves")
    ),
    _coefficient("reserves_persistence", 0.9, Range(0, 1.2), NUMBER, _ASSUMED, Message("Persistence of reserves")),
    _coefficient("reserves_trade_weight", 0.5, Range(0, 100), NUMBER, _ASSUMED, Message("Imports over reserves")),
    _coefficient("money_smoothing", 0.5, SHARE, NUMBER, _ASSUMED, Message("Persistence of money growth")),
    _coefficient("inflation_response", -1.54, _RESPONSE, NUMBER, _PAPER, Message("Response of money to inflation")),
    _coefficient("output_response", -1.7, _RESPONSE, NUMBER, _PAPER, Message("Response of money to output")),
    _coefficient(
        "exchange_rate_response", 0.8, _RESPONSE, NUMBER, _PAPER, Message("Response of money to the real exchange rate")
    ),
    _coefficient("spending_tax_response", 0.315, _RESPONSE, NUMBER, _PAPER, Message("Response of spending to taxes")),
    _coefficient("sales_tax_share", 0.16, SHARE, RATE, _PAPER, Message("Sales taxes' share of taxes")),
    _coefficient("oil_invested", 0.7, SHARE, RATE, _ASSUMED, Message("Share of an oil shock that the state invests")),
    _coefficient("private_investment_share", 0.73, _FRACTION, RATE, _PAPER, Message("Private share of investment")),
    _coefficient("consumption_share", 0.53, _FRACTION, RATE, _PAPER, Message("Consumption over output")),
    _coefficient("investment_share", 0.29, _FRACTION, RATE, _PAPER, Message("Investment over output")),
    _coefficient("government_share", 0.124, _BELOW_ONE, RATE, _PAPER, Message("Government consumption over output")),
    _coefficient("oil_share", 0.19, _BELOW_ONE, RATE, _ASSUMED, Message("Oil exports over output")),
    _coefficient("export_share", 0.066, _BELOW_ONE, RATE, _ASSUMED, Message("Other exports over output")),
    _coefficient("import_share", 0.2, _FRACTION, RATE, _PAPER, Message("Imports over output")),
)

PARAMETERS = COEFFICIENTS | declare(
    Parameter(
        "persistence", Message("Persistence of a shock"), 0.5, Range(-0.999, 0.999), RATE, ("shock",), Scope.SCENARIO
    ),
    Parameter(
        "shock_size",
        Message("Standard deviation of an innovation"),
        0.01,
        Range(0, 10),
        DEVIATION,
        ("shock",),
        Scope.SCENARIO,
    ),
    Parameter(
        "innovation",
        Message("An unforeseen impulse"),
        None,
        Range(-10, 10),
        DEVIATION,
        ("shock",),
        source="zero",
        one_off=True,
    ),
    Parameter(
        "periods",
        Message("Periods of response or simulation"),
        40,
        Range(1, 100_000, whole=True),
        PERIODS,
        scope=Scope.RUN,
    ),
    SEED,
    HP_SMOOTHING,
)
