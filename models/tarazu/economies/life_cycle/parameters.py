"""The life-cycle economy's parameters. The defaults are the 55-cohort economy's."""

from tarazu.frame.parameters import SHARE, Parameter, Range, Scope, choice, declare
from tarazu.frame.units import INDEX, LEVEL, NUMBER, PERIODS, RATE, YEARS
from tarazu.support.messages import Message

PARAMETERS = declare(
    Parameter("periods", Message("Periods in the path"), 250, Range(2, 2000, whole=True), PERIODS, scope=Scope.RUN),
    Parameter("cohorts", Message("Periods of adult life"), 55, Range(2, 100, whole=True), PERIODS, scope=Scope.RUN),
    Parameter(
        "first_age", Message("The number of the first age"), 0, Range(0, 100, whole=True), NUMBER, scope=Scope.RUN
    ),
    Parameter(
        "cohort_shown",
        Message("Birth period of the cohort that the report follows"),
        None,
        Range(-100, 2000, whole=True),
        NUMBER,
        scope=Scope.RUN,
        source=Message("the one in mid-career in period 1"),
    ),
    Parameter(
        "years_per_period",
        Message("Length of a period"),
        None,
        Range(0, 40, above=True),
        YEARS,
        scope=Scope.RUN,
        source=Message("an adult life of about 57 years"),
    ),
    Parameter("working_years", Message("Periods of work"), 30, Range(1, 99, whole=True), PERIODS),
    choice("population", Message("What totals are divided by"), "per-newborn", "per-head", scope=Scope.RUN),
    choice("preferences", Message("Form of utility"), "ces", "cobb-douglas", scope=Scope.RUN),
    choice(
        "pension_closure",
        Message("What the pension scheme holds fixed"),
        "fixed-contribution",
        "fixed-benefit",
        scope=Scope.RUN,
    ),
    Parameter("discount_factor", Message("Discount factor"), 1, Range(0.5, 1.02), NUMBER, scope=Scope.RUN),
    Parameter("time_preference", Message("Rate of time preference"), 0.0114, Range(-0.02, 0.1), RATE, scope=Scope.RUN),
    Parameter(
        "intertemporal_elasticity",
        Message("Intertemporal elasticity (ces)"),
        0.95,
        Range(0.2, 2),
        NUMBER,
        scope=Scope.RUN,
    ),
    Parameter(
        "leisure_elasticity",
        Message("Substitution of leisure for consumption (ces)"),
        0.8,
        Range(0.3, 1.5),
        NUMBER,
        scope=Scope.RUN,
    ),
    Parameter(
        "risk_aversion", Message("Curvature of utility (cobb-douglas)"), 2, Range(0.8, 6), NUMBER, scope=Scope.RUN
    ),
    Parameter(
        "consumption_floor",
        Message("Constant added to consumption (cobb-douglas)"),
        0.001,
        Range(0, 0.01),
        LEVEL,
        scope=Scope.RUN,
    ),
    Parameter("leisure_weight", Message("Weight of leisure"), 1.4383, Range(0.2, 4), NUMBER, scope=Scope.RUN),
    Parameter("capital_share", Message("Capital's share of output"), 0.6, Range(0.2, 0.75), RATE),
    Parameter("depreciation", Message("Depreciation"), 0, SHARE, RATE),
    Parameter("population_growth", Message("Growth from one birth cohort to the next"), 0.02, Range(-0.1, 0.5), RATE),
    Parameter(
        "productivity_growth", Message("Productivity growth from cohort to cohort"), 0.01, Range(-0.05, 0.5), RATE
    ),
    Parameter("wage_profile", Message("Productivity by age"), 1, Range(0.1, 10), INDEX, ("age",)),
    Parameter("contribution_rate", Message("Contribution rate"), 0.07, Range(0, 0.6), RATE),
    Parameter("replacement_rate", Message("Replacement rate"), 0.9, Range(0, 1.5), RATE),
    Parameter("funded_share", Message("Share of contributions paid into own accounts"), 0, SHARE, RATE),
    Parameter(
        "contribution_link",
        Message("Share of funded contributions that workers regard as saving"),
        0,
        SHARE,
        RATE,
        is_behaviour=True,
    ),
    Parameter(
        "rights_honoured", Message("Share of earlier pension rights honoured"), 1, SHARE, RATE, scope=Scope.SCENARIO
    ),
    Parameter("government_share", Message("Government consumption, as a share of output"), 0.12, Range(0, 0.4), RATE),
    # With net public assets the debt rule makes taxes and hours swing, and the path is not unique.
    Parameter("debt_share", Message("Public debt, as a share of output"), 0.24, Range(0, 2), RATE),
    Parameter("transfer_share", Message("Transfers, as a share of output"), 0.03, Range(0, 0.2), RATE),
    Parameter(
        "initial_assets",
        Message("Assets in period 1, as a share of the steady state's"),
        1,
        Range(0.05, 5),
        INDEX,
        scope=Scope.SCENARIO,
    ),
)
