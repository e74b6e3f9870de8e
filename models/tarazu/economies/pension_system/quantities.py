"""The pension system's results."""

from tarazu.frame.units import COUNT, LEVEL, NUMBER, RATE, RELATIVE_GAIN, STOCK, YEARS, Unit, quantities
from tarazu.support.messages import Message

_AMOUNT = Unit(Message("{money}, constant prices"), 0, 1, by_difference=True)

QUANTITIES = (
    quantities(
        RATE,
        public_pension_cost=Message("Public cost of pensions, as a share of output"),
        pension_deficit=Message("Pension deficit, as a share of output"),
        pension_spending=Message("Pension spending, as a share of output"),
        pension_contributions=Message("Contributions, as a share of output"),
        basic_spending=Message("Basic pensions, as a share of output"),
        dependency_ratio=Message("Retirees per worker"),
        consumption_tax=Message("Consumption tax rate"),
        interest_rate=Message("Interest rate"),
        replacement_rate=Message("New pensions, over last year's declared earnings"),
        accrued_rights=Message("Rights accrued to date, as a share of output"),
        balancing_rise=Message("Rise in the contribution rate that balances 75 years"),
        balancing_rise_with_basic=Message("Rise in the contribution rate that also pays 75 years' basic pensions"),
        entitlement=Message("Pension earned, as a share of reference earnings"),
        works=Message("Share that has not retired"),
        group_works=Message("Share of a group that has not retired"),
        in_work=Message("Share of a group that is in work"),
        members=Message("Share of a group that has earned a pension"),
        group_survival=Message("Share of a group that lives to the next year"),
        survival=Message("Share that lives to the next year"),
        walras_gap=Message("Gap in the goods market, over output"),
    )
    | quantities(
        LEVEL,
        output_per_head=Message("Output per adult"),
        output=Message("Output"),
        capital=Message("Capital"),
        labour=Message("Effective labour"),
        total_consumption=Message("Total consumption"),
        wage=Message("Wage"),
        mean_earnings=Message("Mean earnings of workers"),
        consumption=Message("Consumption"),
        hours=Message("Hours of someone at work"),
        reference_earnings=Message("Reference earnings"),
        pension=Message("Pension"),
    )
    | quantities(NUMBER, capital_output_ratio=Message("Capital over output"))
    | quantities(
        STOCK,
        total_assets=Message("Households' assets"),
        debt_issued=Message("Debt issued for the next year"),
        closing_assets=Message("Assets at the end of the year"),
    )
    | quantities(
        _AMOUNT,
        spending_amount=Message("Pension spending"),
        contributions_amount=Message("Contributions"),
        deficit_amount=Message("Pension deficit"),
        public_cost_amount=Message("Public cost of pensions"),
        reserves_amount=Message("Reserves at the start of the year"),
    )
    | quantities(
        YEARS,
        reserves_run_out=Message("Year in which the reserves run out"),
        effective_retirement_age=Message("Age at which people leave work"),
        service=Message("A typical member's service"),
    )
    | quantities(
        COUNT,
        population=Message("Population"),
        contributors=Message("Contributors"),
        pensioners=Message("Pensioners"),
    )
    | quantities(RELATIVE_GAIN, welfare_gain=Message("Gain, as a share of consumption"))
)
