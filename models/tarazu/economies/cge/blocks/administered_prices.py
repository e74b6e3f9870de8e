"""Prices that the state sets. The sales tax on such a good is whatever makes up the difference."""

from collections.abc import Iterator

import numpy as np
from pyomo.core import ConcreteModel

from tarazu.economies.cge.base import Calibration
from tarazu.economies.cge.block import (
    BY_COMMODITY,
    Block,
)
from tarazu.economies.cge.given import GivenValues
from tarazu.frame.closure import Closure
from tarazu.frame.experiment import Experiment
from tarazu.frame.parameters import POSITIVE, Parameter, Settings, declare
from tarazu.frame.units import (
    INDEX,
    quantities,
)
from tarazu.frame.variables import add_given, price
from tarazu.solve.functions import Relation
from tarazu.support.errors import InputError
from tarazu.support.messages import Message

PARAMETERS = declare(
    Parameter(
        "administered_price",
        Message("Price that is set, relative to the CPI"),
        None,
        POSITIVE,
        INDEX,
        BY_COMMODITY,
        source=Message("none; a change in per cent is from 1"),
    )
)
RESULTS = quantities(INDEX, relative_price=Message("Buyer's price, relative to the CPI"))


def add_variables(m: ConcreteModel, base: Calibration, settings: Settings) -> None:
    m.relative_price = price(base.supply)
    add_given(m, administered_price=dict.fromkeys(base.supply, 1.0))


def add_equations(m: ConcreteModel, base: Calibration, settings: Settings) -> None:
    @m.Constraint(list(base.supply), doc="A good's relative price is its price over the CPI.")
    def real_price(m: ConcreteModel, c: str) -> Relation:
        return m.relative_price[c] * m.cpi == m.price[c]


def reclose(closure: Closure, given: GivenValues) -> None:
    is_set = given.experiment.shocked("administered_price", given.years, given.keys("administered_price"))
    prices, rates = (given.spans[name].at for name in ("relative_price", "sales_tax_rate"))
    closure.held[:, prices] = np.where(is_set, given["administered_price"], closure.held[:, prices])
    closure.unknown[:, prices] &= ~is_set
    closure.unknown[:, rates] |= is_set


def follow_shocks(given: GivenValues, base: Calibration) -> None:
    keys = given.keys("administered_price")
    is_set = given.experiment.shocked("administered_price", given.years, keys)
    # So that to hold a price at 1 counts as a change.
    given["relative_price"] = np.where(is_set, 0.0, 1.0)
    if (both := is_set & given.experiment.shocked("sales_tax_rate", given.years, keys)).any():
        t, at = np.argwhere(both)[0]
        raise InputError(
            Message(
                "In year {years}, {keys} has an administered_price, so its sales_tax_rate adjusts and cannot be "
                "given or freed too. End one of them with `to`, or name the other goods.",
                years=given.years[t],
                keys=keys[at][0],
            )
        )


def refusals(m: ConcreteModel, base: Calibration, experiment: Experiment) -> Iterator[str]:
    for release in experiment.releases:
        if release.name == "administered_price":
            yield Message(
                "{place}: administered_price cannot adjust. Free sales_tax_rate, which sets that price.",
                place=release.place,
            )
    if not base.government:
        yield Message("administered_price needs a government to pay the difference, and this SAM has none.")


BLOCK = Block(
    180,
    PARAMETERS,
    RESULTS,
    add_variables,
    add_equations,
    is_optional=True,
    follow_shocks=follow_shocks,
    reclose=reclose,
    refusals=refusals,
)
