"""The life-cycle economy's results."""

from tarazu.frame.units import INDEX, LEVEL, PERIODS, RATE, RELATIVE_GAIN, STOCK, quantities
from tarazu.support.messages import Message

QUANTITIES = (
    quantities(
        LEVEL,
        capital=Message("Capital"),
        labour=Message("Effective labour"),
        output=Message("Output"),
        output_per_head=Message("Output per head"),
        total_consumption=Message("Total consumption"),
        capital_per_effective_worker=Message("Capital per effective worker"),
        wage=Message("Wage"),
        mean_hours=Message("Mean hours of those of working age"),
        pension=Message("Pay-as-you-go pension per retiree"),
        consumption=Message("Consumption"),
    )
    | quantities(
        RATE,
        interest_rate=Message("Interest rate"),
        income_tax=Message("Income tax rate"),
        contribution_rate=Message("Contribution rate"),
        replacement_rate=Message("Replacement rate that contributions pay for"),
        dependency_ratio=Message("Retirees per person of working age"),
        hours=Message("Hours, as a share of time"),
        walras_gap=Message("Gap in the goods market, over output"),
        pension_gap=Message("Gap in the pension budget, over output"),
    )
    | quantities(
        STOCK,
        debt=Message("Public debt"),
        debt_issued=Message("Debt issued for the next period"),
        transfer=Message("Transfer per head"),
        legacy_cost=Message("Cost of earlier pension rights"),
        assets=Message("Assets, with the pension account"),
        account=Message("Pension account"),
        closing_assets=Message("Assets at the end of the period"),
        pension_received=Message("Pension from the state"),
    )
    | quantities(RELATIVE_GAIN, welfare_gain=Message("Gain, as a share of consumption"))
    | quantities(
        INDEX,
        productivity_level=Message("Productivity, over its old trend"),
        trend_level=Message("What a total is multiplied by, to give its growing level"),
    )
    | quantities(PERIODS, working_years=Message("Periods of work"))
)
