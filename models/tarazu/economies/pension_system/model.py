"""One year of the pension system. `m.lag` is last year, and `m.lead` the next.

Amounts are per head of a group and age, and per unit of productivity. Totals are over the adults of the base year.
"""

from collections.abc import Iterable, Mapping
from itertools import product
from typing import NamedTuple

from pyomo.core import ConcreteModel, Expr_if, Expression, Set, exp, log

from tarazu.frame.variables import add_given, balance, level
from tarazu.solve.dynamics.neighbours import add_lags_and_leads
from tarazu.solve.functions import Relation, Term
from tarazu.support.messages import Message

Person = tuple[str, int]
"""A group and an age."""


class Structure(NamedTuple):
    """All that decides which equations there are. A floor and a ceiling are written only for a run that has them."""

    groups: tuple[str, ...]
    ages: range
    working_ages: range
    has_floor: bool
    has_ceiling: bool


_PARAMETERS = (
    "contribution_rate insured_wage_share earnings_ceiling valorisation indexation erosion benefit_scale "
    "other_benefits minimum_pension basic_pension contribution_link productivity_growth discount_factor risk_aversion "
    "hours_elasticity capital_share depreciation income_tax government_share debt_share foreign_assets"
).split()
_HEAD_COUNTS = "adults workers retirees basic_pensioners contributors pensioners".split()
DERIVED = {
    "people": Message("People of a group and age, over all adults in the base year"),
    "adults": Message("All adults, over those in the base year"),
    "workers": Message("Adults at work"),
    "retirees": Message("Adults who have retired, with or without a pension"),
    "basic_pensioners": Message("Adults who get the basic pension"),
    "gets_basic": Message("Share of an age that gets the basic pension"),
    "experience": Message("Productivity by age"),
    "newest": Message("Weight of this year's earnings in the reference earnings"),
    "capped_entitlement": Message("The entitlement, but at most the cap for each member"),
    "floor_share": Message("Share of the minimum pension that is owed per head"),
    "ceiling_applies": Message("One in a year that has an earnings ceiling, and zero in any other"),
}
"""Given values that are worked out from the parameters before solving, and are not reported."""
STEPS = ("earnings", "declared_earnings", "contribution", "insured_earnings", "uprated_earnings", "benefit")
"""Named expressions that a script may read or replace. They are steps toward the results, and are not reported."""
_LEVELS = "output capital labour wage total_consumption mean_earnings capital_output_ratio output_per_head".split()
_RATES = "interest_rate consumption_tax pension_spending pension_contributions pension_deficit".split()


def build_model(structure: Structure) -> ConcreteModel:
    groups, ages, working_ages = structure.groups, structure.ages, structure.working_ages
    m = ConcreteModel("pension-system")
    m.groups = Set(initialize=groups, doc="Groups, such as sexes, jobs or income classes")
    m.ages = Set(initialize=ages, doc="All ages of adult life")
    m.working_ages = Set(initialize=working_ages, doc="The ages at which a cohort may work")
    m.saving_ages = Set(initialize=ages[:-1], doc="All ages but the last")

    def add_given_over(members: Iterable[object], *names: str) -> None:
        add_given(m, **dict.fromkeys(names, dict.fromkeys(members, 1.0)))

    for name in _LEVELS:
        m.add_component(name, level(1.0))
    for name in (*_RATES, "public_pension_cost", "total_assets", "debt_issued"):
        m.add_component(name, balance(1.0))
    m.consumption = level(dict.fromkeys(product(groups, ages), 1.0))
    m.closing_assets = balance(dict.fromkeys(product(groups, ages[:-1]), 1.0))
    m.reference_earnings = level(dict.fromkeys(product(groups, ages), 1.0))
    add_given(m, **dict.fromkeys([*_PARAMETERS, *_HEAD_COUNTS, "ceiling_applies"], 1.0))
    add_given_over(groups, "group_share", "group_wage", "coverage")
    add_given_over(ages, "survival", "works", "gets_basic")
    add_given_over(working_ages, "experience")
    add_given_over(product(groups, working_ages), "in_work", "newest")
    add_given_over(
        product(groups, ages), "people", "group_survival", "group_works", "entitlement", "capped_entitlement"
    )
    if structure.has_floor:
        add_given_over(product(groups, ages), "floor_share")
    for name, meaning in DERIVED.items():
        if (component := m.component(name)) is not None:
            component.doc = meaning
    add_lags_and_leads(m)
    _add_earnings(m, structure)
    _add_scheme(m, structure)
    _add_households(m)
    _add_firms(m)
    _add_state(m)
    return m


