"""Who gets the income, and what households, firms and the government do with it."""

from collections.abc import Iterator
from dataclasses import replace

from pyomo.core import ConcreteModel, Constraint

from tarazu.economies.cge.base import Calibration, grouped
from tarazu.economies.cge.block import BY_FACTOR, TAX, Block, Payments, from_sam
from tarazu.economies.cge.cells import Flow
from tarazu.economies.cge.flows import (
    factor_payments,
    government_transfers,
    or_zero,
    paid_by,
    received_by,
    shared_income,
)
from tarazu.economies.cge.given import GivenValues
from tarazu.frame.experiment import Experiment
from tarazu.frame.parameters import Range, Settings, choice, declare
from tarazu.frame.units import BALANCE, FOREIGN, RATE, VALUE, VOLUME, quantities
from tarazu.frame.variables import add_given, balance, level
from tarazu.sam.matrix import Sam
from tarazu.sam.roles import TAXES, Role
from tarazu.solve.functions import Relation, Term
from tarazu.support.messages import Message, Note, Severity
from tarazu.support.text import amount, some


def _paid_by_government(sam: Sam) -> list[str]:
    return sam.partners(Role.GOVERNMENT, paying=True)


def _paid_by_world(sam: Sam) -> list[str]:
    return sam.partners(Role.WORLD, paying=True)


def _paying_world(sam: Sam) -> list[str]:
    return sam.partners(Role.WORLD, paying=False)


PARAMETERS = declare(
    choice(
        "quota_owner",
        Message("Who gets the rents of quotas and of the official rate"),
        "government",
        "<owner>",
    ),
    from_sam("factor_tax_rate", TAX, RATE, BY_FACTOR, Message("Factor tax rate")),
    from_sam("direct_tax_rate", TAX, RATE, ("institution",), Message("Direct tax rate")),
    from_sam("saving_rate", Range(-5, 1), RATE, ("institution",), Message("Saving rate")),
    replace(
        from_sam("government_transfer", Range(), VOLUME, ("account",), Message("Transfers from the government")),
        present_in=_paid_by_government,
    ),
    replace(
        from_sam("from_abroad", Range(), FOREIGN, ("account",), Message("Receipts from abroad")),
        present_in=_paid_by_world,
    ),
    replace(
        from_sam("to_abroad", Range(), FOREIGN, ("account",), Message("Payments abroad")),
        present_in=_paying_world,
    ),
    from_sam("government_saving", Range(), BALANCE, (), Message("Government saving")),
    from_sam(
        "government_saving_share",
        Range(-5, 1),
        RATE,
        (),
        Message("Government saving, as a share of revenue"),
    ),
    from_sam(
        "direct_tax_shift",
        Range(-1, 1),
        RATE,
        (),
        Message("Points added to all direct tax rates"),
    ),
    from_sam("saving_shift", Range(-1, 1), RATE, (), Message("Points added to all saving rates")),
)


RESULTS = quantities(
    VALUE,
    government_revenue=Message("Government revenue"),
    factor_income=Message("Factor income"),
    distributed_income=Message("Factor income paid to owners"),
    income=Message("Income"),
    direct_tax=Message("Direct tax"),
    outlay=Message("Consumption and transfers at home"),
) | quantities(BALANCE, saving=Message("Saving"))


_ANOTHER_RATE = Message("{shocked} does not move what {account} collects from {payers}. That is part of {rate}.")
_NO_RENT = Message("quota_owner has no effect without import_quota or official_leakage.")
_OWN_PAYMENTS = Note(
    "What these accounts pay themselves counts in their income, and in the base of their taxes: {names}. To "
    "leave it out, empty those cells on the diagonal.",
    Severity.DETAIL,
)


def add_variables(m: ConcreteModel, base: Calibration, settings: Settings) -> None:
    m.government_revenue = balance(base.revenue)
    m.government_saving = balance(base.saving[base.government])
    m.government_saving_share = balance(base.saving[base.government] / (base.revenue or 1))
    m.factor_income = balance({f: base.income[f] for f in base.factors})
    m.distributed_income = balance(base.distributed)
    m.income = level({i: base.income[i] for i in base.institutions})
    m.direct_tax = balance({i: base.paid(Role.DIRECT_TAX, i) for i in base.institutions})
    m.saving = balance({i: base.saving[i] for i in base.institutions})
    m.outlay = balance(base.outlay)
    add_given(
        m,
        saving_shift=0.0,
        direct_tax_shift=0.0,
        factor_tax_rate=base.rates(Role.FACTOR_TAX, {f: base.income[f] for f in base.factors}),
        direct_tax_rate=base.rates(Role.DIRECT_TAX, {i: base.income[i] for i in base.institutions}),
        saving_rate={i: base.saving[i] / (base.income[i] - base.paid(Role.DIRECT_TAX, i) or 1) for i in base.outlay},
    )
    m.typical_size |= {
        "government_revenue": 1e-3 * base.gdp,
        "government_saving": 0.1 * base.gdp,
        "government_saving_share": 1.0,
    } | {name: [abs(base.income[i]) for i in base.institutions] for name in ("saving", "direct_tax")}
    # Empty cells are there too, so that a scenario can bring in a transfer that the SAM lacks.
    with_abroad = [*base.institutions, *filter(None, [base.government])] if base.world else []
    for name, cells, possible in (
        ("government_transfer", base.government_transfers, base.institutions if base.government else []),
        ("from_abroad", base.from_world, with_abroad),
        ("to_abroad", base.to_world, with_abroad),
    ):
        amounts = cells | {account: 0.0 for account in possible if account not in cells}
        add_given(m, **{name: amounts})
        m.typical_size[name] = [abs(value) or 1e-3 * base.gdp for value in amounts.values()]


