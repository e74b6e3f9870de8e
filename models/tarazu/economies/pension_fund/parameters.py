"""The pension-fund economy's parameters. The defaults are the paper's table."""

from tarazu.frame.parameters import SHARE, Parameter, Range, Use, declare
from tarazu.measures import DEVIATION, NUMBER, PERIODS, RATE, YEARS, Unit
from tarazu.text import Text

_PAPER, _UNCERTAIN, _ASSUMED = "paper", "paper, uncertain reading", "assumed"
_WEIGHT = Range(0, 1, above=True)


def _timed(
    name: str, default: float, valid: Range, unit: Unit, source: str, en: str, fa: str, symbol: str = ""
) -> Parameter:
    return Parameter(name, Text(en, fa), default, valid, unit, source=source, symbol=symbol)


def _taste(name: str, default: float, valid: Range, source: str, en: str, fa: str) -> Parameter:
    return Parameter(name, Text(en, fa), default, valid, NUMBER, use=Use.RUN, source=source)


PARAMETERS = declare(
    Parameter(
        "periods",
        Text("Periods in the path", "تعداد دوره‌های مسیر گذار"),
        300,
        Range(2, 3000, whole=True),
        PERIODS,
        use=Use.RUN,
    ),
    _timed("working_years", 23.05, Range(2, 70), YEARS, _PAPER, "Expected years of work", "میانگین سال‌های کار"),
    _timed(
        "retired_years", 18.05, Range(2, 60), YEARS, _PAPER, "Expected years of retirement", "میانگین سال‌های بازنشستگی"
    ),
    _timed(
        "retirement_delay",
        0,
        Range(-30, 30),
        YEARS,
        _ASSUMED,
        "Years by which retirement comes later, in a life of the same length",
        "سال‌های تأخیر در بازنشستگی، با طول عمر ثابت",
    ),
    _timed("population_growth", 0.012, Range(-0.02, 0.1), RATE, _PAPER, "Growth of the workforce", "رشد نیروی کار"),
    _taste(
        "intertemporal_elasticity", 0.33, Range(0.05, 0.95), _PAPER, "Intertemporal elasticity", "کشش جانشینی بین‌دوره‌ای"
    ),
    _taste("discount_factor", 0.97, Range(0.5, 1.2), _UNCERTAIN, "Discount factor", "عامل تنزیل"),
    _taste("consumption_weight", 0.64, _WEIGHT, _PAPER, "Weight of consumption in utility", "وزن مصرف در مطلوبیت"),
    _taste("leisure_weight", 0.35, _WEIGHT, _PAPER, "Weight of leisure in utility", "وزن فراغت در مطلوبیت"),
    _taste("money_weight", 0.01, _WEIGHT, _PAPER, "Weight of money in utility", "وزن پول در مطلوبیت"),
    _timed("depreciation", 0.041, Range(0, 0.5), RATE, _UNCERTAIN, "Depreciation", "نرخ استهلاک"),
    _timed("capital_share", 0.412, Range(0.05, 0.9), RATE, _PAPER, "Capital's share", "سهم سرمایه"),
    _timed(
        "retiree_productivity",
        0.6,
        Range(0.05, 1),
        RATE,
        _UNCERTAIN,
        "A retiree's productivity, beside a worker's",
        "بهره‌وری نسبی بازنشستگان",
    ),
    _timed(
        "contribution_rate",
        0.3,
        Range(0, 0.9),
        RATE,
        _PAPER,
        "Contribution rate at the funding target",
        "نرخ پایه حق بیمه",
        "base_contribution_rate",
    ),
    _timed(
        "accrual_rate",
        0.76,
        Range(0, 2, above=True),
        RATE,
        _PAPER,
        "Pension right per unit of earnings",
        "نرخ انباشت حق مستمری",
    ),
    _timed(
        "revaluation",
        0.7,
        Range(0.1, 1.25),
        NUMBER,
        _UNCERTAIN,
        "Real revaluation of pension rights",
        "ضریب تعدیل حقوق مستمری",
    ),
    _timed(
        "contribution_response",
        0,
        Range(0, 10),
        NUMBER,
        _PAPER,
        "Response of contributions to the funding ratio",
        "واکنش حق بیمه به نسبت اندوخته",
    ),
    _timed(
        "funding_target",
        0.3,
        Range(0, 5),
        RATE,
        _ASSUMED,
        "Target for assets over liabilities",
        "هدف نسبت دارایی به تعهدات",
    ),
    _timed(
        "adjustment_cost", 9.51, Range(0, 100), NUMBER, _PAPER, "Cost of changing investment", "هزینه تعدیل سرمایه‌گذاری"
    ),
    _timed("price_stickiness", 0.72, Range(0, 0.99), RATE, _UNCERTAIN, "Share of prices not reset", "چسبندگی قیمت‌ها"),
    _timed(
        "demand_elasticity",
        5,
        Range(1.1, 100),
        NUMBER,
        _ASSUMED,
        "Substitution between firms' goods",
        "کشش جانشینی کالاها",
    ),
    _timed("trend_inflation", 0.2, Range(-0.1, 2), RATE, _ASSUMED, "Trend inflation", "تورم روند"),
    _timed("money_smoothing", 0.6, SHARE, RATE, _UNCERTAIN, "Persistence of money growth", "ماندگاری رشد پول"),
    _timed(
        "inflation_response",
        -0.5,
        Range(-10, 10),
        NUMBER,
        _PAPER,
        "Response of money to inflation",
        "واکنش رشد پول به تورم",
    ),
    _timed(
        "growth_response",
        -1.5,
        Range(-10, 10),
        NUMBER,
        _PAPER,
        "Response of money to output growth",
        "واکنش رشد پول به رشد تولید",
    ),
    _timed("money_shock", 0, Range(-1, 1), DEVIATION, _ASSUMED, "Shock to money growth", "تکانه رشد پول"),
)
WEIGHTS = ("consumption_weight", "leisure_weight", "money_weight")
