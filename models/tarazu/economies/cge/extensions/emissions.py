"""Emissions from what activities and households buy, and a price on them."""

from collections.abc import Iterator

from pyomo.core import ConcreteModel, Expression

from tarazu.economies.cge.calibration.matrices import Amounts, Pairs, by_row, row_totals
from tarazu.economies.cge.equations.notation import calibrated, exogenous, partners, quantity, subset
from tarazu.economies.cge.extension import Extension
from tarazu.frame.experiment import Experiment
from tarazu.frame.indices import covers
from tarazu.frame.parameters import SHARE, Parameter, Range, Scope, Settings, declare
from tarazu.frame.units import COUNT, NUMBER, RATE, VALUE, Series, quantities
from tarazu.solve.functions import Relation, Term
from tarazu.support.arrays import spell
from tarazu.support.errors import InputErrors
from tarazu.support.messages import Message
from tarazu.support.text import amount

PARAMETERS = declare(
    Parameter(
        "base_emissions",
        Message("Emissions in the base year"),
        None,
        Range(0),
        COUNT,
        ("commodity", "buyer"),
        Scope.RUN,
        source="none",
        short_index=True,
    ),
    Parameter(
        "emission_share",
        Message("A buyer's share of a good's emissions in the base year"),
        None,
        SHARE,
        RATE,
        ("commodity", "buyer"),
        Scope.RUN,
        source=Message("its share of the purchases"),
    ),
    Parameter(
        "carbon_price",
        Message("Price of a unit of emissions, at base prices"),
        0,
        Range(),
        NUMBER,
    ),
)
RESULTS = quantities(
    COUNT,
    total_emissions=Message("Total emissions"),
    emissions=Message("Emissions, by good"),
    emissions_by_buyer=Message("Emissions, by good and buyer"),
) | quantities(VALUE, carbon_revenue=Message("Revenue from the carbon price"))

_NOT_THE_TOTAL = Message(
    "Some buyers have base_emissions of their own, so those of {good} add up to {total}, not to the {given} given."
)
_SHARE_OF_NOTHING = Message(
    "{place}: {name} needs a good with a total in base_emissions, and an activity or a household that buys it."
)
_SHARES_DO_NOT_ADD_UP = Message(
    "The values of emission_share for {good} add up to {total:g}. They may add up to at most 1, and to less only if "
    "another buyer is left to emit the rest."
)
_NEGATIVE = Message(
    "The carbon price is below zero in some year, so it is a subsidy. A cap that does not bind needs no price."
)


class Emissions(Extension):
    parameters = PARAMETERS
    results = RESULTS
    structural = ("base_emissions", "emission_share")

    def add_variables(self, m: ConcreteModel, settings: Settings) -> None:
        bought = self.calibration.bought
        self._stated_totals = _stated_totals(bought, settings)
        factors = _emission_factors(bought, self._stated_totals, settings)
        self._base_emissions = row_totals({purchase: factor * bought[purchase] for purchase, factor in factors.items()})
        total = sum(self._base_emissions.values())

        m.emitting_purchases = subset(factors, 2, doc="Goods, each with a buyer whose use of it emits")
        m.emitting_goods = subset(self._base_emissions, doc="Goods that emit")
        m.emitters_of = partners(m.emitting_goods, by_row(factors), doc="The buyers whose use of a good emits")
        m.emission_factor = calibrated(
            m.emitting_purchases, lambda c, buyer: factors[c, buyer], doc="Emissions per unit that is bought"
        )
        m.emissions = quantity(m.emitting_goods, start=self._base_emissions)
        m.total_emissions = quantity(start=total)
        m.carbon_price = exogenous()
        m.typical_size["carbon_price"] = 0.01 * self.calibration.gdp / (total or 1)
        for c, buyer in m.emitting_purchases:
            m.terms.add_surcharge(c, buyer, m.emission_factor[c, buyer] * m.carbon_price * m.cpi)

    def add_equations(self, m: ConcreteModel, settings: Settings) -> None:
        @m.Expression(m.emitting_purchases, doc="Each unit that is bought emits a fixed amount.")
        def emissions_by_buyer(m: ConcreteModel, c: str, buyer: str) -> Term:
            return m.emission_factor[c, buyer] * m.terms.purchases[c, buyer]

        @m.Constraint(m.emitting_goods, doc="A good's emissions are those of all its buyers.")
        def emitting(m: ConcreteModel, c: str) -> Relation:
            return m.emissions[c] == sum(m.emissions_by_buyer[c, buyer] for buyer in m.emitters_of[c])

        @m.Constraint(doc="Emissions from all goods.")
        def emissions_in_all(m: ConcreteModel) -> Relation:
            return m.total_emissions == sum(m.emissions[c] for c in m.emitting_goods)

        m.carbon_revenue = Expression(
            expr=m.carbon_price * m.cpi * m.total_emissions, doc="Revenue from the carbon price"
        )

    def refusals(self, experiment: Experiment) -> Iterator[Message]:
        if not self._base_emissions:
            yield Message(
                'carbon_price and emissions need base_emissions. Add to [set]: "base_emissions[c-fuel]" = 300'
            )

    def after_solving(self, series: dict[str, Series], experiment: Experiment) -> Iterator[Message]:
        for c, stated in self._stated_totals.items():
            used = self._base_emissions.get(c, 0.0)
            if abs(used - stated) > 1e-9 * stated:
                yield _NOT_THE_TOTAL.format(good=c, total=amount(used), given=amount(stated))
        if (series["carbon_revenue"].values < -1e-9 * self.calibration.gdp).any():
            yield _NEGATIVE


