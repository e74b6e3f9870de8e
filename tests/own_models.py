"""Small models with known answers, written as users write them."""

from pyomo.environ import Constraint, Expression, Param, Set, Var, exp, log

import tarazu

ALPHA, BETA = 0.36, 0.96


def ramsey(scale=1.0, start=(0.2, 0.3)):
    """With log utility and full depreciation, a share ALPHA x BETA of output is saved."""
    m = tarazu.period_model("growth")
    m.z = Param(initialize=scale ** (1 - ALPHA), mutable=True, doc="Productivity")
    m.beta = Param(initialize=BETA, mutable=True)
    m.alpha = Param(initialize=ALPHA)
    m.k, m.c = Var(initialize=start[0], doc="Capital"), Var(initialize=start[1])
    m.y = Expression(expr=m.z * m.lag.k**m.alpha, doc="Output")
    m.resources = Constraint(expr=m.c + m.k == m.y)
    m.saving = Constraint(expr=m.lead.c == m.beta * m.lead.alpha * m.lead.y / m.k * m.c)
    return m


def new_keynesian(phi=1.5):
    m = tarazu.period_model("new keynesian")
    m.phi, m.rho, m.e = (Param(initialize=value, mutable=True) for value in (phi, 0.5, 0))
    m.y, m.pi, m.i, m.v = Var(doc="Output gap"), Var(), Var(), Var()
    m.demand = Constraint(expr=m.y == m.lead.y - (m.i - m.lead.pi))
    m.prices = Constraint(expr=m.pi == 0.99 * m.lead.pi + 0.1 * m.y)
    m.policy = Constraint(expr=m.i == m.phi * m.pi + m.v)
    m.shock = Constraint(expr=m.v == m.rho * m.lag.v + m.e)
    return m


def new_keynesian_impact(phi=1.5, rho=0.5):
    """The output gap and inflation for a policy shock of one, by undetermined coefficients."""
    common = 1 / ((1 - 0.99 * rho) * (1 - rho) + 0.1 * (phi - rho))
    return -(1 - 0.99 * rho) * common, -0.1 * common


def business_cycle(scale=1.0, start=None):
    """Two countries that do not trade, each with hours and its own shock."""
    m = tarazu.period_model("business cycle")
    m.j = Set(initialize=["home", "abroad"])
    m.rho = Param(m.j, initialize={"home": 0.9, "abroad": 0.7}, mutable=True)
    m.e = Param(m.j, default=0, mutable=True)
    m.y, m.c, m.k = (Var(m.j, initialize=start and start * scale) for _ in range(3))
    m.n, m.a, m.r = (Var(m.j, initialize=start) for _ in range(3))
    m.log_y = Expression(m.j, rule=lambda m, j: log(m.y[j]))
    m.output = Constraint(
        m.j, rule=lambda m, j: m.y[j] == exp(m.a[j]) * m.lag.k[j] ** ALPHA * (scale * m.n[j]) ** (1 - ALPHA)
    )
    m.capital = Constraint(m.j, rule=lambda m, j: m.k[j] == 0.975 * m.lag.k[j] + m.y[j] - m.c[j])
    m.rent = Constraint(m.j, rule=lambda m, j: m.r[j] == ALPHA * m.y[j] / m.lag.k[j] - 0.025)
    m.euler = Constraint(m.j, rule=lambda m, j: 1 / m.c[j] == 0.99 * (1 + m.lead.r[j]) / m.lead.c[j])
    m.hours = Constraint(m.j, rule=lambda m, j: 1.7 * m.c[j] / (1 - m.n[j]) == (1 - ALPHA) * m.y[j] / m.n[j])
    m.technology = Constraint(m.j, rule=lambda m, j: m.a[j] == m.rho[j] * m.lag.a[j] + m.e[j])
    return m


def exchange(scale=1.0, start=None, leak=0.0):
    """A static economy. The price of bread is the numeraire, and that of fuel is 0.3 / 0.7 x bread / fuel."""
    m = tarazu.period_model("exchange")
    m.i = Set(initialize=["bread", "fuel"])
    m.share = Param(m.i, initialize={"bread": 0.7, "fuel": 0.3})
    m.supply = Param(m.i, initialize={"bread": 70 * scale, "fuel": 30 * scale}, mutable=True)
    m.Y, m.y, m.p = Var(initialize=start, doc="Income"), Var(m.i, initialize=start), Var(m.i, initialize=1)
    m.p["bread"].fix()
    m.income = Constraint(expr=(1 - leak) * sum(m.p[i] * m.supply[i] for i in m.i) == m.Y)
    m.demand = Constraint(m.i, rule=lambda m, i: m.p[i] * m.y[i] == m.share[i] * m.Y)
    m.market = Constraint(expr=m.y["fuel"] == m.supply["fuel"])
    m.walras_gap = Expression(expr=m.y["bread"] - m.supply["bread"])
    return m


def solow():
    m = tarazu.period_model("solow")
    m.s = Param(initialize=0.2, mutable=True, doc="Saving rate")
    m.k, m.y = Var(initialize=1, doc="Capital"), Var(doc="Output")
    m.growth = Expression(expr=m.k / m.lag.k - 1)
    m.production = Constraint(expr=m.y == m.lag.k**0.3)
    m.accumulation = Constraint(expr=m.k == 0.9 * m.lag.k + m.lag.s * m.y)
    return m
