"""The terms that stand in several equations, and through which an extension changes them."""

from dataclasses import dataclass, field
from enum import Enum, auto
from typing import NamedTuple

from pyomo.core import ConcreteModel

from tarazu.economies.cge.calibration.cells import Flow
from tarazu.sam.roles import Role
from tarazu.solve.functions import Term


class PaymentKind(Enum):
    """Where the government's accounts show a payment that it receives."""

    TRANSFER = auto()
    PROPERTY_INCOME = auto()
    OWN_LINE = auto()
    """The extension that brings the payment also reports it."""


class Payment(NamedTuple):
    """A payment between two accounts, in home currency. It enters both budgets, and the solved SAM."""

    receiver: str
    payer: str
    value: Term
    kind: PaymentKind = PaymentKind.TRANSFER


@dataclass
class Terms:
    """A model has these as `m.terms`. An extension changes them before any equation is written."""

    value_added: dict[str, Term]
    """What each activity sets against its intermediates."""
    value_added_price: dict[str, Term]
    """The price of that."""
    purchases: dict[tuple[str, str], Term]
    """What each buyer takes of each good, by good and buyer, in units whose price is `price`."""
    factor_payments: dict[tuple[str, str], Term]
    """What each activity pays each factor, by factor and activity."""
    factor_offers: dict[tuple[str, str], Term]
    """What each activity offers a factor that is free to move, by factor and activity."""
    factor_allocation: dict[tuple[str, str], Term]
    """Each activity's share of a specific factor."""
    factor_use: dict[tuple[str, str], Term]
    """How much of a factor's supply each activity takes up."""
    prices_abroad: dict[str, Term]
    """What each export fetches, in foreign currency."""
    employment: dict[str, Term]
    """How much of each mobile factor is at work."""
    ownership_share: dict[tuple[str, str], Term]
    """Each owner's share of a factor's distributed income, by owner and factor."""
    transfer_share: dict[tuple[str, str], Term]
    """Each transfer's share of the outlay of its payer, by receiver and payer."""
    private_investment: Term
    """The part of real investment that is shared among the activities."""
    payments: list[Payment]
    directed_capital: dict[tuple[str, str], Term] = field(default_factory=dict)
    """New capital that goes to one use alone, beside its share of `private_investment`."""
    payroll_tax_rates: dict[tuple[str, str], Term] = field(default_factory=dict)
    """The rates that employers pay on top of a factor's rent, by factor and activity."""
    budget_investment: list[Term] = field(default_factory=list)
    """The parts of real investment for which the budget pays."""
    productivity: Term = 1
    """A multiplier on every activity's own productivity."""
    surcharges: dict[tuple[str, str], Term] = field(default_factory=dict)
    """A tax on each unit that is bought, beyond what the SAM's rate gives, by good and buyer."""
    import_taxes: dict[str, Term] = field(default_factory=dict)
    """Tax rates on the value of imports, beside the tariff."""
    import_rents: dict[str, Term] = field(default_factory=dict)
    """Rates on the value of imports that are no tax. Their extension pays them to someone."""
    taxes: dict[Role | Flow, dict[str, Term]] = field(default_factory=dict)
    """What each account pays of each tax. This is worked out last, from the other terms."""

    def add_surcharge(self, c: str, buyer: str, per_unit: Term) -> None:
        self.surcharges[c, buyer] = self.surcharges.get((c, buyer), 0) + per_unit


def standard_terms(m: ConcreteModel) -> Terms:
    government, investment = m.government_account, m.investment_account
    intermediates = {(c, a): share * m.intermediate_use[a] for (c, a), share in m.input_coefficient.items()}
    final_demand = (
        dict(m.household_demand.items())
        | {(c, government): m.government_demand[c] for c in m.government_goods}
        | {(c, investment): m.investment_goods[c] for c in m.capital_goods}
    )
    # Final demand is measured at the buyer's own base prices, which include its tax.
    before_tax = {(c, buyer): bought / m.base_markup[buyer] for (c, buyer), bought in final_demand.items()}
    earnings = {(f, a): m.factor_rent[f, a] * m.factor_demand[f, a] for f, a in m.factor_uses}
    losses = {(f, a): m.loss_share[f, a] * m.activity_price[a] * m.activity_output[a] for f, a in m.operating_losses}
    return Terms(
        value_added=dict(m.value_added.items()),
        value_added_price=dict(m.value_added_price.items()),
        purchases=intermediates | before_tax,
        factor_payments=earnings | losses,
        factor_offers={(f, a): m.factor_price[f] for f, a in m.factor_uses},
        factor_allocation=dict(m.factor_allocation.items()),
        factor_use=dict(m.factor_demand.items()),
        prices_abroad=dict(m.world_export_price.items()),
        employment=dict(m.factor_supply.items()),
        ownership_share=dict(m.ownership_share.items()),
        transfer_share=dict(m.transfer_share.items()),
        private_investment=m.real_investment,
        payments=[Payment(i, government, m.cpi * m.government_transfer[i]) for i in m.transfer_receivers],
    )


def market_price(m: ConcreteModel, c: str) -> Term:
    """The price of a good. In some SAMs an activity also buys the margins on its inputs, as if they were goods."""
    return m.price[c] if c in m.price else m.margin_price[c]


def buyer_price(m: ConcreteModel, c: str, buyer: str) -> Term:
    """An index of what one buyer pays for a good."""
    if (c, buyer) in m.terms.surcharges:
        return m.price[c] + m.terms.surcharges[c, buyer] / m.base_markup[buyer]
    return market_price(m, c)


def hiring_cost(m: ConcreteModel, f: str, a: str) -> Term:
    """What a unit of a factor costs an activity."""
    if (f, a) in m.terms.payroll_tax_rates:
        return (1 + m.terms.payroll_tax_rates[f, a]) * m.factor_rent[f, a]
    return m.factor_rent[f, a]


def investment_price(m: ConcreteModel) -> Term:
    """What a unit of real investment costs."""
    return m.investment_value / m.real_investment


def imports_at_border(m: ConcreteModel, c: str) -> Term:
    return m.exchange_rate * m.world_import_price[c] * m.import_volume[c]


def exports_at_border(m: ConcreteModel, c: str) -> Term:
    return m.exchange_rate * m.terms.prices_abroad[c] * m.export_volume[c]


def received_by(m: ConcreteModel, account: str, kind: PaymentKind | None = None) -> Term:
    """The sum of the payments to an account, or of those of one kind."""
    own = [payment for payment in m.terms.payments if payment.receiver == account]
    return sum(payment.value for payment in own if kind in (None, payment.kind))


def paid_by(m: ConcreteModel, account: str) -> Term:
    """The sum of the payments by an account."""
    return sum(payment.value for payment in m.terms.payments if payment.payer == account)
