"""The calibrated Params: every share and coefficient that the equations take from the SAM."""

from pyomo.core import ConcreteModel

from tarazu.economies.cge.calibration.base_year import EXPORTS, HOME, IMPORTS, Calibration
from tarazu.economies.cge.calibration.matrices import column_totals, row_totals, shares_of
from tarazu.economies.cge.equations.notation import calibrated
from tarazu.sam.roles import Role


def add_shares(m: ConcreteModel, calibration: Calibration) -> None:
    _calibrate_production(m, calibration)
    _calibrate_trade(m, calibration)
    _calibrate_incomes_and_demand(m, calibration)
    _calibrate_price_indices(m, calibration)


def _calibrate_production(m: ConcreteModel, calibration: Calibration) -> None:
    losses = column_totals(calibration.losses)
    m.cost_coefficient = calibrated(
        m.activities,
        lambda a: calibration.input_cost[a] / calibration.output[a],
        doc="Base cost of inputs, per unit of output",
    )
    m.loss_share = calibrated(
        m.operating_losses,
        lambda f, a: calibration.losses[f, a] / calibration.output[a],
        doc="A factor's operating loss, as a negative share of the value of output",
    )
    m.total_loss_share = calibrated(
        m.activities,
        lambda a: losses.get(a, 0.0) / calibration.output[a],
        doc="All operating losses, as a negative share of the value of output",
    )
    m.value_added_share = calibrated(
        m.activities,
        lambda a: calibration.value_added_bundle.get(a, 0.0) / calibration.input_cost[a],
        doc="Base share of value added in the cost of inputs",
    )
    m.intermediate_share = calibrated(
        m.activities,
        lambda a: calibration.intermediate_use.get(a, 0.0) / calibration.input_cost[a],
        doc="Base share of intermediates in the cost of inputs",
    )
    m.value_added_coefficient = calibrated(
        m.activities,
        lambda a: calibration.value_added_bundle.get(a, 0.0) / calibration.output[a],
        doc="Base value added, per unit of output",
    )
    m.intermediate_coefficient = calibrated(
        m.input_users,
        lambda a: calibration.intermediate_use[a] / calibration.output[a],
        doc="Base intermediates, per unit of output",
    )
    m.input_coefficient = calibrated(
        m.input_flows,
        lambda c, a: calibration.intermediate[c, a] / calibration.intermediate_use[a],
        doc="Quantity of a good in a unit of intermediates",
    )
    m.factor_cost_coefficient = calibrated(
        m.value_adders,
        lambda a: calibration.factor_cost[a] / calibration.value_added[a],
        doc="Base cost of factors, per unit of value added",
    )
    m.factor_cost_share = calibrated(
        m.ces_factor_uses,
        lambda f, a: calibration.factor_use[f, a] / calibration.factor_cost[a],
        doc="Base share of a factor in the cost of factors",
    )
    m.factor_coefficient = calibrated(
        m.factor_uses,
        lambda f, a: calibration.factor_use[f, a] / calibration.value_added[a],
        doc="Base use of a factor, per unit of value added",
    )
    m.yield_coefficient = calibrated(
        m.products,
        lambda a, c: calibration.made[a, c] / calibration.output[a],
        doc="Yield of a good, per unit of output",
    )
    m.maker_share = calibrated(
        m.marketed_products,
        lambda a, c: calibration.marketed[a, c] / calibration.commodity_output[c],
        doc="Base share of an activity in the marketed output of a good",
    )


