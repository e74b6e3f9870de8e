"""Who gets the income, and what households, firms and the government do with it."""

from collections import defaultdict

from pyomo.core import ConcreteModel, Constraint

from tarazu.economies.cge.base import Base, grouped
from tarazu.sam.roles import Role
from tarazu.solve.functions import Relation, Term


def at(variable: Term, *key: str) -> Term:
    """A member of an indexed variable, or zero where the SAM has no such flow."""
    return variable[key] if (key if len(key) > 1 else key[0]) in variable else 0


def tax_payments(m: ConcreteModel, b: Base) -> dict[Role, dict[str, Term]]:
    """What each account pays of each tax."""
    return {
        Role.ACTIVITY_TAX: {a: m.activity_tax_rate[a] * m.activity_price[a] * m.activity_output[a] for a in b.output},
        Role.VALUE_ADDED_TAX: {
            a: m.value_added_tax_rate[a] * m.value_added_price[a] * m.value_added[a] for a in b.value_added
        },
        Role.SALES_TAX: {c: m.sales_tax_rate[c] * m.price[c] * m.supply[c] for c in b.supply},
        Role.TARIFF: {
            c: m.tariff_rate[c] * m.exchange_rate * m.world_import_price[c] * m.import_volume[c] for c in b.imports
        },
        Role.EXPORT_TAX: {
            c: m.export_tax_rate[c] * m.exchange_rate * m.world_export_price[c] * m.export_volume[c] for c in b.exports
        },
        Role.FACTOR_TAX: {f: m.factor_tax_rate[f] * m.factor_income[f] for f in b.factors},
        Role.DIRECT_TAX: {i: m.direct_tax[i] for i in b.institutions},
    }


def factor_payments(m: ConcreteModel, b: Base) -> dict[tuple[str, str], Term]:
    """What each activity pays each factor. An operating loss is a fixed share of the value of output."""
    rent = sum(b.oil_rent.values())
    return (
        {pair: m.factor_rent[pair] * m.factor_demand[pair] for pair in b.factor_use}
        | {(f, a): v / b.output[a] * m.activity_price[a] * m.activity_output[a] for (f, a), v in b.losses.items()}
        | {(f, b.oil_activity): value / rent * m.oil_rent for f, value in b.oil_rent.items()}
    )


def shared_income(m: ConcreteModel, b: Base) -> dict[tuple[str, str], Term]:
    """What each account gets from factors and from households and firms, in base proportions."""
    return {(i, f): v / b.distributed[f] * m.distributed_income[f] for (i, f), v in b.factor_income.items()} | {
        (i, j): value / b.outlay[j] * m.outlay[j] for (i, j), value in b.transfers.items()
    }


def government_transfers(m: ConcreteModel, b: Base) -> Term:
    return m.cpi * sum(m.government_transfer.values()) + m.exchange_rate * at(m.to_abroad, b.government)


