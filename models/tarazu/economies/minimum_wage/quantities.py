"""The minimum-wage economy's results: deviations from the steady state, and their moments."""

from tarazu.frame.moments import moment_quantities
from tarazu.frame.units import DEVIATION, NUMBER, quantities
from tarazu.support.messages import Message

VARIABLES = quantities(
    DEVIATION,
    output=Message("Output"),
    consumption=Message("Consumption"),
    investment=Message("Private investment"),
    employment=Message("Employment"),
    inflation=Message("Inflation"),
    wage=Message("Real wage"),
    minimum_wage=Message("Real minimum wage"),
    skilled_wage=Message("Real skilled wage"),
    skilled_wage_inflation=Message("Growth of the nominal skilled wage"),
    unskilled_employment=Message("Unskilled employment"),
    skilled_employment=Message("Skilled employment"),
    productivity=Message("Output per worker"),
    non_oil_output=Message("Non-oil output"),
    home_consumption=Message("Consumption of home goods"),
    imported_consumption=Message("Consumption of imports"),
    home_price=Message("Relative price of home goods"),
    import_price=Message("Relative price of imports"),
    home_inflation=Message("Inflation of home goods"),
    import_inflation=Message("Inflation of imports"),
    marginal_cost=Message("Real marginal cost"),
    interest_rate=Message("Nominal interest rate"),
    real_interest_rate=Message("Real interest rate"),
    capital=Message("Capital"),
    capital_price=Message("Price of capital"),
    rental_rate=Message("Rental rate of capital"),
    money=Message("Real money"),
    money_growth=Message("Money growth"),
    imported_inputs=Message("Imported inputs"),
    imports=Message("Imports"),
    exports=Message("Non-oil exports"),
    exchange_rate=Message("Real exchange rate"),
    currency_depreciation=Message("Nominal depreciation"),
    reserves=Message("Foreign reserves"),
    taxes=Message("Taxes"),
    government_consumption=Message("Government consumption"),
    public_investment=Message("Public investment"),
    public_capital=Message("Public capital"),
)
QUANTITIES = (
    VARIABLES
    | quantities(
        DEVIATION,
        price_level=Message("Price level"),
        nominal_wage=Message("Nominal wage"),
        nominal_minimum_wage=Message("Nominal minimum wage"),
        disturbance=Message("Level of a shock"),
    )
    | moment_quantities(DEVIATION)
    | quantities(NUMBER, total_variance=Message("Sum of the variances of output, inflation and employment"))
)
MAIN_QUANTITIES = ("output", "consumption", "investment", "employment")
MAIN_PRICES = ("inflation", "wage", "minimum_wage")
MAIN = (*MAIN_QUANTITIES, *MAIN_PRICES)
"""The variables that the tables show, and that have correlations and responses to every shock."""
