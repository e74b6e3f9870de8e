"""Amounts of money that are held. Without care, real results would then depend on the numeraire."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from tarazu.economies.cge.base import Calibration
from tarazu.frame.closure import Closure
from tarazu.frame.experiment import Experiment
from tarazu.frame.units import PRICE, Quantity
from tarazu.solve.equation_system import Tie
from tarazu.solve.translation.translated_model import TranslatedModel
from tarazu.support.arrays import Flags, Floats, spell
from tarazu.support.messages import Message, Severity, as_note
from tarazu.support.text import some

_PEGGED = Message(
    "The exchange rate is held, and so is the numeraire. In effect the rate is pegged to {price}, and real "
    "results would differ with another numeraire."
)
_IN_MONEY = Message(
    "{names} is held in money, which here means in terms of {price}. Real results would differ with another numeraire."
)
_INDICES = {
    "cpi": Message("consumer prices (numeraire = cpi)"),
    "dpi": Message("producer prices at home (numeraire = dpi)"),
}
_FACTOR = Message("the price of {factor} (the numeraire)")


class CpiLink:
    """While the closure holds an indexed amount, it and the CPI move as one unknown."""

    def __init__(self, system: TranslatedModel, names: Sequence[str], experiment: Experiment) -> None:
        self._cpi, self._level = (system.spans[name].at.start for name in ("cpi", "numeraire_level"))
        at = [place for name in names for place in system.spans[name].position.values() if system.fixed[place]]
        self._amounts = [] if experiment.settings.word("numeraire") == "cpi" else at

    @property
    def is_active(self) -> bool:
        return bool(self._amounts)

    def close(self, closure: Closure, t: int, planned: Floats) -> tuple[Flags, list[Tie]]:
        """The year's unknowns and ties. The planned amounts are moved to the CPI that is planned."""
        unknown, ties = closure.unknown[t], closure.ties[t]
        tied = {at for tie in ties for at in tie.positions}
        held = [at for at in self._amounts if not unknown[at] and at not in tied and np.isnan(closure.held[t, at])]
        planned[held] *= planned[self._cpi] / planned[self._level]
        if not held or not unknown[self._cpi]:
            return unknown, ties
        return unknown & (np.arange(len(unknown)) != self._cpi), [*ties, Tie((self._cpi, *held), by_points=False)]


def _numeraire(experiment: Experiment) -> Message:
    numeraire = experiment.settings.word("numeraire")
    return _INDICES.get(numeraire) or _FACTOR.format(factor=numeraire)


def _is_pegged(base: Calibration, experiment: Experiment) -> bool:
    is_freed = any(r.name == "exchange_rate" and r.start is None and r.end is None for r in experiment.releases)
    return bool(base.world) and experiment.settings.word("foreign_closure") == "fixed-rate" and not is_freed


def _is_routine(experiment: Experiment) -> bool:
    """A peg to a price index, in a table of parameters, is part of a calibration and no doubt about this run."""
    settings = experiment.settings
    return settings.word("numeraire") in _INDICES and all(one.table for one in settings.stated("foreign_closure"))


def notes(base: Calibration, experiment: Experiment, declared: Mapping[str, Quantity]) -> Iterator[Message]:
    numeraire, price = experiment.settings.word("numeraire"), _numeraire(experiment)
    if _is_pegged(base, experiment) and _is_routine(experiment):
        yield as_note(_PEGGED.format(price=price), Severity.SETTING)
    is_held = any(hold.name == "exchange_rate" for hold in experiment.holds)
    if is_held or (_is_pegged(base, experiment) and not _is_routine(experiment)):
        yield _PEGGED.format(price=price)
    # An amount that is held while consumer prices are is real, as people mean it.
    nominal = [
        spell(hold.name, hold.index)
        for hold in experiment.holds
        if hold.name != "exchange_rate"
        and (quantity := declared.get(hold.name))
        and quantity.unit.price_degree
        and (numeraire != "cpi" or quantity.unit is PRICE)
    ]
    if nominal:
        yield _IN_MONEY.format(names=some(dict.fromkeys(nominal)), price=price)
