"""From one year to the next: labour grows, and investment becomes capital."""

from collections.abc import Sequence
from copy import copy

import numpy as np

from tarazu.economies.cge.base import Calibration
from tarazu.economies.cge.block import BY_ACTIVITY, GROWTH, Block, Yearly
from tarazu.economies.cge.given import FACTOR_STOCKS, GivenValues
from tarazu.economies.cge.stiffness import demand_elasticities
from tarazu.frame.experiment import RUN_WIDE, Experiment
from tarazu.frame.parameters import SHARE, ChangeKind, Parameter, Range, Scope, declare
from tarazu.frame.units import NUMBER, RATE, VOLUME, YEARS, Series, quantities
from tarazu.sam.roles import Role
from tarazu.support.arrays import Flags, Floats, Key, spell
from tarazu.support.errors import SolveError
from tarazu.support.messages import Message
from tarazu.support.text import amount

PARAMETERS = declare(
    Parameter(
        "years",
        Message("Years to simulate"),
        1,
        Range(1, 200, whole=True),
        YEARS,
        scope=Scope.RUN,
    ),
    Parameter("base_year", Message("Year of the SAM"), 1, Range(0, 9999, whole=True), NUMBER, scope=Scope.RUN),
    Parameter("labour_growth", Message("Growth of labour"), 0.02, GROWTH, RATE),
    Parameter(
        "rental_rate",
        Message("Gross return on capital in the base"),
        0.15,
        Range(0, 2, above=True),
        RATE,
        BY_ACTIVITY,
        Scope.RUN,
    ),
    Parameter("depreciation", Message("Depreciation"), 0.05, SHARE, RATE, BY_ACTIVITY),
    Parameter(
        "capital_mobility",
        Message("Pull of returns on new capital"),
        1,
        Range(0, 10),
        NUMBER,
        is_behaviour=True,
    ),
)


RESULTS = quantities(VOLUME, capital_stock=Message("Capital stock"))


_GROWTH_OF = {"productivity_growth": "productivity", "labour_growth": "factor_supply", "oil_growth": "oil_exports"}
_LEVEL_WINS = Message(
    "Where {level} is given as a level, or is inherited from a target, {growth} does not move it. To add to such "
    'a path, change {level} itself, like ["+0%", "+2%", "+4%"].'
)
_NO_CAPITAL = Message(
    "No account that activities pay has the role capital, so investment adds nothing to later years. Check the roles."
)
_SHRINKING = Message(
    "Capital shrinks from the start: the SAM's investment is {invested}, and {worn} wears out. The stock is "
    "capital income over rental_rate, so raise rental_rate or lower depreciation if that is not so in your "
    "country."
)


def _capital_of(base: Calibration) -> list[Key]:
    return [pair for pair in base.factor_use if base.sam.roles[pair[0]] is Role.CAPITAL]


def add_stocks(series: dict[str, Series], base: Calibration, experiment: Experiment) -> list[Message]:
    keys, demand = _capital_of(base), series["factor_demand"]
    rental_rate = experiment.settings.numbers("rental_rate", [(a,) for _, a in keys])
    series["capital_stock"] = Series(
        keys, demand.periods, demand.values[:, [demand.column[k] for k in keys]] / rental_rate
    )
    return []


