"""A value that is written into the Pyomo model must reach the solver."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from tarazu.frame.economy import Economy
from tarazu.frame.experiment import Experiment
from tarazu.scripting.steps import PYOMO
from tarazu.support.errors import InputError
from tarazu.support.messages import Message


def idle_edits(economy: Economy, experiment: Experiment) -> list[str]:
    """Of an indexed name, one member that counts is enough: a loop may well write them all."""
    names = dict.fromkeys(shock.name for shock in experiment.shocks if shock.place == PYOMO)
    inputs = economy.inputs(experiment) if names else None
    if inputs is None:
        return []

    def counts(name: str, step: float) -> bool:
        nudged = tuple(
            replace(one, values=(one.values[0] * (1 + step) or step,))
            if (one.name, one.place) == (name, PYOMO)
            else one
            for one in experiment.shocks
        )
        # A value at the end of its range can be nudged one way only.
        with suppress(InputError):
            others = economy.inputs(replace(experiment, shocks=nudged)) or []
            return not all(np.array_equal(one, two, equal_nan=True) for one, two in zip(inputs, others))
        return False

    return [name for name in names if not (counts(name, 1e-9) or counts(name, -1e-9))]


def refusal(name: str) -> str:
    return Message(
        "{pyomo}: the value for {name} would have no effect, as it is worked out from parameters, or has "
        "nothing to act on here. It was taken back. For what can be set, see: tarazu describe",
        pyomo=PYOMO,
        name=name,
    )
