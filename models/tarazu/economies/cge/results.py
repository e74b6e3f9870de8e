"""The standard model's results, with their labels and units. An extension declares its own."""

from tarazu.frame.units import (
    BALANCE,
    FOREIGN,
    GAIN,
    INDEX,
    NUMBER,
    PRICE,
    RATE,
    REAL_BALANCE,
    VALUE,
    VOLUME,
    quantities,
)
from tarazu.support.messages import Message

_CAPITAL = (
    quantities(
        VOLUME,
        capital_stock=Message("Capital stock"),
        opening_capital=Message("Capital, start of year"),
        new_capital=Message("New capital"),
        closing_capital=Message("Capital, end of year"),
        total_capital=Message("All capital in use"),
    )
    | quantities(PRICE, mean_rental=Message("Mean rental of capital"))
    | quantities(RATE, mean_capital_pull=Message("Mean pull of returns on new capital"))
    | quantities(
        NUMBER,
        capital_demand_elasticity=Message("Elasticity of demand for capital"),
        capital_owned_per_use=Message("Mobile capital that is owned, per unit in use"),
    )
)
_AGGREGATES = quantities(
    VOLUME,
    real_gdp=Message("Real GDP"),
    exports=Message("Real exports"),
    imports=Message("Real imports"),
) | quantities(
    PRICE,
    cpi=Message("Consumer prices"),
    dpi=Message("Producer prices of home sales"),
    wage=Message("Wage"),
)
_ACCOUNTS = (
    quantities(
        FOREIGN,
        export_earnings=Message("Export earnings"),
        import_bill=Message("Import bill"),
        receipts_from_abroad=Message("Income and transfers from abroad"),
        payments_abroad=Message("Income and transfers paid abroad"),
        fund_inflow=Message("Net inflow from the fund"),
    )
    | quantities(
        BALANCE,
        firm_saving=Message("Saving by firms"),
        stock_value=Message("Change in stocks, in value"),
        foreign_saving_at_home=Message("Foreign saving, in home currency"),
        fund_lending_at_home=Message("Net lending by the fund, in home currency"),
    )
    | quantities(
        VALUE,
        gdp=Message("GDP at market prices"),
        gdp_from_incomes=Message("GDP from the income side"),
        gdp_at_factor_cost=Message("GDP at factor cost"),
        gdp_by_activity=Message("Value added at factor cost"),
        indirect_taxes=Message("Net indirect taxes"),
        private_spending=Message("Household consumption"),
        export_value=Message("Value of exports"),
        import_value=Message("Value of imports"),
        direct_taxes=Message("Direct taxes"),
        factor_taxes=Message("Factor taxes"),
        activity_taxes=Message("Activity taxes"),
        value_added_taxes=Message("Value-added taxes"),
        sales_taxes=Message("Sales taxes"),
        user_taxes=Message("Taxes on buyers' purchases, and on carbon"),
        tariffs=Message("Tariffs"),
        export_taxes=Message("Export taxes"),
        government_property_income=Message("Government's factor income"),
        added_taxes=Message("Taxes added by the script"),
        government_transfers_received=Message("Transfers to the government"),
        government_oil_income=Message("Oil money in the budget"),
        government_transfers_paid=Message("Transfers by the government"),
        household_saving=Message("Household saving"),
        sam_cell=Message("Cell of the solved SAM"),
    )
    | quantities(
        VOLUME,
        real_private_spending=Message("Real household consumption"),
        real_government_purchases=Message("Real government consumption"),
        real_gdp_at_factor_cost=Message("Real GDP at factor cost"),
        real_gdp_by_activity=Message("Real value added at factor cost"),
    )
    | quantities(BALANCE, official_rate_taxes=Message("The official rate, as a negative tax"))
    | quantities(REAL_BALANCE, real_stock_change=Message("Real change in stocks"))
)
_PRODUCTION = quantities(
    VOLUME,
    activity_output=Message("Output"),
    value_added=Message("Value added, with its tax"),
    intermediate_use=Message("Intermediate inputs"),
    factor_demand=Message("Factor use"),
    marketed_output=Message("Output sold, by maker"),
    commodity_output=Message("Marketed output"),
) | quantities(
    PRICE,
    activity_price=Message("Price of output"),
    unit_cost=Message("Unit cost of inputs"),
    value_added_price=Message("Price of value added"),
    intermediate_price=Message("Price of intermediates"),
    factor_cost=Message("Unit cost of factors"),
    factor_rent=Message("Factor return, by activity"),
    product_price=Message("Price of output, by maker"),
    producer_price=Message("Producer price"),
)
_TRADE = quantities(
    VOLUME,
    export_volume=Message("Exports"),
    import_volume=Message("Imports"),
    home_sales=Message("Home sales"),
    supply=Message("Supply to the home market"),
    margin_use=Message("Trade and transport margins"),
) | quantities(
    PRICE,
    export_price=Message("Exporter's price"),
    import_price=Message("Import price, with tariff and margin"),
    home_price=Message("Producer price of home sales"),
    home_buyer_price=Message("Price of home sales, with margin"),
    supply_cost=Message("Buyer's price before sales tax"),
    price=Message("Buyer's price"),
    margin_price=Message("Price of margins"),
)
_INSTITUTIONS = quantities(
    VALUE,
    government_revenue=Message("Government revenue"),
    factor_income=Message("Factor income"),
    distributed_income=Message("Factor income paid to owners"),
    income=Message("Income"),
    direct_tax=Message("Direct tax"),
    outlay=Message("Consumption and transfers at home"),
) | quantities(BALANCE, saving=Message("Saving"))
_HOUSEHOLDS = (
    quantities(
        VOLUME,
        consumption=Message("Real consumption"),
        household_demand=Message("Household purchases"),
        home_consumption=Message("Home consumption"),
    )
    | quantities(
        REAL_BALANCE,
        subsistence=Message("Subsistence quantity"),
        home_subsistence=Message("Subsistence quantity, home-made"),
    )
    | quantities(
        VALUE,
        household_spending=Message("Consumer spending"),
        spare_spending=Message("Spending beyond subsistence"),
    )
    | quantities(GAIN, equivalent_variation=Message("Equivalent variation"))
    | quantities(PRICE, cost_of_living=Message("Marginal cost of living"))
    | quantities(
        RATE,
        marginal_share=Message("Marginal budget share"),
        home_marginal_share=Message("Marginal budget share, home-made"),
    )
)
_FINAL_DEMAND = (
    quantities(
        VOLUME,
        government_demand=Message("Government purchases"),
        investment_goods=Message("Investment goods"),
    )
    | quantities(
        VALUE,
        absorption=Message("Absorption"),
        government_purchases=Message("Government consumption"),
        investment_value=Message("Fixed investment"),
    )
    | quantities(INDEX, government_scale=Message("Scale of government consumption"))
)
_MARKETS = (
    quantities(PRICE, factor_price=Message("Factor price"))
    | quantities(VALUE, total_saving=Message("Total saving"))
    | quantities(RATE, factor_lent=Message("Share of a specific factor that is lent"))
    | quantities(RATE, walras_gap=Message("Gap in the market that is not imposed"))
)

RESULTS = (
    _CAPITAL | _AGGREGATES | _ACCOUNTS | _PRODUCTION | _TRADE | _INSTITUTIONS | _HOUSEHOLDS | _FINAL_DEMAND | _MARKETS
)

TAX_TOTALS = (
    "direct_taxes",
    "factor_taxes",
    "payroll_taxes",
    "activity_taxes",
    "value_added_taxes",
    "sales_taxes",
    "user_taxes",
    "tariffs",
    "official_rate_taxes",
    "export_taxes",
)
"""The results that add up to all taxes, in the order of the government's budget."""
