"""Payments and values that several blocks need, as expressions of the model's variables."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass, field

from pyomo.core import ConcreteModel

from tarazu.economies.cge.base import EXPORTS, HOME, IMPORTS, Calibration
from tarazu.economies.cge.cells import Flow
from tarazu.frame.parameters import Settings
from tarazu.sam.roles import Role
from tarazu.solve.functions import Term


@dataclass
class Terms:
    """Expressions in several blocks' equations, which an optional block may amend. A model has them as `m.terms`."""

    purchases: dict[tuple[str, str], Term]
    """By good and buyer, in units whose price is `price`."""
    prices_abroad: dict[str, Term]
    """What exports fetch, in foreign currency."""
    employment: dict[str, Term]
    productivity: Term = 1
    """A multiplier on every activity's own."""
    surcharges: dict[tuple[str, str], Term] = field(default_factory=dict)
    """By good and buyer: a tax on each unit, beyond what the SAM's rate gives."""
    import_taxes: dict[str, Term] = field(default_factory=dict)
    """Rates on the value of imports, beside the tariff."""
    import_rents: dict[str, Term] = field(default_factory=dict)
    """Such rates that are no tax. Their block pays them out."""

    def surcharge(self, pair: tuple[str, str], amount: Term) -> None:
        self.surcharges[pair] = self.surcharges.get(pair, 0) + amount


def or_zero(variable: Term, *key: str) -> Term:
    """A member of an indexed variable, or zero where the SAM has no such flow."""
    return variable[key] if (key if len(key) > 1 else key[0]) in variable else 0


def factor_closure(base: Calibration, settings: Settings, factor: str) -> str:
    usual = "mobile" if base.sam.roles[factor] is Role.LABOUR else "specific"
    return settings.word("factor_closure", (factor,)) or usual


def buyer_price(m: ConcreteModel, base: Calibration, c: str, buyer: str) -> Term:
    """An index of what one buyer pays for a good, or, in some SAMs, for the margins on its inputs."""
    if (c, buyer) in m.terms.surcharges:
        return m.price[c] + m.terms.surcharges[c, buyer] / base.markup(buyer)
    return m.margin_price[c] if c in base.margin_accounts else m.price[c]


def purchases(m: ConcreteModel, base: Calibration) -> dict[tuple[str, str], Term]:
    """What activities, households, the government and investors buy of each good, in units whose price is `price`."""
    final = (
        dict(m.household_demand.items())
        | {(c, base.government): quantity for c, quantity in m.government_demand.items()}
        | {(c, base.investment): quantity for c, quantity in m.investment_goods.items()}
    )
    return {(c, a): v / base.intermediate_use[a] * m.intermediate_use[a] for (c, a), v in base.intermediate.items()} | {
        (c, buyer): quantity / base.markup(buyer) for (c, buyer), quantity in final.items()
    }


def purchase_taxes(m: ConcreteModel, base: Calibration) -> dict[str, Term]:
    """What each buyer pays beyond `price`."""
    paid = defaultdict(list)
    for (c, buyer), quantity in m.terms.purchases.items() if base.purchase_tax or m.terms.surcharges else ():
        usual = (base.markup(buyer) - 1) * m.price[c] if buyer in base.purchase_tax else 0
        if buyer in base.purchase_tax or (c, buyer) in m.terms.surcharges:
            paid[buyer].append((usual + m.terms.surcharges.get((c, buyer), 0)) * quantity)
    return {buyer: sum(parts) for buyer, parts in paid.items()}


def margin_bearers(m: ConcreteModel, base: Calibration) -> dict[Role, tuple[Term, dict[str, float]]]:
    """For each kind of margin, the quantities that bear it, now and in the base."""
    return {
        HOME: (m.home_sales, base.home_sales),
        IMPORTS: (m.import_volume, base.imports),
        EXPORTS: (m.export_volume, base.exports),
    }


def imports_at_border(m: ConcreteModel, c: str) -> Term:
    return m.exchange_rate * m.world_import_price[c] * m.import_volume[c]


def quota_owner(base: Calibration, settings: Settings) -> str:
    owner = settings.word("quota_owner")
    return owner if owner in base.institutions else base.government


def value_added_nest(m: ConcreteModel, base: Calibration, a: str) -> tuple[float, Term, Term]:
    """What an activity sets against its intermediates: the base value, the quantity and the price."""
    if a in base.fuel_use:
        return (
            base.value_added.get(a, 0.0) + base.fuel_use[a],
            m.value_added_and_fuel[a],
            m.value_added_and_fuel_price[a],
        )
    return base.value_added[a], m.value_added[a], m.value_added_price[a]


