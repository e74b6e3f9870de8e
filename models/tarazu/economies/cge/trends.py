"""The years of a run, and how labour and population grow over them. Each index is 1 in the base year."""

from collections.abc import Sequence

import numpy as np
from pyomo.core import ConcreteModel

from tarazu.frame.experiment import Experiment
from tarazu.frame.parameters import Settings
from tarazu.support.arrays import Floats, Ints, Key


def years_of(settings: Settings) -> Ints:
    return int(settings.number("base_year")) + np.arange(int(settings.number("years")))


def compounded(rates: Floats) -> Floats:
    """The index that grows at these rates, which have a row for each year. The first year's rates are not used."""
    return np.cumprod(np.vstack([np.ones_like(rates[:1]), 1 + rates[1:]]), axis=0)


def labour_keys(m: ConcreteModel) -> list[Key]:
    """The members of `labour_growth`. In a SAM without labour, it is only the growth of the given quantities."""
    return [(f,) for f in m.labour_kinds] or [()]


def labour_weights(m: ConcreteModel) -> Floats:
    """Each kind's share of the earnings of labour in the base year."""
    return np.array([m.wage_weight[f] for f in m.labour_kinds] or [1.0])


def labour_indices(m: ConcreteModel, experiment: Experiment, years: Ints) -> Floats:
    """The index of each kind of labour, by year and kind."""
    return compounded(experiment.path("labour_growth", years, labour_keys(m)))


def labour_index(m: ConcreteModel, experiment: Experiment, years: Ints) -> Floats:
    """A column with the index of all labour, in which each kind weighs as its base earnings do."""
    by_kind = labour_indices(m, experiment, years)
    # Kinds that grow alike give their own index, free of the rounding in the weights.
    first = by_kind[:, :1]
    return first + (by_kind - first) @ labour_weights(m)[:, None]


def population_growth(m: ConcreteModel, experiment: Experiment, years: Ints, households: Sequence[str]) -> Floats:
    """Each household's growth, by year and household. Where the run gives none, it is that of all labour."""
    labour = labour_index(m, experiment, years)
    first_rate = experiment.path("labour_growth", years, labour_keys(m))[0] @ labour_weights(m)
    of_labour = np.vstack([[first_rate], labour[1:] / labour[:-1] - 1])
    # A shock may name any household, even one that is not among those that are asked for.
    keys: list[Key] = [(h,) for h in (m.all_households if experiment.shocks_to("population_growth") else households)]
    rates = experiment.path("population_growth", years, keys, of_labour)
    return rates[:, [keys.index((h,)) for h in households]]


def population_indices(m: ConcreteModel, experiment: Experiment, years: Ints, households: Sequence[str]) -> Floats:
    """The index of each household's population, by year and household."""
    return compounded(population_growth(m, experiment, years, households))
