"""The sets. A flow that is zero in the SAM is in none of them, so it has no variable and no equation."""

from collections import defaultdict
from collections.abc import Container, Iterable

from pyomo.core import ConcreteModel

from tarazu.economies.cge.calibration.base_year import EXPORTS, HOME, IMPORTS, Calibration
from tarazu.economies.cge.calibration.cells import Flow
from tarazu.economies.cge.calibration.factors import borrowing_uses, factor_closure
from tarazu.economies.cge.calibration.matrices import by_column, by_row, row_totals
from tarazu.economies.cge.equations.notation import partners, subset
from tarazu.frame.parameters import Settings
from tarazu.sam.roles import MARGINS, Role


def add_sets(m: ConcreteModel, calibration: Calibration, settings: Settings) -> None:
    # Each of these names is empty if the SAM has no such account.
    m.government_account = calibration.government
    m.world_account = calibration.world
    m.investment_account = calibration.investment
    _add_activities(m, calibration)
    _add_goods(m, calibration)
    _add_factors(m, calibration, settings)
    _add_institutions(m, calibration)


def _add_activities(m: ConcreteModel, calibration: Calibration) -> None:
    def with_ces(activities: Iterable[str]) -> list[str]:
        return [a for a in activities if a not in calibration.own_technology]

    m.activities = subset(calibration.activities, doc="Activities")
    m.ces_activities = subset(with_ces(calibration.activities), doc="Activities with the standard technology")
    m.value_adders = subset(calibration.value_added, doc="Activities that have value added")
    m.ces_value_adders = subset(with_ces(calibration.value_added), doc="Standard activities that have value added")
    m.ces_value_added_users = subset(
        with_ces(calibration.value_added_bundle), doc="Standard activities that set value added against intermediates"
    )
    m.input_users = subset(calibration.intermediate_use, doc="Activities that buy intermediates")
    m.ces_input_users = subset(with_ces(calibration.intermediate_use), doc="Standard activities that buy intermediates")
    m.input_flows = subset(calibration.intermediate, 2, doc="Intermediate goods, each with an activity that buys it")
    m.inputs_of = partners(m.input_users, by_column(calibration.intermediate), doc="The goods that an activity buys")
    m.products = subset(calibration.made, 2, doc="Activities, each with a good that it makes")
    m.marketed_products = subset(calibration.marketed, 2, doc="Activities, each with a good that it sells")
    m.products_of = partners(m.activities, by_row(calibration.made), doc="The goods that an activity makes")


def _add_goods(m: ConcreteModel, calibration: Calibration) -> None:
    def with_cet(goods: Iterable[str]) -> list[str]:
        return [c for c in goods if c not in calibration.own_outlets]

    m.produced_goods = subset(calibration.commodity_output, doc="Goods that are made at home")
    m.makers_of = partners(m.produced_goods, by_column(calibration.marketed), doc="The activities that sell a good")
    m.exported_goods = subset(calibration.exports, doc="Goods that are exported")
    m.imported_goods = subset(calibration.imports, doc="Goods that are imported")
    m.home_goods = subset(calibration.home_sales, doc="Goods that are made and sold at home")
    m.cet_goods = subset(with_cet(calibration.commodity_output), doc="Goods whose sales follow a CET")
    m.cet_exports = subset(with_cet(calibration.exports), doc="Exports that follow a CET")
    m.cet_home_goods = subset(with_cet(calibration.home_sales), doc="Home sales that follow a CET")
    m.supplied_goods = subset(calibration.supply, doc="Goods that are supplied to the home market")
    m.priced_goods = subset(calibration.priced, doc="Goods that are bought at home, if only from stocks")
    m.cleared_goods = subset(
        (c for c in calibration.priced if c != calibration.walras_good),
        doc="Goods whose market is an equation of the model",
    )
    m.re_exported_goods = subset(calibration.re_exports, doc="Goods that are re-exported")
    m.stocked_goods = subset(calibration.stock_change, doc="Goods whose stocks change")
    m.consumer_goods = subset(row_totals(calibration.consumption), doc="Goods that households buy")
    m.government_goods = subset(calibration.government_demand, doc="Goods that the government buys")
    m.capital_goods = subset(calibration.investment_demand, doc="Goods that investors buy")
    m.margins = subset(calibration.margin_use, doc="Trade and transport margins")
    m.margin_accounts = subset(calibration.having(MARGINS), doc="Margins that have an account of their own")
    m.margin_inputs = subset(calibration.margin_inputs, 2, doc="Services, each with a margin that is made of it")
    m.home_margins = subset(calibration.margins_borne(HOME), 2, doc="Margins, each with home sales that bear it")
    m.import_margins = subset(calibration.margins_borne(IMPORTS), 2, doc="Margins, each with imports that bear it")
    m.export_margins = subset(calibration.margins_borne(EXPORTS), 2, doc="Margins, each with exports that bear it")


