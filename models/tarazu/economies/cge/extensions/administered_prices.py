"""Prices that the state sets. The sales tax on such a good is whatever makes up the difference."""

from collections.abc import Iterator

import numpy as np
from pyomo.core import ConcreteModel

from tarazu.economies.cge.equations.notation import exogenous, price
from tarazu.economies.cge.extension import Extension
from tarazu.economies.cge.given import GivenValues
from tarazu.economies.cge.parameters import BY_COMMODITY
from tarazu.frame.closure import Closure
from tarazu.frame.experiment import Experiment
from tarazu.frame.parameters import POSITIVE, Parameter, Settings, declare
from tarazu.frame.units import INDEX, quantities
from tarazu.solve.functions import Relation
from tarazu.support.arrays import Flags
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
        shorthands={"border": "border_price_ratio", "مرزی": "border_price_ratio"},
    )
)
RESULTS = quantities(INDEX, relative_price=Message("Buyer's price, relative to the CPI"))
SET_PRICES = ("administered_price", "border_price_ratio")


class AdministeredPrices(Extension):
    parameters = PARAMETERS
    results = RESULTS
    brought_by = SET_PRICES

    def add_variables(self, m: ConcreteModel, settings: Settings) -> None:
        m.relative_price = price(m.supplied_goods)
        m.administered_price = exogenous(m.supplied_goods, start=1.0)

    def add_equations(self, m: ConcreteModel, settings: Settings) -> None:
        @m.Constraint(m.supplied_goods, doc="A good's relative price is its price over the CPI.")
        def real_price(m: ConcreteModel, c: str) -> Relation:
            return m.relative_price[c] * m.cpi == m.price[c]

    def refusals(self, experiment: Experiment) -> Iterator[Message]:
        for release in experiment.releases:
            if release.name in SET_PRICES:
                yield Message(
                    "{place}: administered_price cannot adjust. Free sales_tax_rate, which sets that price.",
                    place=release.place,
                )
        if not self.calibration.government:
            yield Message("administered_price needs a government to pay the difference, and this SAM has none.")

    def follow_shocks(self, given: GivenValues) -> None:
        # This mark makes the given values differ even where a price is held at 1, so that it counts as a change.
        given["relative_price"] = np.where(where_price_is_set(given, "administered_price"), 0.0, 1.0)

    def change_closure(self, closure: Closure, given: GivenValues) -> None:
        hold_price(closure, given, "relative_price", at="administered_price")


def where_price_is_set(given: GivenValues, name: str) -> Flags:
    """Where one of the two ways to set a price applies, by year and good. Of the two, the later one wins."""
    keys = given.keys(name)
    is_set = np.zeros((len(given.years), len(keys)), dtype=bool)
    shocks = [shock for shock in given.experiment.shocks if shock.name in SET_PRICES]
    for shock in sorted(shocks, key=lambda shock: (shock.layer, shock.start or 0, bool(shock.index))):
        is_set[shock.cells(given.years, keys)] = shock.name == name
    if (clashes := is_set & given.is_shocked("sales_tax_rate")).any():
        t, column = np.argwhere(clashes)[0]
        (good,) = keys[column]
        raise InputError(
            Message(
                "In year {year}, {good} has an administered_price, so its sales_tax_rate adjusts and cannot be "
                "given or freed too. End one of them with `to`, or name the other goods.",
                year=given.years[t],
                good=good,
            )
        )
    return is_set


def hold_price(closure: Closure, given: GivenValues, variable: str, *, at: str) -> None:
    """Holds a variable at the parameter `at`, wherever that sets a price, and frees the sales tax there."""
    is_set = where_price_is_set(given, at)
    prices, rates = given.spans[variable].at, given.spans["sales_tax_rate"].at
    closure.held[:, prices] = np.where(is_set, given[at], closure.held[:, prices])
    closure.unknown[:, prices] &= ~is_set
    closure.unknown[:, rates] |= is_set
