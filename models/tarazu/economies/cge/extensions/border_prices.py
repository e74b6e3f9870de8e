"""Prices that the state sets at what a good would fetch abroad, or at a share of that."""

from collections.abc import Callable, Iterator

import numpy as np
from pyomo.core import ConcreteModel

from tarazu.economies.cge.equations.notation import exogenous, quantity, subset
from tarazu.economies.cge.extension import Extension
from tarazu.economies.cge.extensions.administered_prices import hold_price, where_price_is_set
from tarazu.economies.cge.given import GivenValues
from tarazu.economies.cge.parameters import BY_COMMODITY
from tarazu.frame.closure import Closure
from tarazu.frame.experiment import Experiment, Shock
from tarazu.frame.indices import covers
from tarazu.frame.parameters import POSITIVE, Parameter, Settings, declare
from tarazu.frame.units import INDEX, NUMBER, Series, quantities
from tarazu.solve.functions import Relation
from tarazu.support.messages import Message
from tarazu.support.text import some

PARAMETERS = declare(
    Parameter(
        "border_price_ratio",
        Message("Price that is set, relative to the border price"),
        None,
        POSITIVE,
        NUMBER,
        BY_COMMODITY,
        source=Message("none; a change is from the SAM's ratio"),
    )
)
RESULTS = quantities(
    NUMBER,
    price_to_border=Message("Price at home, relative to the border price"),
    has_border_price=Message("Whether the border price sets the price at home"),
) | quantities(INDEX, unsubsidised_price=Message("Price without subsidy in the comparison, relative to the CPI"))
_NOT_EXPORTED = Message(
    "{goods} is not both exported and sold at home, so its border price is taken to be the comparison's price "
    "without subsidy, relative to the CPI."
)


class BorderPrices(Extension):
    parameters = PARAMETERS
    results = RESULTS

    def add_variables(self, m: ConcreteModel, settings: Settings) -> None:
        m.unexported_goods = subset(
            (c for c in m.supplied_goods if c not in m.exported_goods or c not in m.home_goods),
            doc="Goods that are not both exported and sold at home",
        )
        # At the border, an exported good bears no sales tax. Any other good only loses its subsidy.
        rates = {c: m.sales_tax_rate[c].value for c in m.supplied_goods}
        at_border = {c: 1 - (min(rate, 0) if c in m.unexported_goods else rate) for c, rate in rates.items()}
        ratios = {c: 1 / price for c, price in at_border.items()}
        m.unsubsidised_price = exogenous(m.unexported_goods, start={c: at_border[c] for c in m.unexported_goods})
        m.border_price_ratio = exogenous(m.supplied_goods, start=ratios)
        m.has_border_price = exogenous(m.supplied_goods)
        m.price_to_border = quantity(m.supplied_goods, start=ratios)

    def add_equations(self, m: ConcreteModel, settings: Settings) -> None:
        @m.Constraint(
            m.supplied_goods,
            doc="The border price is the export price and the home margin, or else the price without subsidy.",
        )
        def border_pricing(m: ConcreteModel, c: str) -> Relation:
            if c in m.unexported_goods:
                return m.price_to_border[c] * m.unsubsidised_price[c] == m.relative_price[c]
            margin = sum(m.home_margin[t, c] * m.margin_price[t] for t in m.margins if (t, c) in m.home_margins)
            with_tax = m.base_home_buyer_price[c] * m.home_buyer_price[c] / (1 - m.sales_tax_rate[c])
            return m.price_to_border[c] * (m.export_price[c] + margin) == with_tax

    def _unexported(self, shock: Shock) -> list[str]:
        return [c for c in self.model.unexported_goods if covers(shock.index, (c,))]

    def notes(self, experiment: Experiment) -> Iterator[Message]:
        if goods := [c for shock in experiment.shocks_to("border_price_ratio") for c in self._unexported(shock)]:
            yield _NOT_EXPORTED.format(goods=some(dict.fromkeys(goods)))

    def follow_shocks(self, given: GivenValues) -> None:
        given["has_border_price"] = where_price_is_set(given, "border_price_ratio").astype(float)

    def follow_comparison(self, given: GivenValues, results_without: Callable[[Shock], dict[str, Series]]) -> None:
        for shock in filter(self._unexported, given.experiment.shocks_to("border_price_ratio")):
            series, keys = results_without(shock), given.keys("unsubsidised_price")
            prices = [series["price"].of(*key) * (1 - np.minimum(series["sales_tax_rate"].of(*key), 0)) for key in keys]
            real_prices = np.array(prices).T / series["cpi"].values
            cells = shock.cells(given.years, keys)
            given["unsubsidised_price"] = np.where(cells, real_prices[: len(given.years)], given["unsubsidised_price"])

    def change_closure(self, closure: Closure, given: GivenValues) -> None:
        hold_price(closure, given, "price_to_border", at="border_price_ratio")
