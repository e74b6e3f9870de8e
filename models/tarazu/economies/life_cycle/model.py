"""One period of the cohort model. `m.lag` is last period, and `m.lead` the next.

A cohort's quantities are per unit of its own productivity; totals are per effective newborn.
"""

from pyomo.core import ConcreteModel, Expression, Set, log

from tarazu.frame.parameters import Settings
from tarazu.frame.variables import add_given, balance, level
from tarazu.solve.dynamics.neighbours import add_lags_and_leads
from tarazu.solve.functions import Relation, Term, log_power_mean, sharply_complementary
from tarazu.support.messages import Message

_GIVEN = (
    "discount_factor time_preference intertemporal_elasticity leisure_elasticity risk_aversion consumption_floor "
    "leisure_weight capital_share depreciation funded_share contribution_link government_share "
    "debt_share transfer_share"
).split()
_LEVELS = "capital labour output capital_per_effective_worker wage mean_hours total_consumption".split()
_OF_EITHER_SIGN = (
    "interest_rate income_tax contribution_rate replacement_rate pension transfer debt debt_issued".split()
)
DERIVED = {
    "heads": Message("Size of a cohort"),
    "weight": Message("Size of a cohort, times its productivity beside the youngest one's"),
    "works": Message("One if a cohort is of working age, and zero if it has retired"),
    "legacy_pension": Message("Pension from rights that were earned before funding began"),
    "growth": Message("Growth factor of the youngest cohort, in units of productivity"),
    "workers": Message("People of working age"),
    "retirees": Message("Retired people"),
}
"""Given values that are worked out from the parameters before solving, and are not reported."""


def ages_of(settings: Settings) -> range:
    first = int(settings.number("first_age"))
    return range(first, first + int(settings.number("cohorts")))


def build_model(settings: Settings, longest_career: int) -> ConcreteModel:
    m = ConcreteModel("life-cycle")
    ages = ages_of(settings)
    m.ages = Set(initialize=ages, doc="All ages of adult life")
    m.working_ages = Set(initialize=ages[:longest_career], doc="The ages at which a cohort may work")
    m.saving_ages = Set(initialize=ages[:-1], doc="All ages but the last")
    for name in _LEVELS:
        m.add_component(name, level(1.0))
    for name in _OF_EITHER_SIGN:
        m.add_component(name, balance(0.01))
    m.consumption = level(dict.fromkeys(ages, 1.0))
    m.hours = level(dict.fromkeys(ages[:longest_career], 1.0))
    m.closing_assets = balance(dict.fromkeys(ages[:-1], 0.01))
    add_given(m, **{name: settings.number(name) for name in _GIVEN})
    add_given(m, wage_profile=dict.fromkeys(m.hours, 1.0), growth=1.0, workers=1.0, retirees=1.0)
    add_given(m, **{name: dict.fromkeys(ages, 1.0) for name in ("heads", "weight", "works", "legacy_pension")})
    if settings.word("pension_closure") == "fixed-benefit":
        m.replacement_rate.fix()
    else:
        m.contribution_rate.fix()
    m.typical_size = dict.fromkeys(
        ("hours", "interest_rate", "income_tax", "contribution_rate", "replacement_rate"), 1.0
    )
    for name, meaning in DERIVED.items():
        m.component(name).doc = meaning
    add_lags_and_leads(m)
    _add_households(m, ages, settings.word("preferences"))
    _add_firms(m, ages)
    _add_state(m, ages)
    return m


