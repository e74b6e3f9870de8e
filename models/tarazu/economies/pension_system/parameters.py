"""The pension system's parameters. The defaults illustrate Iran in 2025."""

from collections.abc import Iterable

from tarazu.frame.parameters import NO_LIMIT, POSITIVE, SHARE, Parameter, Range, Scope, declare
from tarazu.frame.units import COUNT, INDEX, NUMBER, RATE, VALUE, YEARS
from tarazu.support.arrays import Key
from tarazu.support.messages import Message

GROUPS = ("low", "middle", "high")
AGE_GROUP = Message("age group")
YEAR_OF_BIRTH = Message("year of birth")
AGE_GROUPS = range(0, 105, 5)
_PROJECTION_YEARS = (2025, 2050, 2075, 2100)
# These are thousands of people in each five-year group, from the United Nations' World Population Prospects 2024.
_IRAN_IN_2025 = (
    *(5899, 7181, 7271, 6499, 5867, 6034, 7527, 9017, 8672, 6730),
    *(5476, 4577, 3736, 3005, 2326, 1459, 740, 312, 78, 10, 1),
)
_FROM_UN = Message("Iran's, from the UN")
_AS_INTEREST = Message("the model's interest rate")
_BY_GROUP = ("group",)


def _by_member(members: Iterable[object], *values: float) -> dict[Key, float]:
    return {(str(member),): value for member, value in zip(members, values, strict=True)}


