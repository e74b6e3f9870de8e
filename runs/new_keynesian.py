"""A model of your own with unforeseen shocks: the three-equation New Keynesian model, in deviations."""

from pyomo.environ import Constraint, Param, Var

import tarazu

m = tarazu.period_model("New Keynesian")
m.beta = Param(initialize=0.99, mutable=True, doc="Discount factor")
m.sigma = Param(initialize=1, mutable=True, doc="Risk aversion")
m.kappa = Param(initialize=0.1275, mutable=True, doc="Slope of the Phillips curve")
m.phi_pi = Param(initialize=1.5, mutable=True, doc="Response of the interest rate to inflation")
m.phi_y = Param(initialize=0.125, mutable=True, doc="Response of the interest rate to the output gap")
m.rho = Param(initialize=0.5, mutable=True, doc="Persistence of the policy shock")
m.e = Param(initialize=0, mutable=True, doc="Monetary tightening")
m.y = Var(initialize=0, doc="Output gap")
m.pi = Var(initialize=0, doc="Inflation")
m.i = Var(initialize=0, doc="Interest rate")
m.v = Var(initialize=0, doc="Policy shock")

m.demand = Constraint(expr=m.y == m.lead.y - (m.i - m.lead.pi) / m.sigma, doc="The IS curve.")
m.prices = Constraint(expr=m.pi == m.beta * m.lead.pi + m.kappa * m.y, doc="The Phillips curve.")
m.policy = Constraint(expr=m.i == m.phi_pi * m.pi + m.phi_y * m.y + m.v, doc="The Taylor rule.")
m.shock = Constraint(expr=m.v == m.rho * m.lag.v + m.e, doc="The policy shock fades.")

model = tarazu.load(m, shocks={"e": 0.0025})
results = model.solve("base")
print(results.path(["impulse_response[y,e]", "impulse_response[pi,e]"]).head(6).round(6))
print(results.level("standard_deviation").round(6))

model.set("phi_pi", 3)
model.solve("strict-rule")
model.results().write("results/new-keynesian")