def _add_households(m: ConcreteModel, ages: range, preferences: str) -> None:
    def leisure(now: Term, j: int) -> Term:
        return 1 - now.hours[j] if j in m.working_ages else 1.0

    def log_marginal_utility(now: Term, j: int) -> Term:
        """Of consumption at age j, in this period if `now` is `m`, or in the next if it is `m.lead`."""
        c, free = now.consumption[j], leisure(now, j)
        if preferences == "cobb-douglas":
            return m.leisure_weight * (1 - m.risk_aversion) * log(free) - m.risk_aversion * log(c + m.consumption_floor)
        curvature = 1 / m.leisure_elasticity
        basket = log_power_mean(c, free, m.leisure_weight / (1 + m.leisure_weight), 1 - curvature)
        return (curvature - 1 / m.intertemporal_elasticity) * basket - curvature * log(c)

    def value_of_leisure(j: int) -> Term:
        if preferences == "cobb-douglas":
            return m.leisure_weight * (m.consumption[j] + m.consumption_floor) / leisure(m, j)
        return m.leisure_weight * (m.consumption[j] / leisure(m, j)) ** (1 / m.leisure_elasticity)

    def pay(j: int) -> Term:
        return (1 - m.income_tax) * m.wage * m.wage_profile[j] * m.works[j]

    def resources(j: int) -> Term:
        """What a cohort has left at the end of the period. Its pension account counts among its assets."""
        kept = 1 - m.contribution_rate * (1 - m.funded_share)
        earnings = kept * pay(j) * m.hours[j] if j in m.working_ages else 0
        wealth = (1 + m.interest_rate * (1 - m.income_tax)) * m.assets[j]
        return wealth + earnings + m.pension_received[j] + m.transfer * m.heads[j] / m.weight[j] - m.consumption[j]

    @m.Expression(m.ages, doc="A cohort opens the period with what it saved in the last one.")
    def assets(m: ConcreteModel, j: int) -> Term:
        return m.lag.closing_assets[j - 1] if j > ages[0] else 0

    @m.Expression(m.ages, doc="All retirees get the same pension, and what is honoured of their earlier rights.")
    def pension_received(m: ConcreteModel, j: int) -> Term:
        return (1 - m.works[j]) * m.pension * m.heads[j] / m.weight[j] + m.legacy_pension[j]

    @m.Constraint(
        m.ages,
        doc="A cohort saves what it does not consume. Nobody inherits or bequeaths. "
        "Equations 3 and 5 of the six-cohort paper.",
    )
    def budget(m: ConcreteModel, j: int) -> Relation:
        return (m.closing_assets[j] if j < ages[-1] else 0) == resources(j)

    @m.Constraint(
        m.saving_ages, doc="A unit saved is worth as much as a unit consumed. Equation 4 of the six-cohort paper."
    )
    def saving_choice(m: ConcreteModel, j: int) -> Relation:
        reward = m.discount_factor / (1 + m.time_preference) * (1 + m.lead.interest_rate * (1 - m.lead.income_tax))
        return log_marginal_utility(m, j) == log(reward) + log_marginal_utility(m.lead, j + 1)

    @m.Constraint(
        m.working_ages,
        doc="People work until leisure is worth the net wage, or not at all if it is worth more. "
        "Equation 4 of the six-cohort paper.",
    )
    def hours_choice(m: ConcreteModel, j: int) -> Relation:
        taxed = m.contribution_rate * (1 - m.contribution_link * m.funded_share)
        return sharply_complementary(m.hours[j], 1 - (1 - taxed) * pay(j) / value_of_leisure(j))