def _total(m: ConcreteModel, amounts: Mapping[Person, Term]) -> Term:
    """Adds up an amount per head over all groups and ages."""
    return sum(m.people[person] * amount for person, amount in amounts.items())


def _add_earnings(m: ConcreteModel, structure: Structure) -> None:
    # A term that is built once, outside a rule, is also evaluated only once in a total over ages.
    felt_as_tax = m.contribution_rate * m.insured_wage_share * (1 - m.contribution_link)
    net_wage = {
        g: m.group_wage[g] * (1 - m.income_tax) * (1 - felt_as_tax * m.coverage[g]) * m.wage / (1 + m.consumption_tax)
        for g in m.groups
    }

    @m.Expression(m.groups, m.working_ages, doc="People work more as the net wage buys more utility.")
    def hours(m: ConcreteModel, g: str, a: int) -> Term:
        reward = net_wage[g] * m.experience[a]
        return exp(m.hours_elasticity * (log(reward) - m.risk_aversion * log(m.consumption[g, a])))

    @m.Expression(m.groups, m.working_ages, doc="The earnings of someone in work.")
    def earnings(m: ConcreteModel, g: str, a: int) -> Term:
        return m.group_wage[g] * m.experience[a] * m.wage * m.hours[g, a]

    @m.Expression(m.groups, m.working_ages, doc="A share of earnings is declared to the fund, up to any ceiling.")
    def declared_earnings(m: ConcreteModel, g: str, a: int) -> Term:
        declared = m.insured_wage_share * m.earnings[g, a]
        if not structure.has_ceiling:
            return declared
        return declared - m.ceiling_applies * _larger(declared - m.earnings_ceiling * m.mean_earnings, 0)

    @m.Constraint(doc="Effective labour is hours at work, weighted by numbers and skill.")
    def labour_market(m: ConcreteModel) -> Relation:
        effort = {(g, a): m.in_work[g, a] * m.group_wage[g] * m.experience[a] * m.hours[g, a] for g, a in m.hours}
        return m.labour == _total(m, effort)


def _add_scheme(m: ConcreteModel, structure: Structure) -> None:
    growth = 1 + m.productivity_growth
    log_wage_growth = log(growth * m.wage / m.lag.wage)
    scale = m.benefit_scale * (1 + m.other_benefits)
    insured = {(g, a): m.coverage[g] * m.in_work[g, a] * m.declared_earnings[g, a] for g, a in m.declared_earnings}
    m.insured_earnings = Expression(expr=_total(m, insured), doc="All the earnings on which contributions are due.")

    @m.Expression(m.groups, m.working_ages, doc="Covered workers contribute on their declared earnings.")
    def contribution(m: ConcreteModel, g: str, a: int) -> Term:
        return m.contribution_rate * insured[g, a]

    @m.Expression(
        m.groups, m.ages, doc="Last year's reference earnings follow wages in part. A retiree's also lose to inflation."
    )
    def uprated_earnings(m: ConcreteModel, g: str, a: int) -> Term:
        if a == m.ages.first():
            return 0
        retired = 1 - m.group_works[g, a]
        link = m.valorisation * m.group_works[g, a] + m.indexation * retired
        return (1 - m.erosion * retired) / growth * exp(link * log_wage_growth) * m.lag.reference_earnings[g, a - 1]

    @m.Constraint(
        m.groups, m.ages, doc="Reference earnings are last year's, uprated, and move toward this year's earnings."
    )
    def reference(m: ConcreteModel, g: str, a: int) -> Relation:
        uprated = m.uprated_earnings[g, a]
        gap = m.newest[g, a] * (m.declared_earnings[g, a] - uprated) if a in m.working_ages else 0
        return m.reference_earnings[g, a] == uprated + gap

    @m.Expression(
        m.groups, m.ages, doc="The benefit is the entitlement's share of uprated earnings, or else the floor."
    )
    def benefit(m: ConcreteModel, g: str, a: int) -> Term:
        earned = m.capped_entitlement[g, a] * m.uprated_earnings[g, a]
        if not structure.has_floor:
            return earned
        return _larger(earned, m.floor_share[g, a] * m.minimum_pension * m.mean_earnings)

    @m.Expression(m.groups, m.ages, doc="Retirees get the benefit, with a loading for survivors and the disabled.")
    def pension(m: ConcreteModel, g: str, a: int) -> Term:
        return scale * (1 - m.group_works[g, a]) * m.benefit[g, a]

    @m.Constraint(doc="Pensions, without the basic one, as a share of output.")
    def spending_total(m: ConcreteModel) -> Relation:
        return m.pension_spending * m.output == _total(m, dict(m.pension.items()))

    @m.Constraint(doc="Contributions on insured earnings, as a share of output.")
    def contribution_total(m: ConcreteModel) -> Relation:
        return m.pension_contributions * m.output == _total(m, dict(m.contribution.items()))

    @m.Constraint(doc="The fund's deficit is what it pays beyond contributions.")
    def fund_budget(m: ConcreteModel) -> Relation:
        return m.pension_deficit == m.pension_spending - m.pension_contributions


