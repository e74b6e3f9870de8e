"""One year of the pension system. `m.lag` is last year, and `m.lead` the next.

Amounts are per person and per unit of productivity. Totals are over the number of adults in the base year.
"""

from collections.abc import Iterable, Mapping
from itertools import product

from pyomo.core import ConcreteModel, Expression, Set, exp, log

from tarazu.frame.variables import add_given, balance, level
from tarazu.solve.dynamics.neighbours import add_lags_and_leads
from tarazu.solve.functions import Relation, Term
from tarazu.support.messages import Message

Person = tuple[str, int]
"""A group and an age."""

_GIVEN = (
    "contribution_rate valorisation indexation erosion benefit_scale basic_pension "
    "contribution_link productivity_growth "
    "discount_factor risk_aversion hours_elasticity capital_share depreciation income_tax government_share debt_share "
    "foreign_assets workers adults basic_pensioners"
).split()
DERIVED = {
    "people": Message("People of an age, over all adults in the base year"),
    "adults": Message("All adults, over those in the base year"),
    "workers": Message("Adults at work"),
    "basic_pensioners": Message("Adults who get the basic pension"),
    "gets_basic": Message("Share of an age that gets the basic pension"),
    "experience": Message("Productivity by age"),
    "newest": Message("Weight of this year's earnings in the reference earnings"),
}
"""Given values that are worked out from the parameters before solving, and are not reported."""
_LEVELS = "output capital labour wage total_consumption mean_earnings capital_output_ratio output_per_head".split()
_RATES = "interest_rate consumption_tax pension_spending pension_contributions pension_deficit".split()


def build_model(groups: list[str], ages: range, working_ages: range) -> ConcreteModel:
    m = ConcreteModel("pension-system")
    m.groups = Set(initialize=groups, doc="Income groups")
    m.ages = Set(initialize=ages, doc="All ages of adult life")
    m.working_ages = Set(initialize=working_ages, doc="The ages at which a cohort may work")
    m.saving_ages = Set(initialize=ages[:-1], doc="All ages but the last")

    def ones(members: Iterable[object]) -> dict[object, float]:
        return dict.fromkeys(members, 1.0)

    for name in _LEVELS:
        m.add_component(name, level(1.0))
    for name in (*_RATES, "total_assets", "debt_issued"):
        m.add_component(name, balance(1.0))
    m.consumption = level(ones(product(groups, ages)))
    m.closing_assets = balance(ones(product(groups, ages[:-1])))
    m.reference_earnings = level(ones(product(groups, ages)))
    add_given(m, **dict.fromkeys(_GIVEN, 1.0), group_share=ones(groups), group_wage=ones(groups), coverage=ones(groups))
    add_given(m, **{name: ones(ages) for name in ("people", "survival", "works", "gets_basic")})
    add_given(m, experience=ones(working_ages), newest=ones(working_ages), entitlement=ones(product(groups, ages)))
    for name, meaning in DERIVED.items():
        m.component(name).doc = meaning
    add_lags_and_leads(m)
    _add_people(m, ages)
    _add_firms(m)
    _add_state(m)
    return m


