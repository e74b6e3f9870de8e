"""The standard model's parameters, with their labels, defaults and valid values. An extension declares its own."""

from dataclasses import replace

from tarazu.economies.cge.calibration.capital import BALANCED, USUAL_RENTAL_RATE
from tarazu.frame.parameters import POSITIVE, SHARE, Parameter, Range, Scope, choice, declare
from tarazu.frame.units import BALANCE, FOREIGN, INDEX, NUMBER, PRICE, RATE, VOLUME, YEARS, Unit
from tarazu.sam.matrix import Sam
from tarazu.sam.roles import Role
from tarazu.support.messages import Message

GROWTH = Range(-0.5, 0.5)
TAX = Range(-5, 0.99)
BY_ACTIVITY = ("activity",)
BY_COMMODITY = ("commodity",)
BY_FACTOR = ("factor",)
BY_HOUSEHOLD = ("household",)


def elasticity(name: str, default: float, index: tuple[str, ...], label: Message) -> Parameter:
    return Parameter(name, label, default, Range(0, 100), NUMBER, index, is_behaviour=True)


def from_sam(name: str, valid: Range, unit: Unit, index: tuple[str, ...], label: Message) -> Parameter:
    return Parameter(name, label, None, valid, unit, index, source="the SAM")


def _paid_by_government(sam: Sam) -> list[str]:
    return sam.partners(Role.GOVERNMENT, paying=True)


def _paid_by_world(sam: Sam) -> list[str]:
    return sam.partners(Role.WORLD, paying=True)


def _paying_world(sam: Sam) -> list[str]:
    return sam.partners(Role.WORLD, paying=False)


