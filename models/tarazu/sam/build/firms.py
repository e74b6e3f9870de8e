"""Firms, which save the capital income that households' own saving rates do not need."""

from collections.abc import Sequence

import numpy as np

from tarazu.sam.build.draft import DIRECT_TAX, FIRMS, GOVERNMENT, SamDraft
from tarazu.sam.build.national import NationalFigure
from tarazu.support.arrays import Floats
from tarazu.support.errors import InputError
from tarazu.support.messages import Message
from tarazu.support.text import amount, some

_TAX_ABOVE_INCOME = Message(
    "{place}: firms pay {tax} in tax, and earn {income}. Give them a capital_share that covers it."
)
_NO_RATE = Message(
    "{place}: saving_rate is missing for {households}. Give every household's, or add a row with an empty index."
)
_TOO_MUCH_INCOME = Message(
    "{place}: {households} would save more than saving_rate says, by {excess} of income in all. Give more of the "
    "capital income to firms, in a row such as: capital_share, firms, 0.5"
)
_TOO_LITTLE_INCOME = Message(
    "{place}: these saving rates need {needed} more income than households earn, and firms have {available} to pay "
    "out. Lower the rates."
)
_ROUNDING = 1e-9


def tax_firms(draft: SamDraft, taxes: Sequence[NationalFigure]) -> None:
    for tax in taxes:
        if tax.account != FIRMS:
            continue
        income = draft.received(FIRMS)
        if tax.value > income or not income:
            raise InputError(_TAX_ABOVE_INCOME.format(place=tax.place, tax=amount(tax.value), income=amount(income)))
        draft.add(DIRECT_TAX, FIRMS, tax.value)
        draft.add(GOVERNMENT, DIRECT_TAX, tax.value)


def income_needed(draft: SamDraft, homes: list[str], saving_rates: Sequence[NationalFigure]) -> Floats:
    """How much more income each household needs, to save its rate of what direct tax leaves, as in the CGE."""
    rates = {figure.account: figure.value for figure in saving_rates}
    if "" not in rates and (missing := some(h for h in homes if h not in rates)):
        raise InputError(_NO_RATE.format(place=saving_rates[0].place, households=missing))
    needed = []
    for h in homes:
        tax = draft.cells.get((DIRECT_TAX, h), 0.0)
        rate = rates[h] if h in rates else rates[""]
        disposable_income = (draft.paid(h) - tax) / (1 - rate)
        needed.append(disposable_income + tax - draft.received(h))
    return np.array(needed)


def pay_dividends(draft: SamDraft, homes: list[str], saving_rates: Sequence[NationalFigure]) -> None:
    """Firms pay each household the income that it still needs."""
    dividends, place = income_needed(draft, homes, saving_rates), saving_rates[0].place
    rounding = _ROUNDING * sum(map(draft.paid, homes))
    if too_rich := some(h for h, dividend in zip(homes, dividends) if dividend < -rounding):
        excess = -dividends[dividends < 0].sum()
        raise InputError(_TOO_MUCH_INCOME.format(place=place, households=too_rich, excess=amount(excess)))
    available = draft.received(FIRMS) - draft.paid(FIRMS)
    if dividends.sum() > available + rounding:
        needed = amount(dividends.sum())
        raise InputError(_TOO_LITTLE_INCOME.format(place=place, needed=needed, available=amount(available)))
    for h, dividend in zip(homes, dividends):
        if dividend > rounding:
            draft.add(h, FIRMS, dividend)
