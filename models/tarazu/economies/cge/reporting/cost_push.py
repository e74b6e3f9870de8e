"""The rise in consumer prices that a scenario's taxes, subsidies, world prices and set prices would cause alone.

This is the Leontief price model on the comparison's solved year. Factor prices, the exchange rate and all proportions
stay as they are there, and every cost is passed on. The equations are those of `equations/trade.py` and
`equations/production.py`, with fixed quantities in place of the CES indices.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from functools import partial
from typing import Self

import numpy as np
from pyomo.core import ConcreteModel

from tarazu.frame.experiment import Experiment
from tarazu.frame.units import RELATIVE_GAIN, DeferredSeries, Series, quantities
from tarazu.support.arrays import Floats, Key, key_of
from tarazu.support.messages import Message

RESULTS = quantities(RELATIVE_GAIN, cost_push=Message("Cost push on consumer prices"))

_ROUNDING = 1e-11
_MOST_ROUNDS = 200

AllSeries = Mapping[str, Series]


@dataclass(frozen=True)
class _YearlyArrays:
    """Its fields are arrays with a row for each year, or else those of a single year."""

    def in_year(self, t: int) -> Self:
        return replace(self, **{field.name: getattr(self, field.name)[t] for field in fields(self)})


@dataclass(frozen=True)
class _Policy(_YearlyArrays):
    """All that a scenario may change in the price model."""

    world_import_price: Floats
    world_export_price: Floats
    import_tax_rate: Floats
    """The tariff, less what the official exchange rate takes off."""
    export_tax_rate: Floats
    sales_tax_rate: Floats
    activity_tax_rate: Floats
    value_added_tax_rate: Floats
    payroll_tax_rate: Floats
    user_tax_rate: Floats
    carbon_price: Floats
    set_price: Floats
    """It is NaN for a good whose price is not set."""
    border_price_ratio: Floats
    """It is NaN for a good whose price does not follow its export price."""

    def years_unlike(self, other: "_Policy") -> list[int]:
        """The positions of the years in which the two policies differ."""
        pairs = ((getattr(self, field.name), getattr(other, field.name)) for field in fields(self))
        alike = [np.isclose(ours, theirs, rtol=0, atol=_ROUNDING, equal_nan=True).all(axis=1) for ours, theirs in pairs]
        return np.flatnonzero(~np.all(alike, axis=0)).tolist()


@dataclass(frozen=True)
class _Comparison(_YearlyArrays):
    """The prices and quantities that stay as they are."""

    exchange_rate: Floats
    cpi: Floats
    price: Floats
    home_price: Floats
    home_sales: Floats
    imports: Floats
    supply: Floats
    quota_premium: Floats
    export_discount: Floats
    """The price abroad over the world price. It differs from 1 where the demand for exports slopes down."""
    output_value: Floats
    sales: Floats
    """The value of what each activity sells of each good."""
    factor_payments: Floats
    purchases: Floats


class PriceModel:
    """The price model of one built economy. Vectors are by good or by activity, and flows are lists of pairs."""

    def __init__(self, m: ConcreteModel) -> None:
        self._m = m
        self._goods: list[str] = list(m.priced_goods)
        self._activities: list[str] = list(m.activities)
        self._households: list[str] = [h for h in m.consumers if len(m.goods_of[h]) > 0]
        self._margins: list[str] = list(m.margins)
        # In some SAMs an activity also buys the margins on its inputs, as if they were goods.
        self._margins_bought = [t not in m.priced_goods for t in self._margins]
        bought = [*self._goods, *(t for t in self._margins if t not in m.priced_goods)]
        buyers = [*self._activities, *self._households]
        self._purchases = _Flows(m.terms.purchases, bought, buyers)
        self._sales = _Flows(m.marketed_products, self._activities, self._goods)
        self._factor_uses = _Flows(m.factor_uses, list(m.factors), self._activities)

        self._services_in_margin = _matrix(m.margin_coefficient.extract_values(), self._goods, self._margins).T
        self._home_margin, self._import_margin, self._export_margin = (
            _matrix(margin.extract_values(), self._margins, self._goods).T
            for margin in (m.home_margin, m.import_margin, m.export_margin)
        )
        self._base_export_price = self._param("base_export_price", _keys(self._goods), 1)
        self._loss_share = self._param("total_loss_share", _keys(self._activities))
        self._input_coefficient = self._param("input_coefficient", self._purchases.keys)
        self._emission_factor = self._param("emission_factor", self._purchases.keys)
        self._base_markup = self._param("base_markup", [(buyer,) for _, buyer in self._purchases.keys], 1)
        oil = () if m.component("oil_goods") is None else m.oil_goods
        self._is_oil = np.array([c in oil for c in self._goods])
        self._has_own_border_price = np.array([c in m.exported_goods and c in m.home_goods for c in self._goods])

    def _param(self, name: str, keys: Sequence[Key], default: float = 0) -> Floats:
        param = self._m.component(name)
        values = {} if param is None else {key_of(index): value for index, value in param.extract_values().items()}
        return np.array([values.get(key, default) for key in keys], dtype=float)

    def series(self, experiment: Experiment, scenario: AllSeries, comparison: AllSeries) -> Series:
        """The cost push for all households together, and for each. A study that does not read it never works it out."""
        work_out = partial(self._cost_push, experiment, scenario, comparison)
        return DeferredSeries([(), *_keys(self._households)], scenario["cpi"].periods, work_out)

    @np.errstate(all="ignore")
    def _cost_push(self, experiment: Experiment, scenario: AllSeries, comparison: AllSeries) -> Floats:
        """A row for each year. It is NaN where taxes on inputs are so high that no prices could cover them."""
        years = scenario["cpi"].periods
        push = np.zeros((len(years), 1 + len(self._households)))
        if scenario["cpi"] is comparison["cpi"]:
            return push
        solved = self._comparison(comparison)
        before, after = self._policy(comparison), self._policy(scenario)
        is_set = experiment.shocked("administered_price", years, _keys(self._goods))
        # The border price of a good that is not exported is a set price like any other.
        is_set = (is_set | (self._by_good(scenario, "has_border_price") > 0)) & np.isnan(after.border_price_ratio)
        relative_price = self._by_good(scenario, "price") / scenario["cpi"].values
        before = replace(before, set_price=np.where(is_set, solved.price, np.nan))
        after = replace(after, set_price=np.where(is_set, relative_price * solved.cpi, np.nan))
        for t in after.years_unlike(before):
            # The old cost comes from the price model too, so that what it leaves out of a script's model cancels.
            new, old = (self._cost_of_baskets(solved.in_year(t), policy.in_year(t)) for policy in (after, before))
            push[t] = [new.sum() / old.sum() - 1, *(new / old - 1)]
        return push

    def _by_good(self, series: AllSeries, name: str, default: float = 0) -> Floats:
        return _laid_out(series, name, _keys(self._goods), default)

    def _by_activity(self, series: AllSeries, name: str) -> Floats:
        return _laid_out(series, name, _keys(self._activities))

    def _policy(self, series: AllSeries) -> _Policy:
        official_gap = 1 - _laid_out(series, "official_rate", [()], 1)
        reaches_prices = 1 - _laid_out(series, "official_leakage", [()])
        official_discount = reaches_prices * official_gap * self._by_good(series, "official_share")
        follows_exports = (self._by_good(series, "has_border_price") > 0) & self._has_own_border_price
        return _Policy(
            world_import_price=self._by_good(series, "world_import_price"),
            world_export_price=self._by_good(series, "world_export_price"),
            import_tax_rate=self._by_good(series, "tariff_rate") - official_discount,
            export_tax_rate=self._by_good(series, "export_tax_rate"),
            sales_tax_rate=self._by_good(series, "sales_tax_rate"),
            activity_tax_rate=self._by_activity(series, "activity_tax_rate"),
            value_added_tax_rate=self._by_activity(series, "value_added_tax_rate"),
            payroll_tax_rate=_laid_out(series, "payroll_tax_rate", self._factor_uses.keys),
            user_tax_rate=_laid_out(series, "user_tax_rate", self._purchases.keys, self._base_markup - 1),
            carbon_price=_laid_out(series, "carbon_price", [()]),
            set_price=np.full((len(series["cpi"].periods), len(self._goods)), np.nan),
            border_price_ratio=np.where(follows_exports, self._by_good(series, "border_price_ratio"), np.nan),
        )

    def _comparison(self, series: AllSeries) -> _Comparison:
        purchases, sales = self._purchases.keys, self._sales.keys
        intermediates = self._input_coefficient * _laid_out(series, "intermediate_use", [(a,) for _, a in purchases])
        consumption = _laid_out(series, "household_demand", purchases) / self._base_markup
        world_export_price = self._by_good(series, "world_export_price", 1)
        return _Comparison(
            exchange_rate=series["exchange_rate"].values,
            cpi=series["cpi"].values,
            price=self._by_good(series, "price"),
            home_price=self._by_good(series, "home_price"),
            home_sales=self._by_good(series, "home_sales"),
            imports=self._by_good(series, "import_volume"),
            supply=self._by_good(series, "supply"),
            quota_premium=self._by_good(series, "quota_premium"),
            export_discount=_laid_out(series, "price_abroad", _keys(self._goods), world_export_price)
            / world_export_price,
            output_value=self._by_activity(series, "activity_price") * self._by_activity(series, "activity_output"),
            sales=_laid_out(series, "product_price", sales) * _laid_out(series, "marketed_output", sales),
            factor_payments=_laid_out(series, "sam_cell", self._factor_uses.keys),
            purchases=intermediates + _laid_out(series, "fuel_demand", purchases) + consumption,
        )

    def _cost_of_baskets(self, solved: _Comparison, policy: _Policy) -> Floats:
        """What each household's purchases in the comparison would cost under the policy."""
        follows_exports = ~np.isnan(policy.border_price_ratio)
        for _ in range(_MOST_ROUNDS):
            prices = self._solve(solved, policy)
            if not follows_exports.any():
                break
            # The sales tax of a good at its border price is whatever lifts its home price to that of its exports.
            margin = self._home_margin @ (self._services_in_margin @ prices)
            at_home = self._home_prices(prices, solved, policy) + margin
            at_border = self._export_prices(prices, solved, policy) + margin
            needed = 1 - (at_home / at_border).ravel() / policy.border_price_ratio
            rates = np.where(follows_exports, needed, policy.sales_tax_rate)
            if np.abs(rates - policy.sales_tax_rate).max() < _ROUNDING:
                break
            policy = replace(policy, sales_tax_rate=rates)
        return self._spending(prices, solved, policy)[len(self._activities) :, 0]

    def _solve(self, solved: _Comparison, policy: _Policy) -> Floats:
        """Prices are `constant + leontief @ prices`. Both parts are read off the costs at prices of 0 and of 1."""
        identity = np.eye(len(self._goods))
        costs = self._passed_on(np.hstack([np.zeros((len(identity), 1)), identity]), solved, policy)
        constant = costs[:, :1]
        leontief = costs[:, 1:] - constant
        try:
            prices: Floats = np.linalg.solve(identity - leontief, constant)
        except np.linalg.LinAlgError:
            return constant * np.nan
        return prices if (prices > 0).all() else prices * np.nan

    # In the methods below, `prices` has a row for each good, and a column for each set of prices that is tried.

    def _passed_on(self, prices: Floats, solved: _Comparison, policy: _Policy) -> Floats:
        """The buyer's price of each good, if its inputs and margins cost these prices."""
        margin_prices = self._services_in_margin @ prices
        at_home = self._home_prices(prices, solved, policy) + self._home_margin @ margin_prices
        at_border = solved.exchange_rate * policy.world_import_price
        with_tariff = at_border * (1 + policy.import_tax_rate + solved.quota_premium)
        imported = with_tariff[:, None] + self._import_margin @ margin_prices
        cost = solved.home_sales[:, None] * at_home + solved.imports[:, None] * imported
        passed_on = cost / (solved.supply * (1 - policy.sales_tax_rate))[:, None]
        # A good that is sold only from stocks has no cost of supply, and keeps its price.
        given = np.where(solved.supply == 0, solved.price, policy.set_price)[:, None]
        return np.where(np.isnan(given), passed_on, given)

    def _home_prices(self, prices: Floats, solved: _Comparison, policy: _Policy) -> Floats:
        """Home prices move with their makers' unit costs. Oil sells at its export price."""
        payroll = self._factor_uses.column_totals(solved.factor_payments * (1 + policy.payroll_tax_rate))
        value_added = payroll / (1 - policy.value_added_tax_rate)
        cost = self._spending(prices, solved, policy)[: len(self._activities)] + value_added[:, None]
        kept = 1 - policy.activity_tax_rate - self._loss_share
        rise = cost / (kept * solved.output_value)[:, None]
        sales = self._sales.matrix(solved.sales)
        maker_shares = np.nan_to_num(sales / sales.sum(axis=0))
        from_costs = solved.home_price[:, None] * (maker_shares.T @ rise)
        if not self._is_oil.any():
            return np.asarray(from_costs)
        return np.where(self._is_oil[:, None], self._export_prices(prices, solved, policy), from_costs)

    def _export_prices(self, prices: Floats, solved: _Comparison, policy: _Policy) -> Floats:
        at_border = solved.exchange_rate * policy.world_export_price * solved.export_discount
        margin = self._export_margin @ (self._services_in_margin @ prices)
        after_tax = at_border * (1 - policy.export_tax_rate)
        return np.asarray((after_tax[:, None] - margin) / self._base_export_price[:, None])

    def _spending(self, prices: Floats, solved: _Comparison, policy: _Policy) -> Floats:
        """What each activity, and then each household, pays for its purchases, with its own taxes on them."""
        market_prices = np.vstack([prices, (self._services_in_margin @ prices)[self._margins_bought]])
        with_tax = self._purchases.matrix(solved.purchases * (1 + policy.user_tax_rate))
        emissions = self._purchases.column_totals(solved.purchases * self._emission_factor)
        return np.asarray(with_tax.T @ market_prices + (emissions * policy.carbon_price * solved.cpi)[:, None])


