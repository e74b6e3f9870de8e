"""The markets for goods, factors and foreign exchange."""

from collections.abc import Iterator

import numpy as np
from pyomo.core import ConcreteModel, Constraint, Expression

from tarazu.economies.cge.base import Calibration, grouped
from tarazu.economies.cge.block import BY_FACTOR, Block, from_sam
from tarazu.economies.cge.flows import (
    export_value,
    factor_closure,
    fund_inflow,
    import_value,
    or_zero,
    received_by,
    shared_income,
    stock_value,
)
from tarazu.economies.cge.given import GivenValues
from tarazu.economies.cge.stiffness import on_loan
from tarazu.frame.experiment import Experiment
from tarazu.frame.parameters import POSITIVE, Range, Settings, declare
from tarazu.frame.units import FOREIGN, INDEX, PRICE, RATE, VALUE, VOLUME, quantities
from tarazu.frame.variables import add_given, balance, price
from tarazu.sam.roles import Role
from tarazu.solve.functions import Relation, Term
from tarazu.support.messages import Message, Note, Severity
from tarazu.support.text import some

PARAMETERS = declare(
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


RESULTS = (
    quantities(PRICE, factor_price=Message("Factor price"))
    | quantities(VALUE, total_saving=Message("Total saving"))
    | quantities(RATE, factor_lent=Message("Share of a specific factor that is lent"))
    | quantities(RATE, walras_gap=Message("Gap in the market that is not imposed"))
)
_ON_LOAN = Note(
    "These activities have next to no other factor, and buyers who cannot turn elsewhere, so a fixed stock would "
    "have no sensible rent: {names}. They hire it at its mean rent. To fix it all the same, set factor_closure = "
    "specific.",
    Severity.DETAIL,
)


def add_variables(m: ConcreteModel, base: Calibration, settings: Settings) -> None:
    specific = [f for f in base.factor_supply if factor_closure(base, settings, f) == "specific"]
    m.exchange_rate = price()
    m.factor_price = price(base.factor_supply)
    m.real_factor_price = price(base.factor_supply)
    add_given(
        m,
        foreign_saving=base.saving[base.world],
        factor_supply=base.factor_supply,
        factor_allocation={(f, a): v / base.factor_supply[f] for (f, a), v in base.factor_use.items() if f in specific},
    )
    m.typical_size["foreign_saving"] = 0.1 * base.gdp
    if borrowers := on_loan(base, settings):
        m.factor_lent = balance(dict.fromkeys(sorted({f for f, _ in borrowers}), 0.0))


def add_equations(m: ConcreteModel, base: Calibration, settings: Settings) -> None:
    buyers, margins = grouped(m.terms.purchases, 0), grouped(base.margin_inputs, 0)
    employers = grouped(base.factor_use, 0)
    closure = {f: factor_closure(base, settings, f) for f in base.factor_supply}
    borrowers = on_loan(base, settings)
    lenders = sorted({f for f, _ in borrowers})
    # Without investment, savings cannot be the market that Walras's law drops; the largest good's is.
    dropped = "" if base.investment_demand else max(base.supply, key=base.supply.__getitem__)

    def demand(c: str) -> Term:
        services = sum(value / base.margin_use[t] * m.margin_use[t] for t, value in margins[c].items())
        return sum(buyers[c].values()) + services + or_zero(m.stock_change, c) + or_zero(m.re_exports, c)

    @m.Constraint([c for c in base.priced if c != dropped], doc="The supply of each good meets its demand.")
    def goods_market(m: ConcreteModel, c: str) -> Relation:
        return or_zero(m.supply, c) == demand(c)

    @m.Constraint(list(base.factor_use), doc="A mobile factor earns one price everywhere; a specific one stays put.")
    def factor_mobility(m: ConcreteModel, f: str, a: str) -> Relation:
        if closure[f] == "specific" and (f, a) not in borrowers:
            kept = 1 - m.factor_lent[f] if f in lenders else 1
            return m.factor_demand[f, a] == m.factor_allocation[f, a] * m.factor_supply[f] * kept
        return m.factor_rent[f, a] == m.factor_price[f]

    if lenders:

        @m.Constraint(lenders, doc="What some activities borrow of a specific factor, the others lend.")
        def factor_lending(m: ConcreteModel, f: str) -> Relation:
            owned = m.factor_supply[f] * sum(m.factor_allocation[f, a] for a in employers[f])
            return sum(m.factor_demand[f, a] for a in employers[f]) == owned

    @m.Constraint(
        list(base.factor_supply), doc="A mobile factor's market clears; a specific one's price is its mean rent."
    )
    def factor_market(m: ConcreteModel, f: str) -> Relation:
        employed = sum(m.factor_demand[f, a] for a in employers[f])
        if closure[f] == "specific":
            return m.factor_price[f] * employed == sum(
                m.factor_rent[f, a] * m.factor_demand[f, a] for a in employers[f]
            )
        return m.terms.employment[f] == employed

    @m.Constraint(list(base.factor_supply), doc="A factor's real price is its price over the CPI.")
    def factor_purchasing_power(m: ConcreteModel, f: str) -> Relation:
        return m.real_factor_price[f] * m.cpi == m.factor_price[f]

    @m.Constraint(doc="Exports, transfers, the fund's flows and foreign saving pay for imports and transfers abroad.")
    def balance_of_payments(m: ConcreteModel) -> Relation:
        if not base.world:
            return Constraint.Skip
        received = sum(m.from_abroad.values()) + fund_inflow(m, base) + m.foreign_saving - sum(m.to_abroad.values())
        return export_value(m, base) + m.exchange_rate * received == import_value(m, base) + received_by(m, base.world)

    retained = sum(value for (i, _), value in shared_income(m, base).items() if i == base.investment)
    from_abroad = m.exchange_rate * (m.foreign_saving + (m.fund_lending if base.oil_good else 0))
    m.total_saving = Expression(expr=sum(m.saving.values()) + retained + m.government_saving + from_abroad)
    gap = m.total_saving - m.investment_value - stock_value(m)
    if dropped:
        gap = m.price[dropped] * (m.supply[dropped] - demand(dropped))
    m.walras_gap = Expression(expr=gap / m.absorption)


def follow_trends(given: GivenValues, base: Calibration) -> None:
    is_labour = [base.sam.roles[f] is Role.LABOUR for (f,) in given.keys("factor_supply")]
    given["factor_supply"] *= np.where(is_labour, given.population, 1.0)
    given["exchange_rate"] *= given.price_level


def notes(base: Calibration, experiment: Experiment) -> Iterator[Message]:
    if borrowers := on_loan(base, experiment.settings):
        yield _ON_LOAN.format(names=some(f"{a} ({f})" for f, a in base.factor_use if (f, a) in borrowers))


BLOCK = Block(
    70,
    PARAMETERS,
    RESULTS,
    add_variables,
    add_equations,
    growing=("foreign_saving",),
    follow_trends=follow_trends,
    notes=notes,
)
