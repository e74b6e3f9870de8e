"""The law of motion of capital.

A stock has an opening value, which is given, and a closing value, which the year's equations determine. Between two
years, the loop in `simulation.py` only copies the one to the other.

Capital is measured at base prices. A unit of it supplies `rental_rate` units of the factor a year. A shock to
`factor_supply` lies on top of what the stock supplies and does not enter the stock, so it does not compound.
"""

from math import isnan

from pyomo.core import ConcreteModel

from tarazu.economies.cge.calibration.base_year import Calibration
from tarazu.economies.cge.calibration.capital import USUAL_RENTAL_RATE
from tarazu.economies.cge.equations.notation import balance, exogenous, from_settings, larger, or_zero, smaller
from tarazu.frame.parameters import Settings
from tarazu.solve.functions import Relation, Term

CAPITAL_STOCKS = {
    "opening_capital": "closing_capital",
    "factor_supply": "closing_factor_supply",
    "factor_allocation": "closing_factor_allocation",
}
"""Each opening value, with the closing value that it takes over from the year before."""

_LEAST_INVESTMENT_RATE = 1e-12


def add_variables(m: ConcreteModel, calibration: Calibration, settings: Settings) -> None:
    # Each scenario calibrates the rental rate again, and so gives a balanced one its number.
    stated = settings.by_account("rental_rate", m.capital_users)
    rental_rates = {a: USUAL_RENTAL_RATE if isnan(rate) else rate for a, rate in stated.items()}
    m.rental_rate = exogenous(m.capital_users, start=rental_rates)
    m.depreciation = from_settings(settings, "depreciation", m.capital_users)
    m.capital_mobility = from_settings(settings, "capital_mobility")
    m.capital_demand_elasticity = exogenous(m.specific_capital_uses, start=1.0)

    capital = {(f, a): calibration.factor_use[f, a] / m.rental_rate[a].value for f, a in m.capital_uses}
    m.opening_capital = exogenous(m.capital_uses, start=capital)
    m.closing_capital = balance(m.capital_uses, start=capital)
    m.capital_owned_per_use = balance(m.mobile_capital_kinds, start=1.0)
    if capital:
        m.total_capital = balance(start=sum(capital.values()))
        m.mean_rental = balance(start=sum(calibration.factor_use[use] for use in capital) / sum(capital.values()))
        m.mean_capital_pull = balance()


def add_equations(m: ConcreteModel) -> None:
    if len(m.capital_uses) == 0:
        return

    def rental(f: str, a: str) -> Term:
        return m.factor_rent[f, a] * m.rental_rate[a]

    def pull(f: str, a: str) -> Term:
        """How much more than its share of new capital a use draws, because it earns more than the mean."""
        mobility = m.capital_mobility
        if f in m.specific_factors:
            # New capital stops short of turning a rent above the mean into one below it.
            investment_rate = larger(m.terms.private_investment / m.total_capital, _LEAST_INVESTMENT_RATE)
            mobility = smaller(mobility, m.capital_demand_elasticity[f, a] / investment_rate)
        return mobility * (rental(f, a) / m.mean_rental - 1)

    def capital_in_place(f: str, a: str) -> Term:
        """Specific capital stays where it was. Other capital stays where the year's market has put it."""
        if f in m.specific_factors:
            return m.opening_capital[f, a]
        if f in m.surplus_factors:
            return m.capital_stock[f, a]
        return m.capital_owned_per_use[f] * m.capital_stock[f, a]

    @m.Expression(m.capital_uses, doc="The capital in use is its services over the base rental rate.")
    def capital_stock(m: ConcreteModel, f: str, a: str) -> Term:
        return m.factor_demand[f, a] / m.rental_rate[a]

    @m.Constraint(doc="Total capital is the sum of the capital in use.")
    def capital_in_all(m: ConcreteModel) -> Relation:
        return m.total_capital == sum(m.capital_stock[f, a] for f, a in m.capital_uses)

    @m.Constraint(m.mobile_capital_kinds, doc="The mobile capital that is owned leaves out any shock to its supply.")
    def capital_ownership(m: ConcreteModel, f: str) -> Relation:
        used = sum(m.factor_demand[f, a] for a in m.employers_of[f])
        owned = sum(m.rental_rate[a] * m.opening_capital[f, a] for a in m.employers_of[f])
        return m.capital_owned_per_use[f] * used == owned

    @m.Constraint(doc="The mean rental weighs each use by its capital. Equation 39 of the paper.")
    def capital_return(m: ConcreteModel) -> Relation:
        return m.mean_rental * m.total_capital == sum(m.capital_stock[f, a] * rental(f, a) for f, a in m.capital_uses)

    @m.Constraint(doc="The mean pull on new capital is zero, unless a limit on mobility binds.")
    def capital_pull(m: ConcreteModel) -> Relation:
        pulls = sum(m.capital_stock[f, a] * pull(f, a) for f, a in m.capital_uses)
        return m.mean_capital_pull * m.total_capital == pulls

    @m.Expression(
        m.capital_uses,
        doc="New capital goes where capital is, and the more so where it earns more. Equation 40 of the paper.",
    )
    def new_capital(m: ConcreteModel, f: str, a: str) -> Term:
        share = m.capital_stock[f, a] / m.total_capital
        shared = share * (1 + pull(f, a) - m.mean_capital_pull) * m.terms.private_investment
        return shared + or_zero(m.terms.directed_capital, f, a)

    @m.Constraint(
        m.capital_uses, doc="Closing capital is what has not worn out, and the new capital. Equation 44 of the paper."
    )
    def capital_accumulation(m: ConcreteModel, f: str, a: str) -> Relation:
        return m.closing_capital[f, a] == (1 - m.depreciation[a]) * capital_in_place(f, a) + m.new_capital[f, a]

    @m.Expression(
        m.capital_kinds,
        doc="Next year's supply of capital is the services of the closing stock. Equation 43 of the paper.",
    )
    def closing_factor_supply(m: ConcreteModel, f: str) -> Term:
        return sum(m.rental_rate[a] * m.closing_capital[f, a] for a in m.employers_of[f])

    @m.Expression(m.specific_capital_uses, doc="Next year, each activity has the specific capital that it closes with.")
    def closing_factor_allocation(m: ConcreteModel, f: str, a: str) -> Term:
        return m.rental_rate[a] * m.closing_capital[f, a] / m.closing_factor_supply[f]
