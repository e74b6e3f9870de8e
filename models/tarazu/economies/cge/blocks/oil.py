"""The oil sector, whose export revenue is the state's, and the fund through which that may pass."""

from collections.abc import Iterator

import numpy as np
from pyomo.core import ConcreteModel

from tarazu.economies.cge.base import Calibration, grouped
from tarazu.economies.cge.block import GROWTH, Block, from_sam
from tarazu.economies.cge.flows import or_zero
from tarazu.economies.cge.given import GivenValues
from tarazu.economies.cge.oil_fund import FUND_FLOWS, Fund, FundOnOwnRevenue, oil_price
from tarazu.frame.experiment import Experiment
from tarazu.frame.indices import covers
from tarazu.frame.parameters import POSITIVE, SHARE, ChangeKind, Parameter, Range, Scope, Settings, choice, declare
from tarazu.frame.units import FOREIGN, INDEX, NUMBER, RATE, VALUE, VOLUME, quantities
from tarazu.frame.variables import add_given, balance, level
from tarazu.solve.functions import Relation
from tarazu.support.messages import Message

PARAMETERS = declare(
    Parameter(
        "oil_activity",
        Message("Oil activity"),
        None,
        ("<activity>", "none"),
        scope=Scope.RUN,
        source="none",
    ),
    choice("oil_fund", Message("Rule of the oil fund"), "none", "reserve", "saving"),
    choice("oil_supply", Message("What is given of oil"), "exports", "output"),
    Parameter("oil_growth", Message("Growth of oil exports, or of output"), 0, GROWTH, RATE),
    Parameter(
        "oil_shock",
        Message("Shock to the oil price"),
        0,
        Range(-1, 20, above=True),
        RATE,
        scope=Scope.SCENARIO,
    ),
    Parameter(
        "oil_shock_year",
        Message("Number of the year of the shock"),
        5,
        Range(1, 200, whole=True),
        NUMBER,
        scope=Scope.SCENARIO,
    ),
    Parameter(
        "oil_shock_persistence",
        Message("Share of the shock left a year later"),
        0.95,
        SHARE,
        RATE,
        scope=Scope.SCENARIO,
    ),
    Parameter(
        "oil_ceiling",
        Message("Budget ceiling, as a share of base oil exports"),
        0.75,
        Range(0, 10),
        RATE,
    ),
    Parameter("ceiling_growth", Message("Growth of the ceiling"), 0.01, GROWTH, RATE),
    Parameter(
        "draw_share",
        Message("Share of recent deposits drawn for the budget"),
        0.5,
        SHARE,
        RATE,
    ),
    Parameter("loan_share", Message("Share of recent deposits lent"), 0.5, SHARE, RATE),
    Parameter("loan_rate", Message("Interest on the fund's loans"), 0.05, SHARE, RATE),
    Parameter("fund_return", Message("Return on the fund's balance"), 0.07, SHARE, RATE),
    Parameter(
        "oil_price", Message("World price of oil"), None, POSITIVE, INDEX, source=Message("1, moved by oil_shock")
    ),
    from_sam("oil_exports", POSITIVE, VOLUME, (), Message("Oil exports")),
    from_sam("oil_production", POSITIVE, VOLUME, (), Message("Oil output, where that is given")),
)


RESULTS = quantities(VALUE, oil_rent=Message("Oil rent")) | quantities(
    FOREIGN,
    oil_revenue=Message("Oil revenue"),
    oil_budget=Message("Oil revenue that reaches the budget"),
    fund_balance=Message("Fund balance, end of year"),
    fund_ceiling=Message("Ceiling on oil money in the budget"),
    fund_deposit=Message("Deposit in the fund"),
    fund_cover=Message("Shortfall covered by the fund"),
    fund_draw=Message("Draw on the fund"),
    fund_loans=Message("New loans by the fund"),
    fund_repayments=Message("Loans repaid to the fund"),
    fund_interest=Message("Interest on the fund's loans"),
    fund_income=Message("Fund income paid to the budget"),
    fund_to_budget=Message("Net flow from the fund to the budget"),
    fund_lending=Message("Net lending by the fund"),
)


_TOO_LATE = Message("The run ends before oil_shock_year, so oil_shock has no effect.")
_PRICE_WINS = Message("In the years for which oil_price is given, oil_shock has no effect.")
_REPLACES_OIL = Message(
    "{shock} takes in oil, and replaces oil_price and oil_shock in its years. To spare oil, name the other goods."
)
_ON_TOP_OF_OIL = Message(
    "{shock} takes in oil, and comes on top of oil_price and oil_shock. To spare oil, name the other goods."
)
_TAX_ON_OIL = Message(
    "{name} also falls on oil. The state already takes oil's gross export revenue, so the other owners of "
    "capital pay this tax. To spare them, name the other accounts."
)


def _holds_output(base: Calibration, settings: Settings) -> bool:
    return bool(base.oil_good) and settings.word("oil_supply") == "output"


def add_variables(m: ConcreteModel, base: Calibration, settings: Settings) -> None:
    if base.oil_good:
        m.oil_revenue = level(base.oil_exports)
        m.oil_budget = balance(base.oil_exports)
        m.oil_rent = balance(sum(base.oil_rent.values()))
        add_given(m, oil_exports=base.oil_exports, fund_to_budget=0.0, fund_lending=0.0)
    if _holds_output(base, settings):
        add_given(m, oil_production=base.commodity_output[base.oil_good])
        m.oil_exports.unfix()