def tax_payments(m: ConcreteModel, base: Calibration) -> dict[Role | Flow, dict[str, Term]]:
    """What each account pays of each tax."""
    return {
        Role.ACTIVITY_TAX: {
            a: m.activity_tax_rate[a] * m.activity_price[a] * m.activity_output[a] for a in base.output
        },
        Role.VALUE_ADDED_TAX: {
            a: m.value_added_tax_rate[a] * m.value_added_price[a] * m.value_added[a] for a in base.value_added
        },
        Role.SALES_TAX: {c: m.sales_tax_rate[c] * m.price[c] * m.supply[c] for c in base.supply},
        Role.TARIFF: {c: m.tariff_rate[c] * imports_at_border(m, c) for c in base.imports},
        Flow.IMPORT_CHARGE: {c: rate * imports_at_border(m, c) for c, rate in m.terms.import_taxes.items()},
        Role.EXPORT_TAX: {
            c: m.export_tax_rate[c] * m.exchange_rate * m.terms.prices_abroad[c] * m.export_volume[c]
            for c in base.exports
        },
        Flow.PURCHASE_TAX: purchase_taxes(m, base),
        Role.FACTOR_TAX: {f: m.factor_tax_rate[f] * m.factor_income[f] for f in base.factors},
        Role.DIRECT_TAX: {i: m.direct_tax[i] for i in base.institutions},
    }


def factor_payments(m: ConcreteModel, base: Calibration) -> dict[tuple[str, str], Term]:
    """What each activity pays each factor. An operating loss is a fixed share of the value of output."""
    rent = sum(base.oil_rent.values())
    return (
        {pair: m.factor_rent[pair] * m.factor_demand[pair] for pair in base.factor_use}
        | {(f, a): v / base.output[a] * m.activity_price[a] * m.activity_output[a] for (f, a), v in base.losses.items()}
        | {(f, base.oil_activity): value / rent * m.oil_rent for f, value in base.oil_rent.items()}
    )


def shared_income(m: ConcreteModel, base: Calibration) -> dict[tuple[str, str], Term]:
    """What each account gets from factors and from households and firms, in base proportions."""
    return {(i, f): v / base.distributed[f] * m.distributed_income[f] for (i, f), v in base.factor_income.items()} | {
        (i, j): value / base.outlay[j] * m.outlay[j] for (i, j), value in base.transfers.items()
    }


def baskets(m: ConcreteModel, base: Calibration) -> dict[str, list[tuple[Term, Term, Term, Term]]]:
    """For each household and good: the price, the quantity, the subsistence quantity and the marginal share."""
    goods = defaultdict(list)
    for c, h in base.consumption:
        goods[h].append(
            (buyer_price(m, base, c, h), m.household_demand[c, h], m.subsistence[c, h], m.marginal_share[c, h])
        )
    for key in base.home_consumption:
        a, c, h = key
        goods[h].append(
            (m.product_price[a, c], m.home_consumption[key], m.home_subsistence[key], m.home_marginal_share[key])
        )
    return goods


def received_by(m: ConcreteModel, account: str, payers: Collection[str] | None = None) -> Term:
    """The blocks' payments to an account."""
    return sum(v for receiver, payer, v in m.payments if receiver == account and (payers is None or payer in payers))


def paid_by(m: ConcreteModel, account: str) -> Term:
    return sum(value for _, payer, value in m.payments if payer == account)


def government_transfers(m: ConcreteModel, base: Calibration) -> Term:
    return paid_by(m, base.government) + m.exchange_rate * or_zero(m.to_abroad, base.government)


def stock_value(m: ConcreteModel) -> Term:
    return sum(m.price[c] * change for c, change in m.stock_change.items())


def export_value(m: ConcreteModel, base: Calibration) -> Term:
    """In home currency. Re-exports are bought on the home market."""
    own = sum(m.terms.prices_abroad[c] * m.export_volume[c] for c in base.exports)
    return m.exchange_rate * own + sum(m.price[c] * m.re_exports[c] for c in base.re_exports)


def import_value(m: ConcreteModel, base: Calibration) -> Term:
    return m.exchange_rate * sum(m.world_import_price[c] * m.import_volume[c] for c in base.imports)


def fund_inflow(m: ConcreteModel, base: Calibration) -> Term:
    """The foreign currency that the oil fund brings home, net."""
    return m.fund_to_budget + m.fund_lending if base.oil_good else 0