PARAMETERS = declare(
    # From year to year
    Parameter(
        "years",
        Message("Years to simulate"),
        1,
        Range(1, 200, whole=True),
        YEARS,
        scope=Scope.RUN,
    ),
    Parameter("base_year", Message("Year of the SAM"), 1, Range(0, 9999, whole=True), NUMBER, scope=Scope.RUN),
    Parameter("labour_growth", Message("Growth of labour"), 0.02, GROWTH, RATE, ("kind of labour",)),
    Parameter(
        "rental_rate",
        Message("Gross return on capital in the base"),
        USUAL_RENTAL_RATE,
        Range(0, 2, above=True, or_word=BALANCED),
        RATE,
        BY_ACTIVITY,
        Scope.RUN,
    ),
    Parameter("depreciation", Message("Depreciation"), 0.05, SHARE, RATE, BY_ACTIVITY),
    Parameter(
        "capital_mobility",
        Message("Pull of returns on new capital"),
        1,
        Range(0, 10),
        NUMBER,
        is_behaviour=True,
    ),
    # Closures
    choice("foreign_closure", Message("Foreign closure"), "flexible-rate", "fixed-rate"),
    choice(
        "saving_closure",
        Message("Saving closure"),
        "savings-driven",
        "investment-driven",
        "balanced",
    ),
    choice(
        "government_closure",
        Message("Government closure"),
        "flexible-saving",
        "direct-tax",
        "fixed-saving-share",
    ),
    Parameter(
        "factor_closure",
        Message("Factor closure"),
        None,
        ("mobile", "specific", "unemployed", "wage-curve"),
        index=BY_FACTOR,
        scope=Scope.SCENARIO,
        source=Message("labour is mobile; capital and land are specific"),
    ),
    choice("numeraire", Message("Numeraire"), "cpi", "dpi", "<factor>"),
    Parameter("numeraire_level", Message("Level of the numeraire"), 1, POSITIVE, PRICE),
    # Production
    elasticity(
        "top_elasticity",
        0,
        BY_ACTIVITY,
        Message("Substitution of value added for intermediates"),
    ),
    elasticity("factor_elasticity", 1, BY_ACTIVITY, Message("Substitution between factors")),
    elasticity(
        "aggregation_elasticity",
        6,
        BY_COMMODITY,
        Message("Substitution between a good's makers"),
    ),
    from_sam("productivity", POSITIVE, INDEX, BY_ACTIVITY, Message("Productivity of factors")),
    Parameter("productivity_growth", Message("Growth of productivity"), 0, GROWTH, RATE, BY_ACTIVITY),
    from_sam("activity_tax_rate", TAX, RATE, BY_ACTIVITY, Message("Activity tax, as a share of output")),
    from_sam("value_added_tax_rate", TAX, RATE, BY_ACTIVITY, Message("Value-added tax rate")),
    # Trade
    choice(
        "commodity_tax",
        Message("What a commodity pays the government"),
        "sales-tax",
        "tariff",
        scope=Scope.RUN,
    ),
    elasticity("armington", 2, BY_COMMODITY, Message("Substitution of imports for home goods")),
    elasticity("cet", 2, BY_COMMODITY, Message("Transformation of home sales into exports")),
    from_sam("tariff_rate", Range(-0.99, 50), RATE, BY_COMMODITY, Message("Tariff rate")),
    from_sam("export_tax_rate", TAX, RATE, BY_COMMODITY, Message("Export tax rate")),
    from_sam(
        "sales_tax_rate",
        Range(-50, TAX.high),
        RATE,
        BY_COMMODITY,
        Message("Sales tax, as a share of the buyer's price"),
    ),
    from_sam("world_import_price", POSITIVE, INDEX, BY_COMMODITY, Message("World price of imports")),
    from_sam("world_export_price", POSITIVE, INDEX, BY_COMMODITY, Message("World price of exports")),
    from_sam("re_exports", Range(), VOLUME, BY_COMMODITY, Message("Re-exports")),
    # Institutions
    choice(
        "quota_owner",
        Message("Who gets the rents of quotas and of the official rate"),
        "government",
        "<owner>",
    ),
    from_sam("factor_tax_rate", TAX, RATE, BY_FACTOR, Message("Factor tax rate, paid by the owner")),
    from_sam("direct_tax_rate", TAX, RATE, ("institution",), Message("Direct tax rate")),
    from_sam("saving_rate", Range(-5, 1), RATE, ("institution",), Message("Saving rate")),
    replace(
        from_sam("government_transfer", Range(), VOLUME, ("account",), Message("Transfers from the government")),
        present_in=_paid_by_government,
    ),
    replace(
        from_sam("from_abroad", Range(), FOREIGN, ("account",), Message("Receipts from abroad")),
        present_in=_paid_by_world,
    ),
    replace(
        from_sam("to_abroad", Range(), FOREIGN, ("account",), Message("Payments abroad")),
        present_in=_paying_world,
    ),
    from_sam("government_saving", Range(), BALANCE, (), Message("Government saving")),
    from_sam(
        "government_saving_share",
        Range(-5, 1),
        RATE,
        (),
        Message("Government saving, as a share of revenue"),
    ),
    from_sam(
        "direct_tax_shift",
        Range(-1, 1),
        RATE,
        (),
        Message("Points added to all direct tax rates"),
    ),
    from_sam("saving_shift", Range(-1, 1), RATE, (), Message("Points added to all saving rates")),
    # Demand
    Parameter(
        "income_elasticity",
        Message("Income elasticity of demand"),
        1,
        Range(0, 10),
        NUMBER,
        ("commodity", "household"),
        Scope.RUN,
    ),
    Parameter("frisch", Message("Frisch parameter"), -1, Range(-20, -0.5), NUMBER, ("household",), Scope.RUN),
    Parameter(
        "home_share",
        Message("A good's share of home consumption"),
        None,
        SHARE,
        RATE,
        ("activity", "commodity", "household"),
        Scope.RUN,
        source=Message("the activity's output mix"),
    ),
    choice("investment_demand", Message("What investment keeps fixed"), "proportions", "shares", "cobb-douglas"),
    from_sam("government_consumption", Range(0), VOLUME, BY_COMMODITY, Message("Planned government consumption")),
    from_sam("stock_change", Range(), VOLUME, BY_COMMODITY, Message("Change in stocks")),
    from_sam("real_investment", POSITIVE, VOLUME, (), Message("Real investment")),
    from_sam("investment_share", SHARE, RATE, (), Message("Investment's share of absorption")),
    from_sam("government_share", SHARE, RATE, (), Message("Government's share of absorption")),
    # Markets
    from_sam("factor_supply", POSITIVE, VOLUME, BY_FACTOR, Message("Factor supply")),
    from_sam(
        "factor_allocation",
        POSITIVE,
        INDEX,
        ("factor", "activity"),
        Message("Share of a specific factor's supply"),
    ),
    from_sam("real_factor_price", POSITIVE, INDEX, BY_FACTOR, Message("Real factor price")),
    from_sam("foreign_saving", Range(), FOREIGN, (), Message("Foreign saving")),
    from_sam("exchange_rate", POSITIVE, PRICE, (), Message("Exchange rate")),
)
