"""Amounts of money that are held. Without care, real results would then depend on the numeraire."""

from collections.abc import Iterator, Mapping

import numpy as np

from tarazu.economies.cge.calibration.base_year import Calibration
from tarazu.frame.closure import Closure
from tarazu.frame.experiment import Experiment, Shock
from tarazu.frame.parameters import ChangeKind, Settings
from tarazu.frame.units import PRICE, Quantity
from tarazu.solve.equation_system import Tie
from tarazu.solve.translation.translated_model import TranslatedModel
from tarazu.support.arrays import Floats, spell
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
    """Government saving that the closure holds is held in terms of the CPI, so the two move as one unknown."""

    def __init__(self, system: TranslatedModel, settings: Settings) -> None:
        self._cpi = system.spans["cpi"].at.start
        self._numeraire_level = system.spans["numeraire_level"].at.start
        self._saving = system.spans["government_saving"].at.start
        self.is_active = bool(system.fixed[self._saving]) and settings.word("numeraire") != "cpi"

    def tie(self, closure: Closure, t: int, planned: Floats) -> None:
        """Ties the two in the closure of year number `t`, and moves the planned saving to the planned CPI."""
        if not self.is_active:
            return
        is_freed = closure.unknown[t, self._saving] or any(self._saving in tie.positions for tie in closure.ties[t])
        is_a_target = not np.isnan(closure.held[t, self._saving])
        if is_freed or is_a_target:
            return
        planned[self._saving] *= planned[self._cpi] / planned[self._numeraire_level]
        if closure.unknown[t, self._cpi]:
            closure.unknown[t, self._cpi] = False
            closure.ties[t].append(Tie((self._cpi, self._saving), by_points=False))


def numeraire_notes(
    calibration: Calibration, experiment: Experiment, declared: Mapping[str, Quantity]
) -> Iterator[Message]:
    """Notes on what makes real results depend on the numeraire."""
    numeraire = experiment.settings.word("numeraire")
    yardstick = _INDICES.get(numeraire) or _FACTOR.format(factor=numeraire)
    is_pegged = _is_pegged(calibration, experiment)
    is_routine = _is_routine(experiment.settings)
    if is_pegged and is_routine:
        yield as_note(_PEGGED.format(price=yardstick), Severity.SETTING)
    if (is_pegged and not is_routine) or any(hold.name == "exchange_rate" for hold in experiment.holds):
        yield _PEGGED.format(price=yardstick)
    # An amount that is held while consumer prices are held is real, as people mean it.
    held_in_money = [
        spell(hold.name, hold.index)
        for hold in experiment.holds
        if hold.name != "exchange_rate"
        and not _is_ratio_of_values(hold, declared)
        and (result := declared.get(hold.name))
        and result.unit.price_degree
        and (numeraire != "cpi" or result.unit is PRICE)
    ]
    if held_in_money:
        yield _IN_MONEY.format(names=some(dict.fromkeys(held_in_money)), price=yardstick)


def _is_ratio_of_values(hold: Shock, declared: Mapping[str, Quantity]) -> bool:
    """A value that is held in proportion to another value does not depend on the numeraire."""
    other = declared.get(hold.other.name) if hold.other else None
    return hold.kind is ChangeKind.SHARE_OF_GDP or (other is not None and bool(other.unit.price_degree))


def _is_pegged(calibration: Calibration, experiment: Experiment) -> bool:
    is_freed = any(
        release.name == "exchange_rate" and release.start is None and release.end is None
        for release in experiment.releases
    )
    return bool(calibration.world) and experiment.settings.word("foreign_closure") == "fixed-rate" and not is_freed


def _is_routine(settings: Settings) -> bool:
    """A peg to a price index that stands in a table of parameters is part of a calibration, and needs no warning."""
    from_tables = all(setting.table for setting in settings.stated("foreign_closure"))
    return settings.word("numeraire") in _INDICES and from_tables
