"""The CGE's parameters, closures and exogenous values."""

from tarazu.economies.parameters import POSITIVE, SHARE, Parameter, Range, Use, choice, declare
from tarazu.measures import BALANCE, FOREIGN, INDEX, NUMBER, PRICE, RATE, VOLUME, YEARS, Unit
from tarazu.text import Text

_GROWTH = Range(-0.5, 0.5)
_TAX = Range(-5, 0.99)
_ACTIVITY, _COMMODITY, _FACTOR = ("activity",), ("commodity",), ("factor",)


def _elasticity(name: str, default: float, index: tuple[str, ...], en: str, fa: str) -> Parameter:
    return Parameter(name, Text(en, fa), default, Range(0, 100), NUMBER, index)


def _from_sam(name: str, valid: Range, unit: Unit, index: tuple[str, ...], en: str, fa: str) -> Parameter:
    return Parameter(name, Text(en, fa), None, valid, unit, index, source="the SAM")


PARAMETERS = declare(
    Parameter(
        "years", Text("Years to simulate", "تعداد سال‌های شبیه‌سازی"), 1, Range(1, 200, whole=True), YEARS, use=Use.RUN
    ),
    Parameter("base_year", Text("Year of the SAM", "سال ماتریس"), 1, Range(0, 9999, whole=True), NUMBER, use=Use.RUN),
    choice("foreign_closure", Text("Foreign closure", "قاعده بستن بخش خارجی"), "flexible-rate", "fixed-rate"),
    choice(
        "saving_closure",
        Text("Saving closure", "قاعده بستن پس‌انداز"),
        "savings-driven",
        "investment-driven",
        "balanced",
    ),
    choice(
        "government_closure",
        Text("Government closure", "قاعده بستن دولت"),
        "flexible-saving",
        "direct-tax",
        "fixed-saving-share",
    ),
    Parameter(
        "factor_closure",
        Text("Factor closure", "قاعده بستن بازار عوامل"),
        None,
        ("mobile", "specific", "unemployed"),
        index=_FACTOR,
        use=Use.SCENARIO,
        source="labour is mobile; capital and land are specific",
    ),
    choice("numeraire", Text("Numeraire", "شمارنده قیمت‌ها"), "cpi", "dpi", "<factor>"),
    Parameter("numeraire_level", Text("Level of the numeraire", "سطح شمارنده"), 1, POSITIVE, PRICE),
    choice("investment_demand", Text("What investment keeps fixed", "ترکیب ثابت سرمایه‌گذاری"), "proportions", "shares"),
    choice(
        "commodity_tax",
        Text("What a commodity pays the government", "نوع پرداخت کالا به دولت"),
        "sales-tax",
        "tariff",
        use=Use.RUN,
    ),
    _elasticity(
        "top_elasticity",
        0,
        _ACTIVITY,
        "Substitution of value added for intermediates",
        "کشش جانشینی ارزش افزوده و نهاده واسطه",
    ),
    _elasticity("factor_elasticity", 1, _ACTIVITY, "Substitution between factors", "کشش جانشینی عوامل تولید"),
    _elasticity("armington", 2, _COMMODITY, "Substitution of imports for home goods", "کشش جانشینی واردات (آرمینگتون)"),
    _elasticity("cet", 2, _COMMODITY, "Transformation of home sales into exports", "کشش تبدیل صادرات"),
    _elasticity(
        "aggregation_elasticity",
        6,
        _COMMODITY,
        "Substitution between a good's makers",
        "کشش جانشینی تولیدکنندگان یک کالا",
    ),
    Parameter(
        "income_elasticity",
        Text("Income elasticity of demand", "کشش درآمدی تقاضا"),
        1,
        Range(0, 10),
        NUMBER,
        ("commodity", "household"),
        Use.RUN,
    ),
    Parameter(
        "frisch", Text("Frisch parameter", "پارامتر فریش"), -1, Range(-20, -0.5), NUMBER, ("household",), Use.RUN
    ),
    Parameter(
        "home_share",
        Text("A good's share of home consumption", "سهم کالا از خودمصرفی"),
        None,
        SHARE,
        RATE,
        ("activity", "commodity", "household"),
        Use.RUN,
        source="the activity's output mix",
    ),
    Parameter("labour_growth", Text("Growth of labour", "رشد نیروی کار"), 0.02, _GROWTH, RATE),
    Parameter("productivity_growth", Text("Growth of productivity", "رشد بهره‌وری"), 0, _GROWTH, RATE, _ACTIVITY),
    Parameter(
        "rental_rate",
        Text("Gross return on capital in the base", "بازده ناخالص سرمایه در سال پایه"),
        0.15,
        Range(0, 2, above=True),
        RATE,
        _ACTIVITY,
        Use.RUN,
    ),
    Parameter("depreciation", Text("Depreciation", "نرخ استهلاک"), 0.05, SHARE, RATE, _ACTIVITY),
    Parameter("capital_mobility", Text("Pull of returns on new capital", "تحرک سرمایه جدید"), 1, Range(0, 10), NUMBER),
    Parameter(
        "oil_activity",
        Text("Oil activity", "رشته فعالیت نفت"),
        None,
        ("<activity>", "none"),
        use=Use.RUN,
        source="none",
    ),
    choice("oil_fund", Text("Rule of the oil fund", "قاعده صندوق نفت"), "none", "reserve", "saving"),
    Parameter("oil_growth", Text("Growth of oil exports", "رشد صادرات نفت"), 0, _GROWTH, RATE),
    Parameter(
        "oil_shock",
        Text("Shock to the oil price", "تکانه قیمت نفت"),
        0,
        Range(-1, 20, above=True),
        RATE,
        use=Use.SCENARIO,
    ),
    Parameter(
        "oil_shock_year",
        Text("Number of the year of the shock", "شماره سال تکانه"),
        5,
        Range(1, 200, whole=True),
        NUMBER,
        use=Use.SCENARIO,
    ),
    Parameter(
        "oil_shock_persistence",
        Text("Share of the shock left a year later", "ماندگاری تکانه"),
        0.95,
        SHARE,
        RATE,
        use=Use.SCENARIO,
    ),
    Parameter(
        "oil_ceiling",
        Text("Budget ceiling, as a share of base oil exports", "سقف بودجه، نسبت به صادرات نفت سال پایه"),
        0.75,
        Range(0, 10),
        RATE,
    ),
    Parameter("ceiling_growth", Text("Growth of the ceiling", "رشد سقف بودجه"), 0.01, _GROWTH, RATE),
    Parameter(
        "draw_share",
        Text("Share of recent deposits drawn for the budget", "سهم برداشت دولت از واریزهای اخیر"),
        0.5,
        SHARE,
        RATE,
    ),
    Parameter("loan_share", Text("Share of recent deposits lent", "سهم وام‌دهی از واریزهای اخیر"), 0.5, SHARE, RATE),
    Parameter("loan_rate", Text("Interest on the fund's loans", "نرخ سود وام‌های صندوق"), 0.05, SHARE, RATE),
    Parameter("fund_return", Text("Return on the fund's balance", "بازده موجودی صندوق"), 0.07, SHARE, RATE),
    Parameter(
        "oil_price", Text("World price of oil", "قیمت جهانی نفت"), None, POSITIVE, INDEX, source="1, moved by oil_shock"
    ),
    _from_sam("oil_exports", POSITIVE, VOLUME, (), "Oil exports", "حجم صادرات نفت"),
    _from_sam("tariff_rate", Range(-0.99, 50), RATE, _COMMODITY, "Tariff rate", "نرخ تعرفه"),
    _from_sam("export_tax_rate", _TAX, RATE, _COMMODITY, "Export tax rate", "نرخ مالیات بر صادرات"),
    _from_sam(
        "sales_tax_rate", _TAX, RATE, _COMMODITY, "Sales tax, as a share of the buyer's price", "نرخ مالیات بر فروش"
    ),
    _from_sam("activity_tax_rate", _TAX, RATE, _ACTIVITY, "Activity tax, as a share of output", "نرخ مالیات بر تولید"),
    _from_sam("value_added_tax_rate", _TAX, RATE, _ACTIVITY, "Value-added tax rate", "نرخ مالیات بر ارزش افزوده"),
    _from_sam("factor_tax_rate", _TAX, RATE, _FACTOR, "Factor tax rate", "نرخ مالیات بر عوامل"),
    _from_sam("direct_tax_rate", _TAX, RATE, ("institution",), "Direct tax rate", "نرخ مالیات مستقیم"),
    _from_sam("saving_rate", Range(-5, 1), RATE, ("institution",), "Saving rate", "نرخ پس‌انداز"),
    _from_sam("world_import_price", POSITIVE, INDEX, _COMMODITY, "World price of imports", "قیمت جهانی واردات"),
    _from_sam("world_export_price", POSITIVE, INDEX, _COMMODITY, "World price of exports", "قیمت جهانی صادرات"),
    _from_sam("productivity", POSITIVE, INDEX, _ACTIVITY, "Productivity of factors", "بهره‌وری عوامل"),
    _from_sam("factor_supply", POSITIVE, VOLUME, _FACTOR, "Factor supply", "عرضه عوامل"),
    _from_sam(
        "factor_allocation",
        POSITIVE,
        INDEX,
        ("factor", "activity"),
        "Share of a specific factor's supply",
        "سهم فعالیت از عامل خاص",
    ),
    _from_sam("real_factor_price", POSITIVE, INDEX, _FACTOR, "Real factor price", "قیمت حقیقی عوامل"),
    _from_sam(
        "government_consumption", Range(0), VOLUME, _COMMODITY, "Planned government consumption", "مصرف برنامه‌ای دولت"
    ),
    _from_sam(
        "government_transfer", Range(), VOLUME, ("account",), "Transfers from the government", "پرداخت انتقالی دولت"
    ),
    _from_sam("stock_change", Range(), VOLUME, _COMMODITY, "Change in stocks", "تغییر موجودی انبار"),
    _from_sam("re_exports", Range(), VOLUME, _COMMODITY, "Re-exports", "صادرات مجدد"),
    _from_sam("from_abroad", Range(), FOREIGN, ("account",), "Receipts from abroad", "دریافتی از خارج"),
    _from_sam("to_abroad", Range(), FOREIGN, ("account",), "Payments abroad", "پرداختی به خارج"),
    _from_sam("foreign_saving", Range(), FOREIGN, (), "Foreign saving", "پس‌انداز خارجی"),
    _from_sam("exchange_rate", POSITIVE, PRICE, (), "Exchange rate", "نرخ ارز"),
    _from_sam("real_investment", POSITIVE, VOLUME, (), "Real investment", "سرمایه‌گذاری حقیقی"),
    _from_sam("government_saving", Range(), BALANCE, (), "Government saving", "پس‌انداز دولت"),
    _from_sam(
        "government_saving_share",
        Range(-5, 1),
        RATE,
        (),
        "Government saving, as a share of revenue",
        "سهم پس‌انداز از درآمد دولت",
    ),
    _from_sam("investment_share", SHARE, RATE, (), "Investment's share of absorption", "سهم سرمایه‌گذاری از جذب"),
    _from_sam("government_share", SHARE, RATE, (), "Government's share of absorption", "سهم مصرف دولت از جذب"),
    _from_sam(
        "direct_tax_shift",
        Range(-1, 1),
        RATE,
        (),
        "Points added to all direct tax rates",
        "افزایش یکسان نرخ‌های مالیات مستقیم",
    ),
    _from_sam(
        "saving_shift", Range(-1, 1), RATE, (), "Points added to all saving rates", "افزایش یکسان نرخ‌های پس‌انداز"
    ),
)