def add_incomes(m: ConcreteModel, b: Base) -> None:
    earnings, shares = grouped(factor_payments(m, b), 0), grouped(shared_income(m, b), 0)

    def receipts(i: str) -> Term:
        transfers = m.cpi * at(m.government_transfer, i) + m.exchange_rate * at(m.from_abroad, i)
        return sum(shares[i].values()) + transfers

    @m.Constraint(b.factors, doc="A factor earns from activities and from abroad.")
    def factor_earnings(m: ConcreteModel, f: str) -> Relation:
        return m.factor_income[f] == sum(earnings[f].values()) + m.exchange_rate * at(m.from_abroad, f)

    @m.Constraint(b.factors, doc="What tax, payments abroad and the state's oil revenue leave goes to the owners.")
    def factor_distribution(m: ConcreteModel, f: str) -> Relation:
        taken = m.exchange_rate * (at(m.to_abroad, f) + (m.oil_revenue if f == b.oil_capital else 0))
        return at(m.distributed_income, f) == (1 - m.factor_tax_rate[f]) * m.factor_income[f] - taken

    @m.Constraint(b.institutions, doc="Households and firms get factor income and transfers.")
    def private_income(m: ConcreteModel, i: str) -> Relation:
        return m.income[i] == receipts(i)

    @m.Constraint(b.institutions, doc="Direct tax is a rate on income.")
    def direct_taxation(m: ConcreteModel, i: str) -> Relation:
        return m.direct_tax[i] == (m.direct_tax_rate[i] + m.direct_tax_shift) * m.income[i]

    @m.Constraint(list(b.outlay), doc="Saving is a rate on income after tax.")
    def private_saving(m: ConcreteModel, i: str) -> Relation:
        return m.saving[i] == (m.saving_rate[i] + m.saving_shift) * (m.income[i] - m.direct_tax[i])

    @m.Constraint(b.institutions, doc="The rest, less transfers abroad, is consumed or given to others at home.")
    def private_budget(m: ConcreteModel, i: str) -> Relation:
        return at(m.outlay, i) == m.income[i] - m.direct_tax[i] - m.saving[i] - m.exchange_rate * at(m.to_abroad, i)

    @m.Constraint(doc="The government gets taxes, factor income, transfers and its part of the oil revenue.")
    def government_receipts(m: ConcreteModel) -> Relation:
        taxes = sum(tax for payments in tax_payments(m, b).values() for tax in payments.values())
        oil = m.exchange_rate * m.oil_budget if b.oil_good else 0
        return m.government_revenue == taxes + receipts(b.government) + oil

    @m.Constraint(doc="The government saves what it neither consumes nor transfers.")
    def government_budget(m: ConcreteModel) -> Relation:
        return m.government_saving == m.government_revenue - m.government_purchases - government_transfers(m, b)

    @m.Constraint(doc="Government saving, as a share of revenue.")
    def government_saving_ratio(m: ConcreteModel) -> Relation:
        return m.government_saving == m.government_saving_share * m.government_revenue if b.revenue else Constraint.Skip

    @m.Constraint(doc="Oil revenue is the value of oil exports, in foreign currency.")
    def oil_earnings(m: ConcreteModel) -> Relation:
        return m.oil_revenue == m.world_export_price[b.oil_good] * m.oil_exports if b.oil_good else Constraint.Skip

    @m.Constraint(doc="The budget gets the oil revenue, less deposits in the fund, plus what the fund pays out.")
    def oil_to_budget(m: ConcreteModel) -> Relation:
        return m.oil_budget == m.oil_revenue + m.fund_to_budget if b.oil_good else Constraint.Skip


def baskets(m: ConcreteModel, b: Base) -> dict[str, list[tuple[Term, Term, Term, Term]]]:
    """For each household and good: the price, the quantity, the subsistence quantity and the marginal share."""
    goods = defaultdict(list)
    for c, h in b.consumption:
        goods[h].append((m.price[c], m.household_demand[c, h], m.subsistence[c, h], m.marginal_share[c, h]))
    for key in b.home_consumption:
        a, c, h = key
        goods[h].append(
            (m.product_price[a, c], m.home_consumption[key], m.home_subsistence[key], m.home_marginal_share[key])
        )
    return goods


def add_consumption(m: ConcreteModel, b: Base) -> None:
    basket = baskets(m, b)

    @m.Constraint(list(b.spending), doc="Consumption takes its base share of a household's outlay.")
    def consumption_budget(m: ConcreteModel, h: str) -> Relation:
        return m.household_spending[h] == b.spending[h] / b.outlay[h] * m.outlay[h]

    @m.Constraint(list(b.spending), doc="Spare spending is what is left once subsistence is paid for.")
    def beyond_subsistence(m: ConcreteModel, h: str) -> Relation:
        needs = sum(price * least for price, _, least, _ in basket[h])
        return m.spare_spending[h] == m.household_spending[h] - needs

    @m.Constraint(list(b.consumption), doc="A household buys its subsistence, and a fixed share of spare spending.")
    def market_consumption(m: ConcreteModel, c: str, h: str) -> Relation:
        return (
            m.household_demand[c, h] == m.subsistence[c, h] + m.marginal_share[c, h] * m.spare_spending[h] / m.price[c]
        )

    @m.Constraint(list(b.home_consumption), doc="Home-made goods are chosen likewise, at the activity's own prices.")
    def own_consumption(m: ConcreteModel, a: str, c: str, h: str) -> Relation:
        extra = m.home_marginal_share[a, c, h] * m.spare_spending[h] / m.product_price[a, c]
        return m.home_consumption[a, c, h] == m.home_subsistence[a, c, h] + extra

    @m.Constraint(list(b.spending), doc="Real consumption is the basket at base prices.")
    def real_consumption(m: ConcreteModel, h: str) -> Relation:
        return m.consumption[h] == sum(quantity for _, quantity, _, _ in basket[h])
