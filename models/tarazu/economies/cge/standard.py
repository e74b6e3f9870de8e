"""The standard model, put together from `equations/`, and the course of its given values over the years."""

from collections.abc import Iterable

import numpy as np
from pyomo.core import ConcreteModel

from tarazu.economies.cge.calibration.capital import rental_rates
from tarazu.economies.cge.calibration.factors import factor_demands
from tarazu.economies.cge.calibration.households import calibrate_households
from tarazu.economies.cge.calibration.shares import add_shares
from tarazu.economies.cge.calibration.soundness import require_possible_closure
from tarazu.economies.cge.equations import accounts, demand, dynamics, institutions, markets, production, taxes, trade
from tarazu.economies.cge.equations.closures import apply_closures
from tarazu.economies.cge.equations.sets import add_sets
from tarazu.economies.cge.equations.terms import standard_terms
from tarazu.economies.cge.extension import Extension
from tarazu.economies.cge.given import GivenValues
from tarazu.economies.cge.notes import advice_on_failure, notes_on_capital, standard_notes, standard_refusals
from tarazu.economies.cge.parameters import PARAMETERS
from tarazu.economies.cge.results import RESULTS
from tarazu.economies.cge.solved_sam import add_solved_sam
from tarazu.economies.cge.trends import labour_indices
from tarazu.frame.experiment import Experiment
from tarazu.frame.parameters import Settings
from tarazu.frame.units import Series
from tarazu.support.arrays import spell
from tarazu.support.errors import SolveError
from tarazu.support.messages import Message