def _calibrate_trade(m: ConcreteModel, calibration: Calibration) -> None:
    m.base_export_price = calibrated(
        m.exported_goods,
        lambda c: calibration.net_exports[c] / calibration.exports[c],
        doc="What the exporter gets in the base, per unit at the border",
    )
    m.base_import_price = calibrated(
        m.imported_goods,
        lambda c: calibration.import_cost[c] / calibration.imports[c],
        doc="What the buyer of imports pays in the base, per unit at the border",
    )
    m.base_home_buyer_price = calibrated(
        m.home_goods,
        lambda c: calibration.home_cost[c] / calibration.home_sales[c],
        doc="What the buyer of home goods pays in the base, per unit that is sold",
    )
    m.base_supply_cost = calibrated(
        m.supplied_goods,
        lambda c: calibration.supply_cost[c] / calibration.supply[c],
        doc="Base cost of a unit of supply, before the sales tax",
    )
    m.export_revenue_share = calibrated(
        m.produced_goods,
        lambda c: calibration.net_exports.get(c, 0.0) / calibration.commodity_output[c],
        doc="Base share of exports in the producers' revenue",
    )
    m.home_revenue_share = calibrated(
        m.produced_goods,
        lambda c: calibration.home_sales.get(c, 0.0) / calibration.commodity_output[c],
        doc="Base share of home sales in the producers' revenue",
    )
    m.export_coefficient = calibrated(
        m.exported_goods,
        lambda c: calibration.exports[c] / calibration.commodity_output[c],
        doc="Base exports, per unit of output",
    )
    m.import_cost_share = calibrated(
        m.supplied_goods,
        lambda c: calibration.import_cost.get(c, 0.0) / calibration.supply_cost[c],
        doc="Base share of imports in the cost of supply",
    )
    m.home_cost_share = calibrated(
        m.supplied_goods,
        lambda c: calibration.home_cost.get(c, 0.0) / calibration.supply_cost[c],
        doc="Base share of home goods in the cost of supply",
    )
    m.import_coefficient = calibrated(
        m.imported_goods,
        lambda c: calibration.imports[c] / calibration.supply[c],
        doc="Base imports, per unit of supply",
    )
    m.home_coefficient = calibrated(
        m.home_goods,
        lambda c: calibration.home_sales[c] / calibration.supply[c],
        doc="Base home sales, per unit of supply",
    )
    m.home_margin = calibrated(
        m.home_margins,
        lambda t, c: calibration.margins[HOME][c][t] / calibration.home_sales[c],
        doc="Margin on a unit of home sales",
    )
    m.import_margin = calibrated(
        m.import_margins,
        lambda t, c: calibration.margins[IMPORTS][c][t] / calibration.imports[c],
        doc="Margin on a unit of imports",
    )
    m.export_margin = calibrated(
        m.export_margins,
        lambda t, c: calibration.margins[EXPORTS][c][t] / calibration.exports[c],
        doc="Margin on a unit of exports",
    )
    m.margin_coefficient = calibrated(
        m.margin_inputs,
        lambda c, t: calibration.margin_inputs[c, t] / calibration.margin_use[t],
        doc="Quantity of a service in a unit of margin",
    )


def _calibrate_incomes_and_demand(m: ConcreteModel, calibration: Calibration) -> None:
    investment = sum(calibration.investment_demand.values())
    m.ownership_share = calibrated(
        m.ownerships,
        lambda i, f: calibration.factor_income[i, f] / calibration.distributed[f],
        doc="An owner's share of a factor's distributed income",
    )
    m.transfer_share = calibrated(
        m.private_transfers,
        lambda i, j: calibration.transfers[i, j] / calibration.outlay[j],
        doc="A transfer's share of the outlay of the household or firm that pays it",
    )
    m.consumption_share = calibrated(
        m.consumers,
        lambda h: calibration.spending[h] / calibration.outlay[h],
        doc="Consumption's share of a household's outlay",
    )
    m.capital_good_share = calibrated(
        m.capital_goods,
        lambda c: calibration.investment_demand[c] / investment,
        doc="Base share of a good in investment",
    )
    m.base_markup = calibrated(m.buyers, calibration.markup, doc="One plus the SAM's tax rate on a buyer's purchases")


def _calibrate_price_indices(m: ConcreteModel, calibration: Calibration) -> None:
    basket = shares_of(calibration.consumption)
    goods = row_totals(basket)
    home_sales = shares_of(
        {c: sold - calibration.paid(Role.EXPORT_TAX, c) for c, sold in calibration.home_sales.items()}
    )
    earnings = shares_of({f: calibration.factor_supply[f] for f in m.labour_kinds})
    m.cpi_weight = calibrated(m.consumer_goods, lambda c: goods[c], doc="Weight of a good in the CPI")
    m.purchase_weight = calibrated(
        m.household_purchases, lambda c, h: basket[c, h], doc="Weight of a household's purchase in the CPI"
    )
    m.dpi_weight = calibrated(m.home_goods, lambda c: home_sales[c], doc="Weight of a good in producer prices")
    m.wage_weight = calibrated(m.labour_kinds, lambda f: earnings[f], doc="Weight of a kind of labour in the wage")
