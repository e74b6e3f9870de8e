"""The pension system's parameters. The defaults illustrate Iran in 2025."""

from collections.abc import Iterable

from tarazu.arrays import Key
from tarazu.frame.parameters import SHARE, Parameter, Range, Use, declare
from tarazu.measures import COUNT, INDEX, NUMBER, RATE, YEARS
from tarazu.text import Text

GROUPS = ("low", "middle", "high")
AGE_GROUPS = range(0, 105, 5)
_YEARS = (2025, 2050, 2075, 2100)
# The United Nations' World Population Prospects 2024, in thousands.
_IRAN = (
    5899,
    7181,
    7271,
    6499,
    5867,
    6034,
    7527,
    9017,
    8672,
    6730,
    5476,
    4577,
    3736,
    3005,
    2326,
    1459,
    740,
    312,
    78,
    10,
    1,
)
_UN = "Iran's, from the UN"


def _by(members: Iterable[object], *values: float) -> dict[Key, float]:
    return {(str(member),): value for member, value in zip(members, values, strict=True)}


PARAMETERS = declare(
    Parameter("base_year", Text("Base year", "سال پایه"), 2025, Range(1000, 2500, whole=True), NUMBER, use=Use.RUN),
    Parameter(
        "periods", Text("Years in the path", "تعداد سال‌های مسیر"), 250, Range(2, 1000, whole=True), YEARS, use=Use.RUN
    ),
    Parameter(
        "first_age", Text("Age at which work begins", "سن آغاز کار"), 20, Range(10, 60, whole=True), YEARS, use=Use.RUN
    ),
    Parameter("last_age", Text("Oldest age", "بیشترین سن"), 99, Range(12, 110, whole=True), YEARS, use=Use.RUN),
    Parameter("retirement_age", Text("Retirement age", "سن بازنشستگی"), 58, Range(11, 100), YEARS),
    Parameter("contribution_rate", Text("Contribution rate", "نرخ حق بیمه"), 0.17, Range(0, 0.9), RATE),
    Parameter(
        "accrual_rate", Text("Pension for each year of service", "ضریب مستمری هر سال سابقه"), 0.027, Range(0, 0.1), RATE
    ),
    Parameter(
        "reference_years",
        Text("Years of earnings that set the pension", "سال‌های مبنای محاسبه مستمری"),
        2,
        Range(1, 60),
        YEARS,
    ),
    Parameter(
        "valorisation",
        Text(
            "Uprating of past earnings: 0 by prices, 1 by wages", "به‌روزرسانی دستمزدهای گذشته: 0 با قیمت، 1 با دستمزد"
        ),
        1,
        SHARE,
        NUMBER,
    ),
    Parameter(
        "indexation",
        Text("Indexation of pensions: 0 to prices, 1 to wages", "متناسب‌سازی مستمری: 0 با قیمت، 1 با دستمزد"),
        0.5,
        SHARE,
        NUMBER,
    ),
    Parameter(
        "erosion",
        Text("Yearly real loss of pensions to inflation", "کاهش حقیقی سالانه مستمری بر اثر تورم"),
        0.01,
        Range(0, 0.2),
        RATE,
    ),
    Parameter("benefit_scale", Text("Scale of all pensions", "ضریب همه مستمری‌ها"), 1, Range(0, 5), INDEX),
    Parameter(
        "basic_pension",
        Text("Basic pension, as a share of mean earnings", "مستمری پایه، نسبت به میانگین دستمزد"),
        0,
        SHARE,
        RATE,
    ),
    Parameter(
        "basic_pension_age", Text("Age of the basic pension", "سن دریافت مستمری پایه"), 65, Range(11, 110), YEARS
    ),
    Parameter(
        "contribution_link",
        Text("Share of contributions that workers regard as saving", "سهمی از حق بیمه که کارگران پس‌انداز می‌دانند"),
        0,
        SHARE,
        RATE,
        is_behaviour=True,
    ),
    Parameter(
        "initial_rights",
        Text("Scale of the rights accrued by the base year", "ضریب حقوق انباشته تا سال پایه"),
        1,
        Range(0, 5),
        INDEX,
        use=Use.RUN,
    ),
    Parameter(
        "reserves",
        Text("Reserves, as a share of base-year output", "ذخایر، نسبت به تولید سال پایه"),
        0,
        Range(0, 10),
        RATE,
        use=Use.SCENARIO,
    ),
    Parameter(
        "experience_return",
        Text("Return to the first year of experience", "بازده نخستین سال تجربه"),
        0.04,
        Range(0, 0.15),
        RATE,
        use=Use.RUN,
    ),
    Parameter(
        "peak_age", Text("Age of the highest earnings", "سن بیشترین دستمزد"), 48, Range(11, 100), YEARS, use=Use.RUN
    ),
    Parameter("productivity_growth", Text("Growth of productivity", "رشد بهره‌وری"), 0.01, Range(-0.02, 0.06), RATE),
    Parameter("discount_factor", Text("Discount factor", "عامل تنزیل"), 0.96, Range(0.85, 1.1), NUMBER, use=Use.RUN),
    Parameter("risk_aversion", Text("Curvature of utility", "ضریب ریسک‌گریزی"), 2, Range(0.5, 6), NUMBER, use=Use.RUN),
    Parameter("hours_elasticity", Text("Elasticity of hours", "کشش ساعات کار"), 0.5, Range(0, 2), NUMBER, use=Use.RUN),
    Parameter(
        "reluctance",
        Text("Reluctance to work an extra year", "بی‌میلی به یک سال کار بیشتر"),
        1,
        Range(0, 5),
        NUMBER,
        use=Use.RUN,
    ),
    Parameter("capital_share", Text("Capital's share of output", "سهم سرمایه از تولید"), 0.4, Range(0.15, 0.7), RATE),
    Parameter("depreciation", Text("Depreciation", "نرخ استهلاک"), 0.06, Range(0, 0.3), RATE),
    Parameter("income_tax", Text("Income tax rate", "نرخ مالیات بر درآمد"), 0.05, Range(0, 0.7), RATE),
    Parameter(
        "government_share",
        Text("Government consumption, as a share of output", "سهم مصرف دولت از تولید"),
        0.12,
        Range(0, 0.5),
        RATE,
    ),
    Parameter(
        "debt_share", Text("Public debt, as a share of output", "نسبت بدهی دولت به تولید"), 0.3, Range(0, 3), RATE
    ),
    Parameter(
        "foreign_assets",
        Text("Net foreign assets, as a share of output", "خالص دارایی خارجی، نسبت به تولید"),
        0,
        Range(-20, 50),
        RATE,
    ),
    Parameter(
        "group_share",
        Text("Share of the population", "سهم از جمعیت"),
        None,
        Range(0, 1, above=True),
        RATE,
        ("group",),
        Use.RUN,
        "low 0.4, middle 0.4, high 0.2",
        defaults=_by(GROUPS, 0.4, 0.4, 0.2),
        names_members=True,
    ),
    Parameter(
        "group_wage",
        Text("Relative wage", "دستمزد نسبی"),
        None,
        Range(0.01, 100),
        NUMBER,
        ("group",),
        Use.RUN,
        "low 0.45, middle 1, high 2.1",
        defaults=_by(GROUPS, 0.45, 1, 2.1),
    ),
    Parameter(
        "coverage",
        Text("Insured share of earnings", "سهم بیمه‌شده دستمزد"),
        None,
        SHARE,
        RATE,
        ("group",),
        source="low 0.2, middle 0.45, high 0.65",
        defaults=_by(GROUPS, 0.2, 0.45, 0.65),
    ),
    Parameter(
        "initial_population",
        Text("Population of a five-year group", "جمعیت گروه سنی پنج‌ساله"),
        None,
        Range(0),
        COUNT,
        ("age group",),
        Use.RUN,
        _UN,
        defaults=_by(AGE_GROUPS, *_IRAN),
    ),
    Parameter(
        "total_fertility",
        Text("Total fertility", "نرخ باروری کل"),
        None,
        Range(0.3, 9),
        NUMBER,
        ("year",),
        Use.SCENARIO,
        _UN,
        defaults=_by(_YEARS, 1.67, 1.63, 1.63, 1.64),
    ),
    Parameter(
        "life_expectancy",
        Text("Life expectancy at birth", "امید به زندگی در بدو تولد"),
        None,
        Range(40, 100),
        YEARS,
        ("year",),
        Use.SCENARIO,
        _UN,
        defaults=_by(_YEARS, 78.1, 82.7, 86.4, 89.3),
    ),
)