def _stated_totals(bought: Pairs, settings: Settings) -> Amounts:
    """The emissions that are given for a good as a whole, and not for one buyer."""
    goods = row_totals(bought)
    totals = [setting for setting in settings.stated("base_emissions") if len(setting.index) < 2]
    return {c: float(setting.value) for setting in totals for c in goods if covers(setting.index, (c,))}


def _factors_from_totals(bought: Pairs, totals: Amounts, settings: Settings, errors: InputErrors) -> Pairs:
    """A buyer with an emission_share takes it. The others share the rest of the good's total by what they buy."""
    shares: Pairs = {}
    for setting in settings.stated("emission_share"):
        purchases = [(c, u) for (c, u), spent in bought.items() if spent > 0 and covers(setting.index, (c, u))]
        emitting = [(c, buyer) for c, buyer in purchases if totals.get(c)]
        if not emitting:
            errors.add(_SHARE_OF_NOTHING.format(place=setting.place, name=spell(setting.name, setting.index)))
        shares |= dict.fromkeys(emitting, float(setting.value))
    taken = row_totals(shares)
    bought_by_others = row_totals({purchase: spent for purchase, spent in bought.items() if purchase not in shares})
    for c, total in taken.items():
        if total > 1 + 1e-9 or (total < 1 - 1e-9 and bought_by_others.get(c, 0) <= 0):
            errors.add(_SHARES_DO_NOT_ADD_UP.format(good=c, total=total))
    factors = {}
    for (c, buyer), spent in bought.items():
        if (c, buyer) in shares:
            factors[c, buyer] = shares[c, buyer] * totals[c] / spent
        elif totals.get(c) and bought_by_others[c] > 0:
            factors[c, buyer] = max(1 - taken.get(c, 0), 0) * totals[c] / bought_by_others[c]
    return factors


def _emission_factors(bought: Pairs, totals: Amounts, settings: Settings) -> Pairs:
    """Emissions for each unit that is bought, by good and buyer."""
    errors = InputErrors()
    factors = _factors_from_totals(bought, totals, settings, errors)
    for setting in settings.stated("base_emissions"):
        if len(setting.index) == 2:
            for purchase, spent in bought.items():
                if spent > 0 and covers(setting.index, purchase):
                    factors[purchase] = float(setting.value) / spent
        if setting.value and not any(covers(setting.index, purchase) for purchase in factors):
            errors.add(
                Message(
                    "{place}: {name} has no purchase to fall on. Only what activities and households buy can "
                    "emit. Leave it out.",
                    place=setting.place,
                    name=spell(setting.name, setting.index),
                )
            )
    errors.raise_if_any()
    return {purchase: factor for purchase, factor in factors.items() if factor}