def _add_people(m: ConcreteModel, ages: range) -> None:
    growth = 1 + m.productivity_growth
    people = list(m.groups * m.ages)
    workers = list(m.groups * m.working_ages)
    skill = {(g, a): m.group_wage[g] * m.experience[a] for g, a in workers}

    @m.Expression(m.groups, m.working_ages, doc="People work more as the net wage buys more utility.")
    def hours(m: ConcreteModel, g: str, a: int) -> Term:
        taxed = m.contribution_rate * m.coverage[g] * (1 - m.contribution_link)
        reward = m.wage * skill[g, a] * (1 - m.income_tax) * (1 - taxed) / (1 + m.consumption_tax)
        return exp(m.hours_elasticity * (log(reward) - m.risk_aversion * log(m.consumption[g, a])))

    def uprate(g: str, a: int) -> Term:
        """Last year's reference earnings follow wages in part, and a retiree's also lose to inflation."""
        if a == ages[0]:
            return 0
        link = m.valorisation * m.works[a] + m.indexation * (1 - m.works[a])
        rise = exp(link * log(growth * m.wage / m.lag.wage)) * (1 - m.erosion * (1 - m.works[a]))
        return m.lag.reference_earnings[g, a - 1] / growth * rise

    def total(amounts: Mapping[Person, Term]) -> Term:
        """Adds up an amount per person over all groups and ages."""
        by_group: dict[str, list[Term]] = {g: [] for g in m.group_share}
        for (g, a), amount in amounts.items():
            by_group[g].append(m.people[a] * amount)
        return sum(m.group_share[g] * sum(by_age) for g, by_age in by_group.items())

    uprated = {(g, a): uprate(g, a) for g, a in people}

    @m.Expression(m.groups, m.ages, doc="A retiree gets the entitlement, as a share of uprated reference earnings.")
    def pension(m: ConcreteModel, g: str, a: int) -> Term:
        return m.benefit_scale * (1 - m.works[a]) * m.entitlement[g, a] * uprated[g, a]

    # Survivors share the assets of their cohort's dead.
    opening = {
        (g, a): m.lag.closing_assets[g, a - 1] / (growth * m.lag.survival[a - 1]) for g, a in people if a > ages[0]
    }
    effort = {(g, a): m.works[a] * skill[g, a] * m.hours[g, a] for g, a in workers}

    @m.Constraint(m.groups, m.ages, doc="People save what they do not consume. Nobody bequeaths.")
    def budget(m: ConcreteModel, g: str, a: int) -> Relation:
        wealth = (1 + m.interest_rate * (1 - m.income_tax)) * opening[g, a] if a > ages[0] else 0
        kept = (1 - m.income_tax) * (1 - m.contribution_rate * m.coverage[g])
        earnings = kept * m.wage * effort[g, a] if a in m.working_ages else 0
        pensions = m.pension[g, a] + m.basic_pension * m.mean_earnings * m.gets_basic[a]
        saved = m.closing_assets[g, a] if a < ages[-1] else 0
        return (1 + m.consumption_tax) * m.consumption[g, a] + saved == wealth + earnings + pensions

    @m.Constraint(m.groups, m.saving_ages, doc="A unit saved is worth as much as a unit consumed.")
    def saving_choice(m: ConcreteModel, g: str, a: int) -> Relation:
        rise = (1 + m.lead.productivity_growth) * m.lead.consumption[g, a + 1] / m.consumption[g, a]
        reward = m.discount_factor * (1 + m.lead.interest_rate * (1 - m.lead.income_tax))
        return m.risk_aversion * log(rise) == log(reward * (1 + m.consumption_tax) / (1 + m.lead.consumption_tax))

    @m.Constraint(
        m.groups, m.ages, doc="Reference earnings are last year's, uprated, and move toward this year's earnings."
    )
    def reference(m: ConcreteModel, g: str, a: int) -> Relation:
        gap = m.newest[a] * (m.wage * skill[g, a] * m.hours[g, a] - uprated[g, a]) if a in m.working_ages else 0
        return m.reference_earnings[g, a] == uprated[g, a] + gap

    @m.Constraint(doc="Effective labour is hours at work, weighted by numbers and skill.")
    def labour_market(m: ConcreteModel) -> Relation:
        return m.labour == total(effort)

    @m.Constraint(doc="Households' assets at the start of the year.")
    def asset_total(m: ConcreteModel) -> Relation:
        return m.total_assets == total(opening)

    @m.Constraint(doc="Consumption of all ages and groups.")
    def consumption_total(m: ConcreteModel) -> Relation:
        return m.total_consumption == total(dict(m.consumption.items()))

    @m.Constraint(doc="Pensions, without the basic one, as a share of output.")
    def spending_total(m: ConcreteModel) -> Relation:
        return m.pension_spending * m.output == total(dict(m.pension.items()))

    @m.Constraint(doc="Contributions on insured earnings, as a share of output.")
    def contribution_total(m: ConcreteModel) -> Relation:
        insured = m.wage * total({(g, a): m.coverage[g] * effort[g, a] for g, a in workers})
        return m.pension_contributions * m.output == m.contribution_rate * insured

    uses = m.total_consumption + m.government_share * m.output + total(dict(m.closing_assets.items())) - m.debt_issued
    stocks = (1 - m.depreciation) * m.capital + (1 + m.interest_rate) * m.foreign_assets * m.output
    m.walras_gap = Expression(expr=(uses - stocks) / m.output - 1)


def _add_firms(m: ConcreteModel) -> None:
    @m.Constraint(doc="Output is Cobb-Douglas.")
    def production(m: ConcreteModel) -> Relation:
        return m.output == m.capital**m.capital_share * m.labour ** (1 - m.capital_share)

    @m.Constraint(doc="The wage is labour's marginal product.")
    def labour_demand(m: ConcreteModel) -> Relation:
        return m.wage * m.labour == (1 - m.capital_share) * m.output

    @m.Constraint(doc="The interest rate is capital's marginal product, less depreciation.")
    def capital_demand(m: ConcreteModel) -> Relation:
        return (m.interest_rate + m.depreciation) * m.capital_output_ratio == m.capital_share

    @m.Constraint(doc="Capital over output.")
    def capital_intensity(m: ConcreteModel) -> Relation:
        return m.capital_output_ratio * m.output == m.capital

    @m.Constraint(doc="Households' assets are capital, public debt and foreign assets.")
    def capital_market(m: ConcreteModel) -> Relation:
        return (
            m.total_assets == m.capital + m.lag.debt_issued / (1 + m.productivity_growth) + m.foreign_assets * m.output
        )

    @m.Constraint(doc="Earnings per worker.")
    def average_earnings(m: ConcreteModel) -> Relation:
        return m.mean_earnings * m.workers == m.wage * m.labour

    @m.Constraint(doc="Output per adult.")
    def average_output(m: ConcreteModel) -> Relation:
        return m.output_per_head * m.adults == m.output


def _add_state(m: ConcreteModel) -> None:
    basic = m.basic_pension * m.mean_earnings * m.basic_pensioners
    m.basic_spending = Expression(expr=basic / m.output)
    m.dependency_ratio = Expression(expr=m.adults / m.workers - 1)

    @m.Constraint(doc="The fund's deficit is what it pays beyond contributions.")
    def fund_budget(m: ConcreteModel) -> Relation:
        return m.pension_deficit == m.pension_spending - m.pension_contributions

    @m.Constraint(doc="The government keeps its debt at a share of output.")
    def debt_rule(m: ConcreteModel) -> Relation:
        return m.debt_issued == m.debt_share * m.output

    @m.Constraint(doc="Taxes and new debt pay for old debt, spending, the fund's deficit and basic pensions.")
    def government_budget(m: ConcreteModel) -> Relation:
        incomes = m.wage * m.labour - m.pension_contributions * m.output + m.interest_rate * m.total_assets
        repaid = (1 + m.interest_rate) * m.lag.debt_issued / (1 + m.productivity_growth)
        spending = (m.government_share + m.pension_deficit) * m.output + basic
        return m.consumption_tax * m.total_consumption + m.income_tax * incomes + m.debt_issued == repaid + spending
