"""A cash transfer from the government, shared among households."""

from collections.abc import Iterator

import numpy as np
from pyomo.core import ConcreteModel

from tarazu.economies.cge.base import Calibration
from tarazu.economies.cge.block import (
    Block,
    Payments,
)
from tarazu.economies.cge.given import GivenValues
from tarazu.frame.experiment import Experiment, Timed
from tarazu.frame.parameters import Parameter, Range, Scope, Setting, Settings, declare
from tarazu.frame.units import (
    NUMBER,
    REAL_BALANCE,
)
from tarazu.frame.variables import add_given
from tarazu.sam.roles import Role
from tarazu.support.arrays import Floats
from tarazu.support.messages import Message
from tarazu.support.text import some

PARAMETERS = declare(
    Parameter("cash_transfer", Message("Cash transfer"), 0, Range(), REAL_BALANCE),
    Parameter(
        "cash_share",
        Message("Share of the cash transfer"),
        None,
        Range(0),
        NUMBER,
        ("household",),
        Scope.SCENARIO,
        source="population",
    ),
)


def _households(base: Calibration) -> list[str]:
    return [h for h in base.institutions if base.sam.roles[h] is Role.HOUSEHOLD]


def _weights(base: Calibration, settings: Settings) -> Floats:
    keys = [(h,) for h in _households(base)]
    name = "cash_share" if settings.stated("cash_share") else "population"
    return np.nan_to_num(settings.numbers(name, keys), nan=float(len(keys) == 1))


def add_variables(m: ConcreteModel, base: Calibration, settings: Settings) -> None:
    add_given(m, cash_transfer=0.0, cash_share=dict.fromkeys(_households(base), 0.0))
    m.typical_size["cash_transfer"] = 0.01 * base.gdp


def calibrate(given: GivenValues, base: Calibration) -> None:
    weights = _weights(base, given.experiment.settings)
    given["cash_share"] = weights / (weights.sum() or 1)


def payments(m: ConcreteModel, base: Calibration) -> Payments:
    for h, share in m.cash_share.items() if base.government else ():
        yield h, base.government, m.cpi * share * m.cash_transfer


def refusals(m: ConcreteModel, base: Calibration, experiment: Experiment) -> Iterator[str]:
    uses: tuple[Setting | Timed, ...] = (*experiment.settings.given, *experiment.shocks, *experiment.releases)
    for one in [one for one in uses if one.name == "cash_transfer"][:1]:
        if not base.government:
            yield Message("{place}: this SAM has no government to pay a cash_transfer.", place=one.place)
        elif not _weights(base, experiment.settings).any():
            yield (
                Message(
                    "{place}: cash_transfer must be shared among {households}. Give each its cash_share, or its "
                    "population.",
                    place=one.place,
                    households=some(_households(base)),
                )
            )


BLOCK = Block(
    140, PARAMETERS, {}, add_variables, payments=payments, is_optional=True, calibrate=calibrate, refusals=refusals
)
