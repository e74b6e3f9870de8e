"""The life-cycle economy's parameters. The defaults are the 55-cohort economy's."""

from tarazu.economies.parameters import SHARE, Parameter, Range, Use, choice, declare
from tarazu.measures import INDEX, LEVEL, NUMBER, PERIODS, RATE
from tarazu.text import Text

PARAMETERS = declare(
    Parameter(
        "periods",
        Text("Periods in the path", "تعداد دوره‌های مسیر گذار"),
        250,
        Range(2, 2000, whole=True),
        PERIODS,
        use=Use.RUN,
    ),
    Parameter(
        "cohorts",
        Text("Periods of adult life", "تعداد دوره‌های زندگی"),
        55,
        Range(2, 100, whole=True),
        PERIODS,
        use=Use.RUN,
    ),
    Parameter(
        "first_age",
        Text("The number of the first age", "شماره نخستین سن"),
        0,
        Range(0, 100, whole=True),
        NUMBER,
        use=Use.RUN,
    ),
    Parameter(
        "cohort_shown",
        Text("Birth period of the cohort that the report follows", "دوره تولد نسلی که گزارش دنبال می‌کند"),
        None,
        Range(-100, 2000, whole=True),
        NUMBER,
        use=Use.RUN,
        source="the one in mid-career in period 1",
    ),
    Parameter(
        "working_years", Text("Periods of work", "تعداد دوره‌های کار"), 30, Range(1, 99, whole=True), PERIODS
    ),
    choice(
        "population",
        Text("What totals are divided by", "مبنای سرانه‌سازی"),
        "per-newborn",
        "per-head",
        use=Use.RUN,
    ),
    choice("preferences", Text("Form of utility", "شکل تابع مطلوبیت"), "ces", "cobb-douglas", use=Use.RUN),
    choice(
        "pension_closure",
        Text("What the pension scheme holds fixed", "متغیر ثابت نظام بازنشستگی"),
        "fixed-contribution",
        "fixed-benefit",
        use=Use.RUN,
    ),
    Parameter(
        "discount_factor", Text("Discount factor", "عامل تنزیل"), 1, Range(0.5, 1.02), NUMBER, use=Use.RUN
    ),
    Parameter(
        "time_preference",
        Text("Rate of time preference", "نرخ رجحان زمانی"),
        0.0114,
        Range(-0.02, 0.1),
        RATE,
        use=Use.RUN,
    ),
    Parameter(
        "intertemporal_elasticity",
        Text("Intertemporal elasticity (ces)", "کشش جانشینی بین‌دوره‌ای"),
        0.95,
        Range(0.2, 2),
        NUMBER,
        use=Use.RUN,
    ),
    Parameter(
        "leisure_elasticity",
        Text("Substitution of leisure for consumption (ces)", "کشش جانشینی فراغت و مصرف"),
        0.8,
        Range(0.3, 1.5),
        NUMBER,
        use=Use.RUN,
    ),
    Parameter(
        "risk_aversion",
        Text("Curvature of utility (cobb-douglas)", "ضریب ریسک‌گریزی"),
        2,
        Range(0.8, 6),
        NUMBER,
        use=Use.RUN,
    ),
    Parameter(
        "consumption_floor",
        Text("Constant added to consumption (cobb-douglas)", "ثابت افزوده به مصرف"),
        0.001,
        Range(0, 0.01),
        LEVEL,
        use=Use.RUN,
    ),
    Parameter(
        "leisure_weight", Text("Weight of leisure", "وزن فراغت"), 1.4383, Range(0.2, 4), NUMBER, use=Use.RUN
    ),
    Parameter(
        "capital_share", Text("Capital's share of output", "سهم سرمایه از تولید"), 0.6, Range(0.2, 0.75), RATE
    ),
    Parameter("depreciation", Text("Depreciation", "نرخ استهلاک"), 0, SHARE, RATE),
    Parameter(
        "population_growth",
        Text("Growth from one birth cohort to the next", "رشد جمعیت نسل‌ها"),
        0.02,
        Range(-0.1, 0.5),
        RATE,
    ),
    Parameter(
        "productivity_growth",
        Text("Productivity growth from cohort to cohort", "رشد بهره‌وری نسل‌ها"),
        0.01,
        Range(-0.05, 0.5),
        RATE,
    ),
    Parameter(
        "wage_profile", Text("Productivity by age", "بهره‌وری بر حسب سن"), 1, Range(0.1, 10), INDEX, ("age",)
    ),
    Parameter("contribution_rate", Text("Contribution rate", "نرخ حق بیمه"), 0.07, Range(0, 0.6), RATE),
    Parameter("replacement_rate", Text("Replacement rate", "نرخ جایگزینی"), 0.9, Range(0, 1.5), RATE),
    Parameter(
        "funded_share",
        Text("Share of contributions paid into own accounts", "سهم حساب‌های اندوخته از حق بیمه"),
        0,
        SHARE,
        RATE,
    ),
    Parameter(
        "rights_honoured",
        Text("Share of earlier pension rights honoured", "سهم تعهدات گذشته که ایفا می‌شود"),
        1,
        SHARE,
        RATE,
        use=Use.SCENARIO,
    ),
    Parameter(
        "government_share",
        Text("Government consumption, as a share of output", "سهم مصرف دولت از تولید"),
        0.12,
        Range(0, 0.4),
        RATE,
    ),
    Parameter(
        "debt_share",
        Text("Public debt, as a share of output", "نسبت بدهی دولت به تولید"),
        0.24,
        Range(-1, 2),
        RATE,
    ),
    Parameter(
        "transfer_share",
        Text("Transfers, as a share of output", "سهم پرداخت انتقالی از تولید"),
        0.03,
        Range(0, 0.2),
        RATE,
    ),
    Parameter(
        "initial_assets",
        Text("Assets in period 1, as a share of the steady state's", "نسبت دارایی اولیه به وضعیت پایدار"),
        1,
        Range(0.05, 5),
        INDEX,
        use=Use.SCENARIO,
    ),
)
