"""A model of your own with perfect foresight: Ramsey's, with log utility and capital that lasts one period."""

from pyomo.environ import Constraint, Expression, Param, Var

import tarazu

m = tarazu.period_model("Ramsey")
m.alpha = Param(initialize=0.36, mutable=True, doc="Capital's share")
m.beta = Param(initialize=0.96, mutable=True, doc="Discount factor")
m.z = Param(initialize=1, mutable=True, doc="Productivity")
m.k = Var(initialize=0.2, doc="Capital")
m.c = Var(initialize=0.3, doc="Consumption")
m.y = Expression(expr=m.z * m.lag.k**m.alpha, doc="Output")
m.resources = Constraint(expr=m.c + m.k == m.y, doc="Output is consumed or saved.")
m.euler = Constraint(expr=m.lead.c == m.beta * m.alpha * m.lead.y / m.k * m.c, doc="Saving earns its marginal product.")

model = tarazu.load(m, set={"periods": 200})
model.set("z", 1.1, start=5)
results = model.solve("boom")

paths = results.path(["k", "c", "y"])
print(paths.head(10).round(5))
# This model has a closed form: a share alpha x beta of output is saved.
print("Largest gap from the closed form:", (paths["k"] - 0.36 * 0.96 * paths["y"]).abs().max())
results.write("results/ramsey")
