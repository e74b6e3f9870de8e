"""Unemployment, from a wage curve or from a floor under the real wage."""

from collections.abc import Iterator

import numpy as np
from pyomo.core import ConcreteModel, Expression, log

from tarazu.economies.cge.base import Calibration
from tarazu.economies.cge.block import (
    BY_FACTOR,
    GROWTH,
    Block,
    elasticity,
)
from tarazu.economies.cge.flows import factor_closure
from tarazu.economies.cge.given import GivenValues
from tarazu.frame.experiment import Experiment
from tarazu.frame.parameters import Parameter, Range, Scope, Settings, declare
from tarazu.frame.units import (
    INDEX,
    NUMBER,
    RATE,
    VOLUME,
    Series,
    quantities,
)
from tarazu.frame.variables import add_given, balance
from tarazu.sam.roles import Role
from tarazu.solve.functions import Relation, complementary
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


def _with_closure(base: Calibration, settings: Settings, *closures: str) -> list[str]:
    labour = (f for f in base.factor_supply if base.sam.roles[f] is Role.LABOUR)
    return [f for f in labour if factor_closure(base, settings, f) in closures]


def add_variables(m: ConcreteModel, base: Calibration, settings: Settings) -> None:
    workers, on_curve = (
        _with_closure(base, settings, "mobile", "wage-curve"),
        _with_closure(base, settings, "wage-curve"),
    )
    rates = {f: float(np.nan_to_num(rate)) for f, rate in settings.by_account("unemployment_rate", workers).items()}
    m.unemployment = balance(rates)
    for f in on_curve:
        m.unemployment[f].bounds = (0, 1)
    m.typical_size["unemployment"] = [1e-6 if f in on_curve else 1.0 for f in workers]
    add_given(
        m,
        unemployment_rate=rates,
        wage_curve_elasticity=settings.by_account("wage_curve_elasticity", on_curve),
        real_wage_trend=dict.fromkeys(on_curve, 1.0),
        real_wage_floor=dict.fromkeys(workers, 1.0),
        has_floor=dict.fromkeys(workers, 0.0),
    )


def amend(m: ConcreteModel, base: Calibration, settings: Settings) -> None:
    employed = {f: (1 - rate) / (1 - m.unemployment_rate[f]) * m.factor_supply[f] for f, rate in m.unemployment.items()}
    m.employment = Expression(list(employed), initialize=employed)
    m.terms.employment |= employed


def add_equations(m: ConcreteModel, base: Calibration, settings: Settings) -> None:
    @m.Constraint(
        list(m.unemployment), doc="The real wage is on its curve, or clears the market, unless a floor binds."
    )
    def wage_setting(m: ConcreteModel, f: str) -> Relation:
        above_floor = m.real_factor_price[f] - m.has_floor[f] * m.real_wage_floor[f]
        if f not in m.real_wage_trend:
            return complementary(m.unemployment[f] - m.unemployment_rate[f], above_floor)
        pressure = m.wage_curve_elasticity[f] * log(m.unemployment[f] / m.unemployment_rate[f])
        return complementary(log(m.real_factor_price[f] / m.real_wage_trend[f]) + pressure, above_floor)


def follow_trends(given: GivenValues, base: Calibration) -> None:
    if keys := given.keys("real_wage_trend"):
        given["real_wage_trend"] *= given.compounded("real_wage_growth", keys)


def follow_shocks(given: GivenValues, base: Calibration) -> None:
    given["has_floor"] = given.experiment.shocked("real_wage_floor", given.years, given.keys("has_floor")).astype(float)


def refusals(m: ConcreteModel, base: Calibration, experiment: Experiment) -> Iterator[str]:
    for f in base.factor_supply:
        if factor_closure(base, experiment.settings, f) == "wage-curve":
            if f not in m.unemployment:
                yield Message(
                    "factor_closure = wage-curve is for labour, and {f} is none. Write factor_closure[labour].", f=f
                )
            elif not m.unemployment_rate[f].value:
                yield Message(
                    'The wage curve of {f} needs unemployment in the base year. Add "unemployment_rate[{f}]" = 0.1.',
                    f=f,
                )


def after_solving(series: dict[str, Series], base: Calibration, experiment: Experiment) -> Iterator[Message]:
    for f in _with_closure(base, experiment.settings, "wage-curve"):
        path = series["unemployment"].of(f)
        if path[-1] < 0.75 * path[0] and "real_wage_growth" not in experiment.names:
            yield _VANISHING.format(factor=f, first=f"{path[0]:.1%}", last=f"{path[-1]:.1%}")


BLOCK = Block(
    170,
    PARAMETERS,
    RESULTS,
    add_variables,
    add_equations,
    is_optional=True,
    brought_by=("wage-curve",),
    amend=amend,
    structural=("unemployment_rate",),
    follow_trends=follow_trends,
    follow_shocks=follow_shocks,
    after_solving=after_solving,
    refusals=refusals,
)