def _add_firms(m: ConcreteModel, ages: range) -> None:
    @m.Constraint(doc="Households' assets are capital and public debt.")
    def capital_market(m: ConcreteModel) -> Relation:
        return m.capital + m.debt == sum(m.weight[j] * m.assets[j] for j in ages[1:])

    @m.Constraint(doc="Effective labour is hours, weighted by numbers and productivity.")
    def labour_market(m: ConcreteModel) -> Relation:
        return m.labour == sum(m.weight[j] * m.wage_profile[j] * m.hours[j] for j in m.working_ages)

    @m.Constraint(doc="Capital per unit of effective labour.")
    def capital_intensity(m: ConcreteModel) -> Relation:
        return m.capital_per_effective_worker * m.labour == m.capital

    @m.Constraint(doc="Output is Cobb-Douglas. Equation 6 of the six-cohort paper.")
    def production(m: ConcreteModel) -> Relation:
        return m.output == m.capital_per_effective_worker**m.capital_share * m.labour

    @m.Constraint(doc="The wage is labour's marginal product. Equation 7 of the six-cohort paper.")
    def labour_demand(m: ConcreteModel) -> Relation:
        return m.wage == (1 - m.capital_share) * m.capital_per_effective_worker**m.capital_share

    @m.Constraint(
        doc="The interest rate is capital's marginal product, less depreciation. Equation 8 of the six-cohort paper."
    )
    def capital_demand(m: ConcreteModel) -> Relation:
        return m.interest_rate + m.depreciation == m.capital_share * m.capital_per_effective_worker ** (
            m.capital_share - 1
        )

    @m.Constraint(doc="Hours per head of working age.")
    def average_hours(m: ConcreteModel) -> Relation:
        return m.mean_hours * m.workers == sum(m.heads[j] * m.hours[j] for j in m.working_ages)

    @m.Constraint(doc="Consumption of all cohorts.")
    def aggregate_consumption(m: ConcreteModel) -> Relation:
        return m.total_consumption == sum(m.weight[j] * m.consumption[j] for j in ages)

    next_capital = sum(m.weight[j] * m.closing_assets[j] for j in ages[:-1]) - m.debt_issued
    uses = m.total_consumption + m.government_share * m.output + next_capital - (1 - m.depreciation) * m.capital
    m.output_per_head = Expression(expr=m.output / (m.workers + m.retirees))
    m.walras_gap = Expression(expr=uses / m.output - 1)


def _add_state(m: ConcreteModel, ages: range) -> None:
    contributions = (1 - m.funded_share) * m.contribution_rate * (1 - m.income_tax) * m.wage * m.labour
    m.legacy_cost = Expression(expr=sum(m.weight[j] * m.legacy_pension[j] for j in ages))
    m.dependency_ratio = Expression(expr=m.retirees / m.workers)
    paid = sum(m.weight[j] * m.pension_received[j] for j in ages)
    m.pension_gap = Expression(expr=(paid - m.legacy_cost - contributions) / m.output)

    @m.Constraint(
        doc="Contributions that do not go to own accounts are shared equally among retirees. "
        "Equation 9 of the six-cohort paper."
    )
    def pension_budget(m: ConcreteModel) -> Relation:
        return m.pension * m.retirees == contributions

    @m.Constraint(
        doc="The replacement rate is the pension that all contributions would pay, over mean net earnings. "
        "Equation 10 of the six-cohort paper."
    )
    def pension_replacement(m: ConcreteModel) -> Relation:
        return m.replacement_rate * (1 - m.contribution_rate) * m.retirees == m.contribution_rate * m.workers

    @m.Constraint(doc="Everyone gets the same transfer.")
    def transfer_rule(m: ConcreteModel) -> Relation:
        return m.transfer * (m.workers + m.retirees) == m.transfer_share * m.output

    @m.Constraint(doc="The government borrows to keep next period's debt at its share of output.")
    def debt_rule(m: ConcreteModel) -> Relation:
        return m.debt_issued == m.lead.growth * m.lead.debt_share * m.lead.output

    @m.Constraint(doc="Debt is inherited from last period.")
    def debt_inheritance(m: ConcreteModel) -> Relation:
        return m.debt * m.growth == m.lag.debt_issued

    @m.Constraint(doc="The income tax and new debt pay for old debt, spending, transfers and earlier pension rights.")
    def government_budget(m: ConcreteModel) -> Relation:
        tax = m.income_tax * (m.interest_rate * (m.capital + m.debt) + m.wage * m.labour)
        spending = (m.government_share + m.transfer_share) * m.output + m.legacy_cost
        return tax + m.debt_issued == (1 + m.interest_rate) * m.debt + spending
