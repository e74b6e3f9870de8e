"""Add a variable and an equation to the Pyomo model, and solve again."""

from pyomo.core import Constraint, Var

import tarazu

model = tarazu.load("runs/oil-fund.toml", set={"years": 5})
m = model.pyomo

# A fiscal rule: the tariff adjusts so that it always raises 2% of GDP.
m.tariff_share = Var(initialize=0.015)
m.tariff_share_of_gdp = Constraint(expr=m.tariff_share * m.gdp == m.tariffs)
model.fix("tariff_share", 0.02)
model.free("tariff_rate[c-tradable]")

results = model.solve("fiscal-rule")
print(results.path("tariff_rate[c-tradable]").round(4))
print("Change in imports, %:", round(results.change("imports"), 2))