PARAMETERS = declare(
    Parameter("base_year", Message("Base year"), 2025, Range(1000, 2500, whole=True), NUMBER, scope=Scope.RUN),
    Parameter("periods", Message("Years in the path"), 250, Range(2, 1000, whole=True), YEARS, scope=Scope.RUN),
    Parameter("first_age", Message("Age at which work begins"), 20, Range(10, 60, whole=True), YEARS, scope=Scope.RUN),
    Parameter("last_age", Message("Oldest age"), 99, Range(12, 110, whole=True), YEARS, scope=Scope.RUN),
    Parameter("retirement_age", Message("Retirement age"), 58, Range(11, 100), YEARS, _BY_GROUP),
    Parameter(
        "required_service",
        Message("Service that allows retirement at any age"),
        NO_LIMIT,
        Range(1, 80, or_none=True),
        YEARS,
        _BY_GROUP,
    ),
    Parameter(
        "cohort_delay",
        Message("Later retirement by year of birth"),
        0,
        Range(-30, 30),
        YEARS,
        ("group", YEAR_OF_BIRTH),
        short_index=True,
        is_interpolated=True,
    ),
    Parameter(
        "life_expectancy_link",
        Message("Share of the gain in life expectancy at 60 that delays retirement"),
        0,
        Range(0, 2),
        NUMBER,
    ),
    Parameter(
        "entry_age",
        Message("Age at which a typical member joins"),
        None,
        Range(10, 99),
        YEARS,
        _BY_GROUP,
        Scope.RUN,
        "first_age",
    ),
    Parameter(
        "density",
        Message("Share of each year in which a member contributes"),
        1,
        Range(0, 1, above=True),
        RATE,
        _BY_GROUP,
    ),
    Parameter(
        "employment",
        Message("Share in work before retirement"),
        1,
        SHARE,
        RATE,
        ("group", "age"),
        short_index=True,
        is_interpolated=True,
    ),
    Parameter("contribution_rate", Message("Contribution rate"), 0.17, Range(0, 0.9), RATE),
    Parameter(
        "insured_wage_share", Message("Share of earnings declared to the fund"), 1, Range(0, 1, above=True), RATE
    ),
    Parameter(
        "earnings_ceiling",
        Message("Ceiling on declared earnings, as a multiple of mean earnings"),
        NO_LIMIT,
        Range(0, 100, above=True, or_none=True),
        NUMBER,
    ),
    Parameter("accrual_rate", Message("Pension for each year of service"), 0.027, Range(0, 0.1), RATE, _BY_GROUP),
    Parameter(
        "replacement_cap",
        Message("Highest pension, as a multiple of reference earnings"),
        NO_LIMIT,
        Range(0, 5, above=True, or_none=True),
        NUMBER,
    ),
    Parameter("minimum_pension", Message("Minimum pension, as a share of mean earnings"), 0, Range(0, 2), RATE),
    Parameter("full_service", Message("Service that earns the whole minimum pension"), 30, Range(1, 80), YEARS),
    Parameter("other_benefits", Message("Loading for survivors and the disabled"), 0, Range(0, 2), RATE),
    Parameter("reference_years", Message("Years of earnings that set the pension"), 2, Range(1, 60), YEARS),
    Parameter("valorisation", Message("Uprating of past earnings: 0 by prices, 1 by wages"), 1, SHARE, NUMBER),
    Parameter("indexation", Message("Indexation of pensions: 0 to prices, 1 to wages"), 0.5, SHARE, NUMBER),
    Parameter("erosion", Message("Yearly real loss of pensions to inflation"), 0.01, Range(0, 0.2), RATE),
    Parameter("benefit_scale", Message("Scale of all pensions"), 1, Range(0, 5), INDEX),
    Parameter("basic_pension", Message("Basic pension, as a share of mean earnings"), 0, SHARE, RATE),
    Parameter("basic_pension_age", Message("Age of the basic pension"), 65, Range(11, 110), YEARS),
    Parameter(
        "contribution_link",
        Message("Share of contributions that workers regard as saving"),
        0,
        SHARE,
        RATE,
        is_behaviour=True,
    ),
    Parameter(
        "initial_rights",
        Message("Scale of coverage up to and in the base year, for accrued rights"),
        1,
        Range(0, 5),
        INDEX,
        scope=Scope.RUN,
    ),
    Parameter(
        "reserves", Message("Reserves, as a share of base-year output"), 0, Range(-10, 10), RATE, scope=Scope.SCENARIO
    ),
    Parameter(
        "reserve_return",
        Message("Real return on the reserves"),
        None,
        Range(-0.3, 0.3),
        RATE,
        scope=Scope.SCENARIO,
        source=_AS_INTEREST,
    ),
    Parameter(
        "valuation_rate",
        Message("Real discount rate of the actuarial figures"),
        None,
        Range(-0.05, 0.3),
        RATE,
        scope=Scope.SCENARIO,
        source=_AS_INTEREST,
    ),
    Parameter(
        "gdp",
        Message("Output in the base year, for results as amounts"),
        None,
        POSITIVE,
        VALUE,
        scope=Scope.RUN,
        source=Message("without it, results are shares of output alone"),
    ),
    Parameter(
        "experience_return",
        Message("Return to the first year of experience"),
        0.04,
        Range(0, 0.15),
        RATE,
        scope=Scope.RUN,
    ),
    Parameter("peak_age", Message("Age of the highest earnings"), 48, Range(11, 100), YEARS, scope=Scope.RUN),
    Parameter("productivity_growth", Message("Growth of productivity"), 0.01, Range(-0.02, 0.06), RATE),
    Parameter("discount_factor", Message("Discount factor"), 0.96, Range(0.85, 1.1), NUMBER, scope=Scope.RUN),
    Parameter("risk_aversion", Message("Curvature of utility"), 2, Range(0.5, 6), NUMBER, scope=Scope.RUN),
    Parameter("hours_elasticity", Message("Elasticity of hours"), 0.5, Range(0, 2), NUMBER, scope=Scope.RUN),
    Parameter("reluctance", Message("Reluctance to work an extra year"), 1, Range(0, 5), NUMBER, scope=Scope.RUN),
    Parameter("capital_share", Message("Capital's share of output"), 0.4, Range(0.15, 0.7), RATE),
    Parameter("depreciation", Message("Depreciation"), 0.06, Range(0, 0.3), RATE),
    Parameter("income_tax", Message("Income tax rate"), 0.05, Range(0, 0.7), RATE),
    Parameter("government_share", Message("Government consumption, as a share of output"), 0.12, Range(0, 0.5), RATE),
    Parameter("debt_share", Message("Public debt, as a share of output"), 0.3, Range(0, 3), RATE),
    Parameter("foreign_assets", Message("Net foreign assets, as a share of output"), 0, Range(-20, 50), RATE),
    Parameter(
        "group_share",
        Message("Share of the population"),
        None,
        Range(0, 1, above=True),
        RATE,
        _BY_GROUP,
        Scope.RUN,
        "low 0.4, middle 0.4, high 0.2",
        defaults=_by_member(GROUPS, 0.4, 0.4, 0.2),
        names_members=True,
    ),
    Parameter(
        "group_wage",
        Message("Relative wage"),
        None,
        Range(0.01, 100),
        NUMBER,
        _BY_GROUP,
        Scope.RUN,
        "low 0.45, middle 1, high 2.1",
        defaults=_by_member(GROUPS, 0.45, 1, 2.1),
    ),
    Parameter(
        "coverage",
        Message("Share of workers who contribute"),
        None,
        SHARE,
        RATE,
        _BY_GROUP,
        source="low 0.2, middle 0.45, high 0.65",
        defaults=_by_member(GROUPS, 0.2, 0.45, 0.65),
    ),
    Parameter(
        "death_factor", Message("Death rates, over the population's"), 1, Range(0.1, 10), NUMBER, _BY_GROUP, Scope.RUN
    ),
    Parameter(
        "initial_population",
        Message("Population of a five-year group"),
        None,
        Range(0),
        COUNT,
        (AGE_GROUP,),
        Scope.RUN,
        _FROM_UN,
        defaults=_by_member(AGE_GROUPS, *_IRAN_IN_2025),
    ),
    Parameter(
        "total_fertility",
        Message("Total fertility"),
        None,
        Range(0.3, 9),
        NUMBER,
        ("year",),
        Scope.SCENARIO,
        _FROM_UN,
        defaults=_by_member(_PROJECTION_YEARS, 1.67, 1.63, 1.63, 1.64),
    ),
    Parameter(
        "life_expectancy",
        Message("Life expectancy at birth"),
        None,
        Range(40, 100),
        YEARS,
        ("year",),
        Scope.SCENARIO,
        _FROM_UN,
        defaults=_by_member(_PROJECTION_YEARS, 78.1, 82.7, 86.4, 89.3),
    ),
)