class _Flows:
    """Those of some pairs of accounts that have a cell in a matrix with these rows and columns."""

    def __init__(self, pairs: Iterable[Key], rows: Sequence[str], columns: Sequence[str]) -> None:
        row_of, column_of = ({account: at for at, account in enumerate(accounts)} for accounts in (rows, columns))
        self.keys: list[Key] = [(row, column) for row, column in pairs if row in row_of and column in column_of]
        self._rows = np.array([row_of[row] for row, _ in self.keys], dtype=int)
        self._columns = np.array([column_of[column] for _, column in self.keys], dtype=int)
        self._shape = len(rows), len(columns)

    def matrix(self, values: Floats) -> Floats:
        matrix = np.zeros(self._shape)
        matrix[self._rows, self._columns] = values
        return matrix

    def column_totals(self, values: Floats) -> Floats:
        return np.bincount(self._columns, values, self._shape[1]).astype(float)


def _matrix(values: Mapping[Key, float], rows: Sequence[str], columns: Sequence[str]) -> Floats:
    flows = _Flows(values, rows, columns)
    return flows.matrix(np.array([values[key] for key in flows.keys]))


def _keys(accounts: Iterable[str]) -> list[Key]:
    return [(account,) for account in accounts]


def _laid_out(series: AllSeries, name: str, keys: Sequence[Key], default: Floats | float = 0) -> Floats:
    """A result with a row for each year and a column for each key. What the run does not have takes the default."""
    shape = len(series["cpi"].periods), len(keys)
    if name not in series:
        return np.broadcast_to(np.asarray(default, dtype=float), shape)
    columns = np.array([series[name].column.get(key, -1) for key in keys], dtype=int)
    return np.where(columns >= 0, series[name].values[:, columns], default)