def payments(m: ConcreteModel, base: Calibration) -> Payments:
    for i, transfer in m.government_transfer.items():
        yield i, base.government, m.cpi * transfer


def add_equations(m: ConcreteModel, base: Calibration, settings: Settings) -> None:
    earnings, shares = grouped(factor_payments(m, base), 0), grouped(shared_income(m, base), 0)

    def receipts(i: str) -> Term:
        transfers = received_by(m, i) + m.exchange_rate * or_zero(m.from_abroad, i)
        return sum(shares[i].values()) + transfers

    @m.Constraint(base.factors, doc="A factor earns from activities and from abroad.")
    def factor_earnings(m: ConcreteModel, f: str) -> Relation:
        return m.factor_income[f] == sum(earnings[f].values()) + m.exchange_rate * or_zero(m.from_abroad, f)

    @m.Constraint(base.factors, doc="What tax, payments abroad and the state's oil revenue leave goes to the owners.")
    def factor_distribution(m: ConcreteModel, f: str) -> Relation:
        taken = m.exchange_rate * (or_zero(m.to_abroad, f) + (m.oil_revenue if f == base.oil_capital else 0))
        return or_zero(m.distributed_income, f) == (1 - m.factor_tax_rate[f]) * m.factor_income[f] - taken - paid_by(
            m, f
        )

    @m.Constraint(base.institutions, doc="Households and firms get factor income and transfers.")
    def private_income(m: ConcreteModel, i: str) -> Relation:
        return m.income[i] == receipts(i)

    @m.Constraint(base.institutions, doc="Direct tax is a rate on income.")
    def direct_taxation(m: ConcreteModel, i: str) -> Relation:
        return m.direct_tax[i] == (m.direct_tax_rate[i] + m.direct_tax_shift) * m.income[i]

    @m.Constraint(list(base.outlay), doc="Saving is a rate on income after tax.")
    def private_saving(m: ConcreteModel, i: str) -> Relation:
        return m.saving[i] == (m.saving_rate[i] + m.saving_shift) * (m.income[i] - m.direct_tax[i])

    @m.Constraint(base.institutions, doc="The rest, less transfers abroad, is consumed or given to others at home.")
    def private_budget(m: ConcreteModel, i: str) -> Relation:
        transfers = paid_by(m, i) + m.exchange_rate * or_zero(m.to_abroad, i)
        return or_zero(m.outlay, i) == m.income[i] - m.direct_tax[i] - m.saving[i] - transfers

    @m.Constraint(doc="The government gets taxes, factor income, transfers and its part of the oil revenue.")
    def government_receipts(m: ConcreteModel) -> Relation:
        taxes = sum(tax for payments in m.taxes.values() for tax in payments.values())
        oil = m.exchange_rate * m.oil_budget if base.oil_good else 0
        return m.government_revenue == taxes + receipts(base.government) + oil

    @m.Constraint(doc="The government saves what it neither consumes nor transfers.")
    def government_budget(m: ConcreteModel) -> Relation:
        return m.government_saving == m.government_revenue - m.government_purchases - government_transfers(m, base)

    @m.Constraint(doc="Government saving, as a share of revenue.")
    def government_saving_ratio(m: ConcreteModel) -> Relation:
        return (
            m.government_saving == m.government_saving_share * m.government_revenue if base.revenue else Constraint.Skip
        )


def _rate_of(tax: Role) -> str:
    return tax.value.replace(" ", "_").replace("-", "_") + "_rate"


def refusals(m: ConcreteModel, base: Calibration, experiment: Experiment) -> Iterator[str]:
    for shock in experiment.shocks:
        if shock.name.endswith(("tax_rate", "tariff_rate", "carbon_price")) and not base.government:
            yield Message(
                "{place}: this SAM has no government to collect {shock}.", place=shock.place, shock=shock.name
            )


def notes(base: Calibration, experiment: Experiment) -> Iterator[Message]:
    own = {i: value for (i, j), value in (base.transfers | base.cells[Flow.GOVERNMENT_TRANSFER]).items() if i == j}
    if large := [
        f"{i} ({amount(value)})" for i, value in own.items() if value > 0.01 * base.income.get(i, base.revenue)
    ]:
        yield _OWN_PAYMENTS.format(names=some(large))
    used = experiment.names | experiment.mentioned
    if "quota_owner" in used and used.isdisjoint(("import_quota", "official_leakage")):
        yield _NO_RENT
    # Who pays decides which rate a tax is: a VAT that commodities pay is a sales tax.
    moved = {change.name for change in (*experiment.shocks, *experiment.releases)}
    for account in base.having(TAXES):
        if (shocked := _rate_of(base.sam.roles[account])) in moved:
            for tax in sorted(tax for tax in TAXES if _rate_of(tax) not in moved):
                if payers := some(payer for receiver, payer in base.cells[tax] if receiver == account):
                    yield _ANOTHER_RATE.format(shocked=shocked, account=account, payers=payers, rate=_rate_of(tax))


def follow_trends(given: GivenValues, base: Calibration) -> None:
    given["government_saving"] *= given.price_level


BLOCK = Block(
    40,
    PARAMETERS,
    RESULTS,
    add_variables,
    add_equations,
    payments,
    structural=("quota_owner",),
    growing=("government_transfer", "from_abroad", "to_abroad", "government_saving"),
    indexed=("government_saving",),
    follow_trends=follow_trends,
    shifted={"direct_tax_rate": "direct_tax_shift", "saving_rate": "saving_shift"},
    refusals=refusals,
    notes=notes,
)