class Capital(Yearly):
    """Each activity's capital, measured by its income at base prices.

    A shock to a factor's supply lies on top of this stock and does not enter it, so it does not compound.
    """

    def __init__(self, given: GivenValues, base: Calibration) -> None:
        system, experiment, years = given.system, given.experiment, given.years
        self._spans, self._experiment, self._years = system.spans, experiment, years
        self.keys = _capital_of(base)
        kinds = list(dict.fromkeys(f for f, _ in self.keys))
        self._kind = np.array([kinds.index(f) for f, _ in self.keys], dtype=int)
        self._is_of_kind = self._kind == np.arange(len(kinds))[:, None]
        self._supply_at = [self._spans["factor_supply"].position[f,] for f in kinds]
        self.demand_at, self._rent_at = (
            [self._spans[name].position[key] for key in self.keys] for name in ("factor_demand", "factor_rent")
        )
        allocation = self._spans["factor_allocation"].position
        self._specific = np.array([key in allocation for key in self.keys], dtype=bool)
        self._allocation_at = [allocation[key] for key in self.keys if key in allocation]
        self._in_surplus = ~system.fixed[self._supply_at][self._kind]
        self._stock = system.start[self.demand_at]
        activities = [(a,) for _, a in self.keys]
        self.rental_rate = experiment.settings.numbers("rental_rate", activities)
        self._depreciation = experiment.path("depreciation", years, activities)
        self._mobility = experiment.path("capital_mobility", years)
        gives_way = demand_elasticities(base, experiment.settings.by_account("factor_elasticity", base.factor_cost))
        self._elasticity = np.where(self._specific, [gives_way[f, a] for f, a in self.keys], np.inf)

    def inputs(self) -> list[Floats]:
        """The last year's would only shape a year beyond the run."""
        return [self._depreciation[:-1], self._mobility[:-1]]

    @classmethod
    def side_by_side(cls, several: Sequence["Capital"]) -> "Capital":
        """Takes a row of values for each. They must share their model, and have no shock to a factor's supply."""
        joined = copy(several[0])
        for name in ("_stock", "rental_rate", "_elasticity", "_depreciation", "_mobility"):
            setattr(joined, name, np.stack([getattr(one, name) for one in several], axis=-2))
        return joined

    def _by_kind(self, amounts: Floats) -> Floats:
        return _total(amounts[..., None, :] * self._is_of_kind)[..., 0]

    def put_in(self, values: Floats, t: int) -> None:
        values[..., self._supply_at] = supply = self._by_kind(self._stock)
        values[..., self._allocation_at] = (self._stock / supply[..., self._kind])[..., self._specific]
        for name in FACTOR_STOCKS:
            if self._experiment.shocks_to(name):
                span = self._spans[name]
                values[span.at] = self._experiment.path(name, self._years, span.keys, values[span.at])[t]

    def accumulate(self, solved: Floats, t: int) -> None:
        if self.grow(solved, t).any():
            where = spell("capital_stock", self.keys[int(self._stock.argmin())])
            raise SolveError(
                Message(
                    "{where} falls to zero, as investment leaves it. Lower capital_mobility or depreciation.",
                    where=where,
                )
            )

    def grow(self, solved: Floats, t: int) -> Flags:
        """New capital goes where capital is, and the more so where it earns more. Says whether a stock ran out."""
        if self.keys and t < len(self._years) - 1:
            used = solved[..., self.demand_at]
            owned = (self._by_kind(self._stock) / self._by_kind(used))[..., self._kind]
            stock = np.where(self._specific, self._stock, np.where(self._in_surplus, used, used * owned))
            share = used / self.rental_rate / (whole := _total(used / self.rental_rate))
            rental = solved[..., self._rent_at] * self.rental_rate
            invested, premium = solved[..., self._spans["real_investment"].at], rental / _total(share * rental) - 1
            if "public_investment" in self._spans:
                invested = invested - solved[..., self._spans["public_investment"].at]
            # New capital stops short of turning a rent above the mean into one below it.
            drawn = np.minimum(self._mobility[t], self._elasticity / np.maximum(invested / whole, 1e-12)) * premium
            new = share * (1 + drawn - _total(share * drawn)) * invested
            self._stock = (1 - self._depreciation[t]) * stock + self.rental_rate * new
        return np.asarray((self._stock <= 0).any(axis=-1))


def _total(amounts: Floats) -> Floats:
    """Row by row, so that its rounding does not depend on the number of rows."""
    return np.ascontiguousarray(amounts).sum(axis=-1, keepdims=True)


def notes(base: Calibration, experiment: Experiment) -> list[Message]:
    overruled = [
        _LEVEL_WINS.format(level=level, growth=growth)
        for growth, level in _GROWTH_OF.items()
        if any(shock.layer > RUN_WIDE for shock in experiment.shocks_to(growth))
        and any(shock.kind is ChangeKind.LEVEL for shock in experiment.shocks_to(level))
    ]
    return overruled + _about_capital(base, experiment)


def _about_capital(base: Calibration, experiment: Experiment) -> list[Message]:
    if experiment.settings.number("years") == 1:
        return []
    incomes = [(a, value) for (f, a), value in base.factor_use.items() if base.sam.roles[f] is Role.CAPITAL]
    if not incomes:
        return [_NO_CAPITAL]
    depreciation, rental = (
        experiment.settings.numbers(name, [(a,) for a, _ in incomes]) for name in ("depreciation", "rental_rate")
    )
    worn, invested = (
        float(depreciation / rental @ [value for _, value in incomes]),
        sum(base.investment_demand.values()),
    )
    return [_SHRINKING.format(invested=amount(invested), worn=amount(worn))] if worn > invested else []


BLOCK = Block(0, PARAMETERS, RESULTS, yearly=Capital, after_solving=add_stocks, notes=notes)