def _larger(first: Term, second: Term) -> Term:
    return Expr_if(IF=second <= first, THEN=first, ELSE=second)


def _add_households(m: ConcreteModel) -> None:
    first_age, last_age = m.ages.first(), m.ages.last()
    # Survivors share the assets of their cohort's dead.
    opening = {
        (g, a + 1): m.lag.closing_assets[g, a] / ((1 + m.productivity_growth) * m.lag.group_survival[g, a])
        for g, a in m.groups * m.saving_ages
    }

    @m.Constraint(m.groups, m.ages, doc="People save what they do not consume. Nobody bequeaths.")
    def budget(m: ConcreteModel, g: str, a: int) -> Relation:
        wealth = (1 + m.interest_rate * (1 - m.income_tax)) * opening[g, a] if a > first_age else 0
        take_home = 0
        if a in m.working_ages:
            take_home = (1 - m.income_tax) * (m.in_work[g, a] * m.earnings[g, a] - m.contribution[g, a])
        pensions = m.pension[g, a] + m.basic_pension * m.mean_earnings * m.gets_basic[a]
        saved = m.closing_assets[g, a] if a < last_age else 0
        return (1 + m.consumption_tax) * m.consumption[g, a] + saved == wealth + take_home + pensions

    @m.Constraint(m.groups, m.saving_ages, doc="A unit saved is worth as much as a unit consumed.")
    def saving_choice(m: ConcreteModel, g: str, a: int) -> Relation:
        rise = (1 + m.lead.productivity_growth) * m.lead.consumption[g, a + 1] / m.consumption[g, a]
        reward = m.discount_factor * (1 + m.lead.interest_rate * (1 - m.lead.income_tax))
        return m.risk_aversion * log(rise) == log(reward * (1 + m.consumption_tax) / (1 + m.lead.consumption_tax))

    @m.Constraint(doc="Households' assets at the start of the year.")
    def asset_total(m: ConcreteModel) -> Relation:
        return m.total_assets == _total(m, opening)

    @m.Constraint(doc="Consumption of all ages and groups.")
    def consumption_total(m: ConcreteModel) -> Relation:
        return m.total_consumption == _total(m, dict(m.consumption.items()))

    saved = _total(m, dict(m.closing_assets.items()))
    uses = m.total_consumption + m.government_share * m.output + saved - m.debt_issued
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
    m.dependency_ratio = Expression(expr=m.retirees / m.workers)

    @m.Constraint(doc="The state pays the fund's deficit and the basic pension.")
    def public_cost(m: ConcreteModel) -> Relation:
        return m.public_pension_cost == m.pension_deficit + m.basic_spending

    @m.Constraint(doc="The government keeps its debt at a share of output.")
    def debt_rule(m: ConcreteModel) -> Relation:
        return m.debt_issued == m.debt_share * m.output

    @m.Constraint(doc="Taxes and new debt pay for old debt, spending, the fund's deficit and basic pensions.")
    def government_budget(m: ConcreteModel) -> Relation:
        incomes = m.wage * m.labour - m.pension_contributions * m.output + m.interest_rate * m.total_assets
        repaid = (1 + m.interest_rate) * m.lag.debt_issued / (1 + m.productivity_growth)
        spending = (m.government_share + m.pension_deficit) * m.output + basic
        return m.consumption_tax * m.total_consumption + m.income_tax * incomes + m.debt_issued == repaid + spending
