"""Unemployment, from a wage curve or from a floor under the real wage."""

import math
from collections.abc import Iterator

from pyomo.core import ConcreteModel, log

from tarazu.economies.cge.calibration.factors import factor_closure
from tarazu.economies.cge.equations.notation import balance, exogenous, from_settings, subset
from tarazu.economies.cge.extension import Extension
from tarazu.economies.cge.given import GivenValues
from tarazu.economies.cge.parameters import BY_FACTOR, GROWTH, elasticity
from tarazu.frame.experiment import Experiment
from tarazu.frame.parameters import Parameter, Range, Scope, Settings, declare
from tarazu.frame.units import INDEX, NUMBER, RATE, VOLUME, Series, quantities
from tarazu.solve.functions import Relation, Term, complementary
from tarazu.support.messages import Message

PARAMETERS = declare(
    Parameter(
        "unemployment_rate",
        Message("Unemployment in the base year"),
        None,
        Range(0, 0.9),
        RATE,
        BY_FACTOR,
        Scope.SCENARIO,
        "none",
        is_behaviour=True,
    ),
    elasticity("wage_curve_elasticity", 0.1, BY_FACTOR, Message("Response of the real wage to unemployment")),
    Parameter("real_wage_growth", Message("Trend growth of the real wage"), 0, GROWTH, RATE, BY_FACTOR),
    Parameter(
        "real_wage_floor",
        Message("Floor under the real wage"),
        None,
        Range(0),
        INDEX,
        BY_FACTOR,
        source=Message("none; a change in per cent is from 1"),
    ),
)
RESULTS = (
    quantities(RATE, unemployment=Message("Unemployment"))
    | quantities(VOLUME, employment=Message("Employment"))
    | quantities(INDEX, real_wage_trend=Message("Trend of the real wage"))
    | quantities(NUMBER, has_floor=Message("Whether a floor applies"))
)
_VANISHING = Message(
    "Unemployment of {factor} falls from {first} to {last}, as the wage curve has no trend while wages grow. If "
    "wages grow with productivity, give real_wage_growth."
)


class Unemployment(Extension):
    parameters = PARAMETERS
    results = RESULTS
    brought_by = ("wage-curve",)
    structural = ("unemployment_rate",)

    def add_variables(self, m: ConcreteModel, settings: Settings) -> None:
        def labour_with(*closures: str) -> list[str]:
            return [f for f in m.labour_kinds if factor_closure(self.calibration, settings, f) in closures]

        m.mobile_labour = subset(labour_with("mobile", "wage-curve"), doc="Kinds of labour that may be unemployed")
        m.wage_curve_labour = subset(labour_with("wage-curve"), doc="Kinds of labour on a wage curve")
        stated = settings.by_account("unemployment_rate", m.mobile_labour)
        self._base_rates = {f: 0.0 if math.isnan(rate) else rate for f, rate in stated.items()}

        m.unemployment = balance(m.mobile_labour, start=self._base_rates)
        for f in m.wage_curve_labour:
            m.unemployment[f].bounds = (0, 1)
        m.typical_size["unemployment"] = [1e-6 if f in m.wage_curve_labour else 1.0 for f in m.mobile_labour]
        m.unemployment_rate = exogenous(m.mobile_labour, start=self._base_rates)
        m.wage_curve_elasticity = from_settings(settings, "wage_curve_elasticity", m.wage_curve_labour)
        m.real_wage_trend = exogenous(m.wage_curve_labour, start=1.0)
        m.real_wage_floor = exogenous(m.mobile_labour, start=1.0)
        m.has_floor = exogenous(m.mobile_labour)

        @m.Expression(m.mobile_labour, doc="Employment is the labour force, less the unemployed.")
        def employment(m: ConcreteModel, f: str) -> Term:
            labour_force = m.factor_supply[f] / (1 - m.unemployment_rate[f])
            return (1 - m.unemployment[f]) * labour_force

        m.terms.employment |= dict(m.employment.items())

    def add_equations(self, m: ConcreteModel, settings: Settings) -> None:
        @m.Constraint(m.mobile_labour, doc="The real wage is on its curve, or clears the market, unless a floor binds.")
        def wage_setting(m: ConcreteModel, f: str) -> Relation:
            above_floor = m.real_factor_price[f] - m.has_floor[f] * m.real_wage_floor[f]
            if f not in m.wage_curve_labour:
                return complementary(m.unemployment[f] - m.unemployment_rate[f], above_floor)
            pressure = m.wage_curve_elasticity[f] * log(m.unemployment[f] / m.unemployment_rate[f])
            return complementary(log(m.real_factor_price[f] / m.real_wage_trend[f]) + pressure, above_floor)

    def refusals(self, experiment: Experiment) -> Iterator[Message]:
        for f in self.model.hired_factors:
            if factor_closure(self.calibration, experiment.settings, f) != "wage-curve":
                continue
            if f not in self.model.labour_kinds:
                yield Message(
                    "factor_closure = wage-curve is for labour, and {f} is none. Write factor_closure[labour].", f=f
                )
            elif not self._base_rates[f]:
                yield Message(
                    'The wage curve of {f} needs unemployment in the base year. Add "unemployment_rate[{f}]" = 0.1.',
                    f=f,
                )

    def follow_trends(self, given: GivenValues) -> None:
        if keys := given.keys("real_wage_trend"):
            given["real_wage_trend"] *= given.compounded("real_wage_growth", keys)

    def follow_shocks(self, given: GivenValues) -> None:
        given["has_floor"] = given.is_shocked("real_wage_floor").astype(float)

    def after_solving(self, series: dict[str, Series], experiment: Experiment) -> Iterator[Message]:
        for f in self.model.wage_curve_labour:
            path = series["unemployment"].of(f)
            if path[-1] < 0.75 * path[0] and "real_wage_growth" not in experiment.names:
                yield _VANISHING.format(factor=f, first=f"{path[0]:.1%}", last=f"{path[-1]:.1%}")