def add_equations(m: ConcreteModel, base: Calibration, settings: Settings) -> None:
    a, c = base.oil_activity, base.oil_good
    if not c:
        return

    @m.Constraint(doc="Oil output is exports plus home demand.")
    def oil_output(m: ConcreteModel) -> Relation:
        exported = base.net_exports[c] / base.exports[c] * m.export_volume[c]
        return m.commodity_output[c] == or_zero(m.home_sales, c) + exported

    @m.Constraint(doc="What the oil activity earns beyond its wages is rent.")
    def rent_from_oil(m: ConcreteModel) -> Relation:
        wages = sum(m.factor_rent[f, a] * m.factor_demand[f, a] for f in grouped(base.factor_use, 1)[a])
        return m.oil_rent == (1 - m.value_added_tax_rate[a]) * m.value_added_price[a] * m.value_added[a] - wages

    @m.Constraint(doc="Oil revenue is the value of oil exports, in foreign currency.")
    def oil_earnings(m: ConcreteModel) -> Relation:
        return m.oil_revenue == m.world_export_price[c] * m.oil_exports

    @m.Constraint(doc="The budget gets the oil revenue, less deposits in the fund, plus what the fund pays out.")
    def oil_to_budget(m: ConcreteModel) -> Relation:
        return m.oil_budget == m.oil_revenue + m.fund_to_budget

    if _holds_output(base, settings):

        @m.Constraint(doc="Oil output is given, and what is not used at home is exported.")
        def oil_capacity(m: ConcreteModel) -> Relation:
            return m.commodity_output[c] == m.oil_production


def follow_trends(given: GivenValues, base: Calibration) -> None:
    if base.oil_good:
        supply = "oil_production" if _holds_output(base, given.experiment.settings) else "oil_exports"
        given[supply] *= given.compounded("oil_growth")
        given.asked["oil_price"] = oil_price(given.experiment, given.years)
        for name in ("world_export_price", "world_import_price"):
            is_oil = [key == (base.oil_good,) for key in given.keys(name)]
            given[name][:, is_oil] = given.asked["oil_price"][:, None]


def follow_shocks(given: GivenValues, base: Calibration) -> None:
    if not base.oil_good:
        given.results["fund_balance"] = np.zeros(len(given.years))
        return
    world_price = given["world_export_price"][:, given.keys("world_export_price").index((base.oil_good,))]
    fund = Fund(given.experiment, given.years, base.oil_exports)
    flows = np.array(
        [fund.close_year(t, oil) for t, oil in enumerate((world_price * given["oil_exports"][:, 0]).tolist())]
    )
    given["fund_to_budget"], given["fund_lending"] = flows[:, -2:-1], flows[:, -1:]
    given.results |= dict(zip(FUND_FLOWS[:-2], flows.T)) | {"oil_price": world_price.copy()}


def yearly(given: GivenValues, base: Calibration) -> FundOnOwnRevenue | None:
    experiment = given.experiment
    is_freed = any(one.name in ("world_export_price", "oil_exports") for one in experiment.releases)
    is_unknown = _holds_output(base, experiment.settings) or is_freed
    has_fund = experiment.settings.word("oil_fund") != "none"
    return FundOnOwnRevenue(given, base.oil_exports) if has_fund and is_unknown else None


def refusals(m: ConcreteModel, base: Calibration, experiment: Experiment) -> Iterator[str]:
    has_fund = experiment.settings.word("oil_fund") != "none"
    if not base.oil_good:
        if has_fund or experiment.settings.number("oil_shock") or experiment.shocks_to("oil_price"):
            yield Message("oil_fund, oil_shock and oil_price need an oil sector. Set oil_activity to its account.")
        for shock in experiment.shocks_to("oil_exports"):
            yield Message(
                "{place}: oil_exports needs an oil sector. Set oil_activity to its account.", place=shock.place
            )
    if not _holds_output(base, experiment.settings):
        for one in (*experiment.shocks, *experiment.releases):
            if one.name == "oil_production":
                yield Message(
                    "{place}: oil_production needs an oil_activity, and oil_supply = output. Set both.", place=one.place
                )


def notes(base: Calibration, experiment: Experiment) -> list[Message]:
    settings, found = experiment.settings, []
    if settings.number("oil_shock") and settings.number("oil_shock_year") > settings.number("years"):
        found.append(_TOO_LATE)
    if settings.number("oil_shock") and any(
        shock.kind is ChangeKind.LEVEL for shock in experiment.shocks_to("oil_price")
    ):
        found.append(_PRICE_WINS)
    for shock in experiment.shocks_to("world_export_price") if base.oil_good else ():
        if covers(shock.index, (base.oil_good,)) and (
            settings.number("oil_shock") or experiment.shocks_to("oil_price")
        ):
            found.append((_REPLACES_OIL if shock.kind is ChangeKind.LEVEL else _ON_TOP_OF_OIL).format(shock=shock))
    taxed = {"export_tax_rate": base.oil_good, "activity_tax_rate": base.oil_activity}
    for change in (*experiment.shocks, *experiment.releases):
        if taxed.get(change.name) and covers(change.index, (taxed[change.name],)):
            found.append(_TAX_ON_OIL.format(name=change.name))
    return found


BLOCK = Block(
    80,
    PARAMETERS,
    RESULTS,
    add_variables,
    add_equations,
    structural=("oil_activity", "oil_supply"),
    yearly=yearly,
    follow_trends=follow_trends,
    follow_shocks=follow_shocks,
    refusals=refusals,
    notes=notes,
)
