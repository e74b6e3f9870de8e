"""The blocks put together: the Pyomo model of one year, in the SAM's units, and its given values over the years."""

from collections.abc import Sequence

from pyomo.core import ConcreteModel

from tarazu.economies.cge.base import Calibration
from tarazu.economies.cge.block import Block
from tarazu.economies.cge.flows import Terms, purchases, tax_payments
from tarazu.economies.cge.given import GivenValues
from tarazu.frame.experiment import Experiment
from tarazu.frame.parameters import Settings
from tarazu.solve.dynamics.neighbours import add_lags
from tarazu.solve.translation.translated_model import TranslatedModel
from tarazu.support.arrays import Floats, Ints


def build_model(blocks: Sequence[Block], base: Calibration, settings: Settings) -> ConcreteModel:
    m = ConcreteModel("cge")
    m.typical_size = {}
    add_lags(m)
    for block in blocks:
        block.add_variables(m, base, settings)
    m.terms = Terms(purchases(m, base), dict(m.world_export_price.items()), dict(m.factor_supply.items()))
    for block in blocks:
        block.amend(m, base, settings)
    m.payments = [payment for block in blocks for payment in block.payments(m, base)]
    m.taxes = tax_payments(m, base)
    for block in blocks:
        block.add_equations(m, base, settings)
    return m


def base_year(
    blocks: Sequence[Block], system: TranslatedModel, base: Calibration, experiment: Experiment, years: Ints
) -> Floats:
    """The SAM's values, with the experiment's behaviour."""
    given = GivenValues(system, experiment, years[:1], system.start)
    given.take_settings(behaviour=True)
    for block in blocks:
        block.calibrate(given, base)
    return given.rows[0]


def over_the_years(blocks: Sequence[Block], base: Calibration, given: GivenValues) -> GivenValues:
    """Trends first, then shocks, then what follows from both. Capital is added as the years are solved."""
    given.take_settings(behaviour=False)
    population = given.population
    for block in blocks:
        for name in block.growing:
            given[name] *= population
        block.follow_trends(given, base)
    given.take_shocks()
    for block in blocks:
        block.follow_shocks(given, base)
    return given