class StandardModel(Extension):
    """The model that the extensions extend. It takes the same steps as they do, and takes each of them first."""

    parameters = PARAMETERS
    results = RESULTS
    structural = (
        "commodity_tax",
        "factor_closure",
        "foreign_closure",
        "government_closure",
        "home_share",
        "investment_demand",
        "numeraire",
        "quota_owner",
        "saving_closure",
    )
    stocks = dynamics.CAPITAL_STOCKS
    unreported = ("closing_factor_supply", "closing_factor_allocation")

    @classmethod
    def is_used(cls, experiment: Experiment) -> bool:
        return True

    def add_variables(self, m: ConcreteModel, settings: Settings) -> None:
        require_possible_closure(self.calibration, settings)
        add_sets(m, self.calibration, settings)
        add_shares(m, self.calibration)
        for topic in (production, trade, institutions, demand, markets, dynamics, accounts):
            topic.add_variables(m, self.calibration, settings)
        m.terms = standard_terms(m)
        m.typical_size = self._typical_sizes(m)
        self._factor_demands = factor_demands(self.calibration)

    def add_equations(self, m: ConcreteModel, settings: Settings) -> None:
        production.add_equations(m)
        trade.add_equations(m)
        taxes.add_equations(m)
        institutions.add_equations(m, self.calibration)
        demand.add_household_equations(m)
        demand.add_government_and_investment_equations(m, settings)
        markets.add_factor_markets(m)
        markets.add_goods_and_money_markets(m)
        markets.add_price_level(m, settings)
        apply_closures(m, self.calibration, settings)
        dynamics.add_equations(m)
        accounts.add_real_gdp(m)
        accounts.add_gdp(m)
        accounts.add_budgets(m)
        add_solved_sam(m, self.calibration)

    def _typical_sizes(self, m: ConcreteModel) -> dict[str, float | list[float]]:
        """What the solver measures a variable against, where its base value may be zero or may change sign."""
        calibration = self.calibration
        small = 1e-3 * calibration.gdp
        incomes = [abs(calibration.income[i]) for i in m.institutions]
        sizes: dict[str, float | list[float]] = {"saving": incomes, "direct_tax": incomes}
        for name in ("exports", "imports", "government_revenue", "government_purchases", "investment_value"):
            sizes[name] = small
        for name in ("government_saving", "foreign_saving"):
            sizes[name] = 0.1 * calibration.gdp
        for name in ("government_saving_share", "investment_share", "government_share"):
            sizes[name] = 1.0
        for name in ("government_transfer", "from_abroad", "to_abroad"):
            sizes[name] = [abs(transfer.value) or small for transfer in m.component(name).values()]
        # These must not depend on the rental rate of the scenario for which the model happened to be built.
        if capital_incomes := [calibration.factor_use[use] for use in m.capital_uses]:
            sizes |= {"closing_capital": capital_incomes, "total_capital": sum(capital_incomes), "mean_rental": 0.01}
        return sizes

    def refusals(self, experiment: Experiment) -> Iterable[Message]:
        return standard_refusals(self.model, self.calibration, experiment)

    def notes(self, experiment: Experiment) -> Iterable[Message]:
        return standard_notes(self.model, self.calibration, experiment)

    def calibrate(self, given: GivenValues) -> None:
        calibrate_households(given, self.calibration)
        if len(self.model.capital_uses) > 0:
            self._calibrate_capital(given)

    def _calibrate_capital(self, given: GivenValues) -> None:
        """An activity's first capital stock is its capital income over the rental rate."""
        m, settings = self.model, given.experiment.settings
        given.take_settings(["depreciation"])
        given["rental_rate"] = rates = rental_rates(m, self.calibration, given.experiment)
        rate_of = dict(zip(m.capital_users, rates))
        incomes = np.array([self.calibration.factor_use[use] for use in m.capital_uses])
        capital = incomes / np.array([rate_of[a] for _, a in m.capital_uses])
        given["opening_capital"] = given["closing_capital"] = capital
        given["total_capital"] = capital.sum()
        given["mean_rental"] = incomes.sum() / capital.sum()
        substitution = settings.by_account("factor_elasticity", m.capital_users)
        given["capital_demand_elasticity"] = np.array(
            [self._factor_demands[f, a].elasticity(substitution[a]) for f, a in m.specific_capital_uses]
        )

    def follow_trends(self, given: GivenValues) -> None:
        given["productivity"] *= given.compounded("productivity_growth", given.keys("productivity"))
        if is_labour := [at for at, f in enumerate(self.model.hired_factors) if f in self.model.labour_kinds]:
            given["factor_supply"][:, is_labour] *= labour_indices(self.model, given.experiment, given.years)
        given.grow_with_labour("subsistence", "home_subsistence", "government_consumption", "stock_change")
        given.grow_with_labour("government_transfer", "from_abroad", "to_abroad", "re_exports")
        # These three matter only where a closure holds them.
        given.grow_with_labour("real_investment", "government_saving", "foreign_saving")
        price_level = given.experiment.path("numeraire_level", given.years)
        given["government_saving"] *= price_level
        given["exchange_rate"] *= price_level

    def clear_unused(self, given: GivenValues) -> None:
        m = self.model
        # An elasticity has no effect where there is only one thing to choose.
        given.clear_except("top_elasticity", {a for a in m.ces_value_added_users if a in m.input_users})
        given.clear_except("factor_elasticity", {a for a in m.ces_value_adders if len(m.factors_of[a]) > 1})
        given.clear_except("aggregation_elasticity", {c for c in m.produced_goods if len(m.makers_of[c]) > 1})
        given.clear_except("armington", {c for c in m.imported_goods if c in m.home_goods})
        given.clear_except("cet", {c for c in m.cet_exports if c in m.home_goods})
        # The last year's investment would only shape a year beyond the run.
        for name in ("depreciation", "capital_mobility", "capital_demand_elasticity"):
            given[name][-1] = 0

    def advice_on_failure(self, solved: GivenValues, t: int, reason: str) -> Iterable[Message]:
        return advice_on_failure(self.model, solved, t, reason)

    def after_solving(self, series: dict[str, Series], experiment: Experiment) -> Iterable[Message]:
        return notes_on_capital(series, experiment.settings)

    def require_possible(self, solved: GivenValues, years: slice) -> None:
        # The last year's closing capital is never used.
        capital = solved["closing_capital"][:-1][years]
        if (capital <= 0).any():
            emptied = solved.keys("closing_capital")[int(capital.min(axis=0).argmin())]
            raise SolveError(
                Message(
                    "{where} falls to zero, as investment leaves it. Lower capital_mobility or depreciation.",
                    where=spell("capital_stock", emptied),
                )
            )
