"""Taxes and transfers that a script adds. Each enters the payer's and the receiver's budget, and the solved SAM."""

from collections.abc import Iterator, Sequence

from pyomo.core import ConcreteModel, Expression

from tarazu.economies.cge.equations.terms import Payment, PaymentKind
from tarazu.frame.additions import ScriptPayment
from tarazu.sam.matrix import Sam
from tarazu.sam.roles import FACTORS, GOODS, PRIVATE, PRODUCERS, Role
from tarazu.support.messages import Message
from tarazu.support.text import suggest

_RECEIVERS = PRIVATE | {Role.GOVERNMENT, Role.WORLD}
_PAYERS = _RECEIVERS | FACTORS


def payment_faults(sam: Sam, payment: ScriptPayment) -> Iterator[Message]:
    """Why the model has no place for this payment, if it has none."""
    for account, roles in ((payment.payer, _PAYERS), (payment.receiver, _RECEIVERS)):
        possible = [name for name, role in sam.roles.items() if role in roles]
        if account == payment.payer and sam.roles.get(account) in PRODUCERS | GOODS:
            yield Message(
                "A tax on {account} changes a price. Free activity_tax_rate, sales_tax_rate or user_tax_rate "
                "instead, and add an equation that sets it.",
                account=account,
            )
        elif account not in possible:
            yield Message(
                "{account} cannot take that side of a payment. {suggestion}",
                account=account,
                suggestion=suggest(account, possible),
            )
    if payment.payer == payment.receiver:
        yield Message("{account} would pay itself. Name another receiver.", account=payment.payer)


def add_own_payments(m: ConcreteModel, payments: Sequence[ScriptPayment]) -> None:
    """Makes room for each payment before any budget is written. The script's formula then takes the place of zero."""
    taxes = []
    for name, payer, receiver in payments:
        m.add_component(name, Expression(expr=0))
        is_tax = receiver == m.government_account and payer != m.world_account
        m.terms.payments.append(
            Payment(receiver, payer, m.component(name), PaymentKind.OWN_LINE if is_tax else PaymentKind.TRANSFER)
        )
        if is_tax:
            taxes.append(m.component(name))
    if taxes:
        m.add_component("added_taxes", Expression(expr=sum(taxes)))
