"""What the government and investors buy, and all spending at home."""

from collections.abc import Iterator

from pyomo.core import ConcreteModel

from tarazu.economies.cge.base import Calibration
from tarazu.economies.cge.block import BY_COMMODITY, Block, from_sam
from tarazu.economies.cge.flows import buyer_price, stock_value
from tarazu.frame.experiment import Experiment
from tarazu.frame.parameters import POSITIVE, SHARE, Range, Settings, choice, declare
from tarazu.frame.units import INDEX, RATE, VALUE, VOLUME, quantities
from tarazu.frame.variables import add_given, balance, level
from tarazu.solve.functions import Relation
from tarazu.support.messages import Message

PARAMETERS = declare(
    choice("investment_demand", Message("What investment keeps fixed"), "proportions", "shares"),
    from_sam("government_consumption", Range(0), VOLUME, BY_COMMODITY, Message("Planned government consumption")),
    from_sam("stock_change", Range(), VOLUME, BY_COMMODITY, Message("Change in stocks")),
    from_sam("real_investment", POSITIVE, VOLUME, (), Message("Real investment")),
    from_sam("investment_share", SHARE, RATE, (), Message("Investment's share of absorption")),
    from_sam("government_share", SHARE, RATE, (), Message("Government's share of absorption")),
)


RESULTS = (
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


def add_variables(m: ConcreteModel, base: Calibration, settings: Settings) -> None:
    investment, purchases = sum(base.investment_demand.values()), sum(base.government_demand.values())
    accumulation = investment + sum(base.stock_change.values())
    absorption = sum(base.spending.values()) + purchases + accumulation
    m.absorption = level(absorption)
    m.real_investment = level(investment)
    m.investment_value = level(investment)
    m.investment_share = balance(accumulation / absorption)
    m.investment_goods = level(base.investment_demand)
    m.government_purchases = level(purchases)
    m.government_share = balance(purchases / absorption)
    m.government_demand = level(base.government_demand)
    add_given(m, government_scale=1.0, government_consumption=base.government_demand, stock_change=base.stock_change)
    m.typical_size |= dict.fromkeys(("government_purchases", "investment_value"), 1e-3 * base.gdp)
    m.typical_size |= dict.fromkeys(("investment_share", "government_share"), 1.0)


def add_equations(m: ConcreteModel, base: Calibration, settings: Settings) -> None:
    investment = sum(base.investment_demand.values())
    by_value = settings.word("investment_demand") == "shares"
    state_pays = {c: buyer_price(m, base, c, base.government) for c in base.government_demand}
    investors_pay = {c: buyer_price(m, base, c, base.investment) for c in base.investment_demand}

    @m.Constraint(list(base.government_demand), doc="The government buys given quantities, or spends in fixed shares.")
    def government_buying(m: ConcreteModel, c: str) -> Relation:
        in_shares = settings.word("government_closure") == "fixed-saving-share"
        deflator = state_pays[c] / m.numeraire_level if in_shares else 1
        return m.government_demand[c] == m.government_scale * m.government_consumption[c] / deflator

    @m.Constraint(doc="The value of government consumption.")
    def government_outlay(m: ConcreteModel) -> Relation:
        return m.government_purchases == sum(state_pays[c] * m.government_demand[c] for c in base.government_demand)

    @m.Constraint(list(base.investment_demand), doc="Investment keeps fixed proportions, of quantities or of values.")
    def investment_buying(m: ConcreteModel, c: str) -> Relation:
        total = m.investment_value / investors_pay[c] if by_value else m.real_investment
        return m.investment_goods[c] == base.investment_demand[c] / investment * total

    @m.Constraint(doc="Investment is the sum of the goods that it buys.")
    def investment_total(m: ConcreteModel) -> Relation:
        if by_value and base.investment_demand:
            return m.real_investment == sum(m.investment_goods.values())
        return m.investment_value == sum(investors_pay[c] * m.investment_goods[c] for c in base.investment_demand)

    @m.Constraint(doc="Absorption is all spending at home.")
    def total_absorption(m: ConcreteModel) -> Relation:
        private = sum(m.household_spending.values())
        return m.absorption == private + m.government_purchases + m.investment_value + stock_value(m)

    @m.Constraint(doc="Investment with stock changes, as a share of absorption.")
    def investment_ratio(m: ConcreteModel) -> Relation:
        return m.investment_share * m.absorption == m.investment_value + stock_value(m)

    @m.Constraint(doc="Government consumption, as a share of absorption.")
    def government_ratio(m: ConcreteModel) -> Relation:
        return m.government_share * m.absorption == m.government_purchases


def refusals(m: ConcreteModel, base: Calibration, experiment: Experiment) -> Iterator[str]:
    for shock in experiment.shocks_to("government_consumption"):
        if not m.government_scale.fixed and not shock.index:
            yield (
                Message(
                    "{place}: under this closure the model sets government consumption, so it cannot be shocked. "
                    "Shock government_share (balanced) or government_saving_share (fixed-saving-share).",
                    place=shock.place,
                )
            )


BLOCK = Block(
    60,
    PARAMETERS,
    RESULTS,
    add_variables,
    add_equations,
    structural=("investment_demand",),
    growing=("government_consumption", "stock_change", "real_investment"),
    refusals=refusals,
)
