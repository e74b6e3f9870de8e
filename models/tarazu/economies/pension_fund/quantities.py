"""The pension-fund economy's results. Quantities are per worker."""

from tarazu.frame.units import LEVEL, NUMBER, RATE, STOCK, quantities
from tarazu.support.messages import Message

QUANTITIES = (
    quantities(
        NUMBER,
        liabilities_to_assets=Message("Fund's liabilities over its assets"),
        retirees=Message("Retirees per worker"),
        gross_return=Message("Gross real return"),
        capital_price=Message("Price of capital"),
        marginal_cost=Message("Real marginal cost"),
        reset_price=Message("Newly set price, relative"),
        price_dispersion=Message("Price dispersion"),
        money_growth=Message("Money growth over trend, gross"),
        worker_propensity=Message("Workers' propensity to spend"),
        retiree_propensity=Message("Retirees' propensity to spend"),
        retirement_weight=Message("Workers' extra discounting for retirement"),
        worker_right_value=Message("Value of a pension right to a worker"),
        retiree_right_value=Message("Value of a pension right to a retiree"),
        worker_annuity=Message("Cost to the fund of a worker's right"),
        retiree_annuity=Message("Cost to the fund of a retiree's right"),
    )
    | quantities(
        LEVEL,
        output=Message("Output per worker"),
        output_per_head=Message("Output per head"),
        consumption_per_retiree=Message("Consumption of a retiree"),
        worker_consumption=Message("Consumption of a worker"),
        retiree_consumption=Message("Retirees' consumption, per worker"),
        worker_welfare=Message("Welfare of a worker"),
        retiree_welfare=Message("Welfare of a retiree"),
        fund_assets=Message("Fund's assets"),
        fund_liabilities=Message("Fund's liabilities"),
        contributions=Message("Contributions"),
        pensions=Message("Pensions"),
        capital=Message("Capital"),
        investment=Message("Investment"),
        wage=Message("Real wage"),
        labour=Message("Effective labour"),
        worker_hours=Message("Workers' hours"),
        money=Message("Real money"),
        worker_rights=Message("Workers' pension rights"),
        retiree_rights=Message("Retirees' pension rights"),
        worker_time_value=Message("Value of a worker's time"),
        retiree_time_value=Message("Value of a retiree's time"),
        discounted_cost=Message("Discounted costs of a firm that resets"),
        discounted_sales=Message("Discounted sales of a firm that resets"),
    )
    | quantities(
        STOCK,
        retiree_hours=Message("Retirees' hours, per worker"),
        worker_saving=Message("Workers' wealth before some retire"),
        worker_assets=Message("Workers' assets"),
        retiree_assets=Message("Retirees' assets"),
        fund_closing_assets=Message("Fund's assets, end of period"),
        profits=Message("Profits and seigniorage"),
    )
    | quantities(
        RATE,
        inflation=Message("Inflation"),
        contribution_rate=Message("Contribution rate"),
        funding_ratio=Message("Fund's assets over its liabilities"),
        worker_consumption_share=Message("Workers' consumption over output"),
        retiree_consumption_share=Message("Retirees' consumption over output"),
        rental_rate=Message("Rental rate of capital"),
        money_cost=Message("Cost of holding money"),
        walras_gap=Message("Gap in the goods market, over output"),
    )
)
