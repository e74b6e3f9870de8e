"""The results that are worked out from a solved path, and which of the details by group and age are worth keeping."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from tarazu.economies.pension_system import demography
from tarazu.economies.pension_system.actuarial import ActuarialValuation
from tarazu.economies.pension_system.careers import Careers
from tarazu.frame.experiment import Experiment
from tarazu.frame.units import Series
from tarazu.support.arrays import Floats, Key

_ALWAYS_REPORTED = ("foreign_assets", "benefit_scale", "contribution_rate", "productivity_growth")
"""These are reported even if constant, so that a scenario which moves one can be compared with one that does not."""
_RULES_OF_SERVICE = {"entry_age", "density", "required_service", "employment", "replacement_cap"}


def worked_out_results(solved: Mapping[str, Series], careers: Careers) -> dict[str, Series]:
    """`solved` holds the model's variables and named expressions, from the base year to the new steady state."""
    rules = careers.rules
    names = rules.experiment.names | rules.experiment.mentioned
    groups: list[Key] = [(group,) for group in rules.groups]
    valuation = ActuarialValuation(solved, careers)
    population, _ = demography.people_and_survival(rules.experiment)

    def by_year(values: Floats) -> Series:
        return Series([()], rules.years, values.reshape(-1, 1))

    def by_person(values: Floats) -> Series:
        return replace(solved["people"], values=values.reshape(len(values), -1))

    def in_base_year(value: float) -> Series:
        return Series([()], rules.years[:1], np.array([[value]]))

    retirement_age = rules["retirement_age"][:, :, 0]
    is_one_age = not np.ptp(retirement_age, axis=1).any()
    results = {
        "population": replace(solved["works"], values=population),
        "retirement_age": by_year(retirement_age[:, 0]) if is_one_age else Series(groups, rules.years, retirement_age),
        "effective_retirement_age": Series(groups, rules.years, rules.ages[0] + careers.works.sum(axis=2)),
        "replacement_rate": Series(groups, rules.years, valuation.replacement_rates()),
        "accrued_rights": by_year(valuation.accrued_rights()),
        "balancing_rise": in_base_year(valuation.balancing_rise("pension_deficit")),
        "balancing_rise_with_basic": in_base_year(valuation.balancing_rise("public_pension_cost")),
        "reserves_run_out": in_base_year(rules.years[0] + valuation.years_of_reserves()),
    }
    results |= {name: by_year(amounts) for name, amounts in valuation.amounts().items()}
    if names & _RULES_OF_SERVICE:
        results |= {"service": by_person(careers.service), "members": by_person(careers.members)}
    if "earnings_ceiling" in names:
        applies, ceiling = solved["ceiling_applies"].values, solved["earnings_ceiling"].values
        results["earnings_ceiling"] = by_year(np.where(applies, ceiling, np.nan))
    return results | {name: solved[name] for name in _ALWAYS_REPORTED}


def needless_details(solved: Mapping[str, Series], experiment: Experiment) -> Iterator[str]:
    """The large results by group and age that would only repeat `works` or `survival` in this run."""
    names = experiment.names | experiment.mentioned
    if "death_factor" not in names:
        yield "group_survival"
    if "employment" not in names:
        yield "in_work"
    works = solved["works"].values
    by_group = solved["group_works"].values.reshape(len(works), -1, works.shape[1])
    if (by_group == works[:, None]).all() and not names & {"cohort_delay", *_RULES_OF_SERVICE}:
        yield "group_works"
