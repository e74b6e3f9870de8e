"""A model of your own, solved year by year: a small CGE with two goods, calibrated from a SAM as in GAMS."""

from pyomo.environ import Constraint, Expression, Param, Set, Var, prod

import tarazu

# A made-up SAM. Each cell is a payment from its column, the second name, to its row.
SAM = {
    ("labour", "food"): 40, ("labour", "goods"): 30, ("capital", "food"): 15, ("capital", "goods"): 45,
    ("food", "food"): 10, ("food", "goods"): 15, ("goods", "food"): 15, ("goods", "goods"): 20,
    ("food", "household"): 50, ("goods", "household"): 50, ("food", "saving"): 5, ("goods", "saving"): 25,
    ("household", "labour"): 70, ("household", "capital"): 60, ("saving", "household"): 30,
}  # fmt: skip

m = tarazu.period_model("A small CGE")
m.i = Set(initialize=["food", "goods"])
m.f = Set(initialize=["labour", "capital"])

# Calibration: every price is 1 in the SAM's year.
value_added = {i: sum(SAM[f, i] for f in m.f) for i in m.i}
output = {j: value_added[j] + sum(SAM[i, j] for i in m.i) for j in m.i}
income, saving, RETURN = sum(value_added.values()), SAM["saving", "household"], 0.15
m.input_share = Param(m.i, m.i, initialize=lambda m, i, j: SAM[i, j] / output[j])
m.factor_share = Param(m.f, m.i, initialize=lambda m, f, i: SAM[f, i] / value_added[i])
m.budget_share = Param(m.i, initialize=lambda m, i: SAM[i, "household"] / (income - saving))
m.investment_share = Param(m.i, initialize=lambda m, i: SAM[i, "saving"] / saving)
m.saving_rate = Param(initialize=saving / income, mutable=True, doc="Saving rate")
m.depreciation = Param(initialize=0.05, mutable=True, doc="Depreciation rate")
m.labour = Param(initialize=SAM["household", "labour"], mutable=True, doc="Labour supply")
m.productivity = Param(m.i, initialize=1, mutable=True, doc="Productivity")
m.tax = Param(m.i, initialize=0, mutable=True, doc="Tax on consumption")

m.income = Var(initialize=income, doc="Household income")
m.capital = Var(initialize=SAM["household", "capital"] / RETURN, doc="Capital at the end of the year")
m.investment = Var(initialize=saving, doc="Investment")
m.output = Var(m.i, initialize=output, doc="Output")
m.consumption = Var(m.i, initialize=lambda m, i: SAM[i, "household"], doc="Consumption")
m.price = Var(m.i, initialize=1, doc="Price")
m.factor_price = Var(m.f, initialize=1, doc="Factor price")
m.factor_price["labour"].fix()  # The wage is the numeraire.


@m.Expression(m.i, doc="Cost of value added per unit of output")
def factor_cost(m, i):
    return value_added[i] / output[i] * prod(m.factor_price[f] ** m.factor_share[f, i] for f in m.f) / m.productivity[i]


@m.Expression(m.f, doc="Factor income")
def earnings(m, f):
    return sum(m.factor_share[f, i] * m.factor_cost[i] * m.output[i] for i in m.i)


@m.Constraint(m.i, doc="Price equals unit cost.")
def zero_profit(m, j):
    return m.price[j] == m.factor_cost[j] + sum(m.input_share[i, j] * m.price[i] for i in m.i)


@m.Constraint(m.i, doc="The household spends fixed shares.")
def demand(m, i):
    return (1 + m.tax[i]) * m.price[i] * m.consumption[i] == m.budget_share[i] * (1 - m.saving_rate) * m.income


@m.Constraint(m.i, doc="Each good's market clears.")
def market(m, i):
    inputs = sum(m.input_share[i, j] * m.output[j] for j in m.i)
    return m.output[i] == inputs + m.consumption[i] + m.investment_share[i] * m.investment


rent = m.factor_price["capital"] * RETURN * m.lag.capital
wages = m.factor_price["labour"] * m.labour
revenue = sum(m.tax[i] * m.price[i] * m.consumption[i] for i in m.i)
spent_on_capital = sum(m.investment_share[i] * m.price[i] for i in m.i) * m.investment
m.budget = Constraint(expr=m.income == wages + rent + revenue, doc="The household gets all income and the tax.")
m.capital_market = Constraint(expr=m.earnings["capital"] == rent, doc="Last year's capital is fully used.")
m.saving = Constraint(expr=spent_on_capital == m.saving_rate * m.income, doc="Saving is invested.")
m.growth = Constraint(expr=m.capital == (1 - m.depreciation) * m.lag.capital + m.investment, doc="Capital accumulates.")
m.walras_gap = Expression(expr=m.earnings["labour"] - wages, doc="Excess demand for labour")

model = tarazu.load(m, set={"periods": 10})
model.set("productivity[food]", "+10%", start=3)
print(model.solve("green-revolution").path(["output", "capital"]).round(2))

model.reset()
model.target(hold="capital", free="saving_rate", at="3% a year")
print(model.solve("faster-growth").path("saving_rate").round(4))
model.results().write("results/small-cge")