def _add_factors(m: ConcreteModel, calibration: Calibration, settings: Settings) -> None:
    def with_closure(closure: str) -> list[str]:
        return [f for f in calibration.factor_supply if factor_closure(calibration, settings, f) == closure]

    def with_role(role: Role) -> list[str]:
        return [f for f in calibration.factor_supply if calibration.sam.roles[f] is role]

    def uses_of(factors: Container[str]) -> list[tuple[str, str]]:
        return [(f, a) for f, a in calibration.factor_use if f in factors]

    m.factors = subset(calibration.factors, doc="Factors")
    m.hired_factors = subset(calibration.factor_supply, doc="Factors that activities hire")
    m.owned_factors = subset(calibration.distributed, doc="Factors that have owners at home")
    m.labour_kinds = subset(with_role(Role.LABOUR), doc="Kinds of labour")
    m.capital_kinds = subset(with_role(Role.CAPITAL), doc="Kinds of capital")
    m.specific_factors = subset(with_closure("specific"), doc="Factors that stay in their activity within a year")
    m.surplus_factors = subset(with_closure("unemployed"), doc="Factors that are in surplus at a fixed real price")

    m.factor_uses = subset(calibration.factor_use, 2, doc="Factors, each with an activity that hires it")
    m.ces_factor_uses = subset(
        ((f, a) for f, a in calibration.factor_use if a in m.ces_activities),
        2,
        doc="Uses of factors in standard activities",
    )
    m.factors_of = partners(m.value_adders, by_column(calibration.factor_use), doc="The factors that an activity hires")
    m.employers_of = partners(m.hired_factors, by_row(calibration.factor_use), doc="The activities that hire a factor")
    m.operating_losses = subset(calibration.losses, 2, doc="Factors, each with an activity in which it makes a loss")
    m.specific_uses = subset(uses_of(m.specific_factors), 2, doc="Uses of specific factors")
    m.borrowing_uses = subset(
        borrowing_uses(calibration, settings),
        2,
        doc="Uses of a specific factor that borrow it from the other activities",
    )
    m.lent_factors = subset(sorted({f for f, _ in m.borrowing_uses}), doc="Specific factors that are lent")

    m.capital_uses = subset(uses_of(m.capital_kinds), 2, doc="Kinds of capital, each with an activity that uses it")
    m.capital_users = subset(dict.fromkeys(a for _, a in m.capital_uses), doc="Activities that use capital")
    m.specific_capital_uses = subset(
        ((f, a) for f, a in m.capital_uses if f in m.specific_factors), 2, doc="Uses of specific capital"
    )
    m.mobile_capital_kinds = subset(
        (f for f in m.capital_kinds if f not in m.specific_factors and f not in m.surplus_factors),
        doc="Kinds of capital that are mobile and fully employed",
    )


def _add_institutions(m: ConcreteModel, calibration: Calibration) -> None:
    government = [calibration.government] if calibration.government else []
    investment = [calibration.investment] if calibration.investment else []
    m.institutions = subset(calibration.institutions, doc="Households and firms")
    m.firms = subset(calibration.having({Role.FIRM}), doc="Firms")
    m.spenders = subset(calibration.outlay, doc="Households and firms that consume or give transfers")
    m.consumers = subset(calibration.spending, doc="Households that consume")
    m.buyers = subset([*calibration.activities, *calibration.spending, *government, *investment], doc="Buyers of goods")
    m.taxed_buyers = subset(calibration.purchase_tax, doc="Buyers that pay a tax on their purchases in the SAM")
    m.ownerships = subset(calibration.factor_income, 2, doc="Owners, each with a factor that pays it")
    m.private_transfers = subset(calibration.transfers, 2, doc="Receivers, each with a household or firm that pays it")
    m.household_purchases = subset(calibration.consumption, 2, doc="Goods, each with a household that buys it")
    m.goods_of = partners(m.consumers, by_column(calibration.consumption), doc="The goods that a household buys")
    m.home_made_goods = subset(
        calibration.home_consumption, 3, doc="Activities, each with a good and a household that consumes it at home"
    )
    m.home_consumers_of = partners(
        m.activities,
        by_row(calibration.cells[Flow.HOME_CONSUMPTION]),
        doc="The households that consume an activity's goods",
    )
    home_made = defaultdict(list)
    for a, c, h in calibration.home_consumption:
        home_made[h].append((a, c))
    m.home_goods_of = partners(m.consumers, home_made, 2, doc="The home-made goods that a household consumes")

    # These sets take in empty cells too, so that a scenario can bring in a transfer that the SAM lacks.
    at_home = calibration.institutions if calibration.government else []
    abroad = [*calibration.institutions, *government] if calibration.world else []
    m.transfer_receivers = subset(
        dict.fromkeys([*calibration.government_transfers, *at_home]), doc="Accounts that the government may pay"
    )
    m.receivers_from_abroad = subset(
        dict.fromkeys([*calibration.from_world, *abroad]), doc="Accounts that the world may pay"
    )
    m.payers_abroad = subset(dict.fromkeys([*calibration.to_world, *abroad]), doc="Accounts that may pay the world")
