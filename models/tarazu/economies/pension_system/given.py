"""The values that the equations take as given, and that are worked out from the population and the rules."""

import numpy as np

from tarazu.economies.pension_system.careers import Careers, experience
from tarazu.economies.pension_system.groups import people_by_group
from tarazu.economies.pension_system.model import Structure
from tarazu.support.arrays import Floats


def derived_values(careers: Careers, structure: Structure) -> dict[str, Floats]:
    """Each variable's values by its name, with the years along the first axis."""
    rules = careers.rules
    population = people_by_group(rules)
    people = population.people / population.people[0].sum()
    retired = 1 - careers.works
    gets_basic = np.clip(rules.ages + 1 - rules["basic_pension_age"], 0, 1)
    years_worked = np.arange(len(structure.working_ages))

    def total(amounts: Floats) -> Floats:
        return amounts.sum(axis=(1, 2))

    values = {
        "group_share": population.share[:, :, 0],
        "people": people,
        "survival": population.survival_of_all,
        "group_survival": population.survival,
        "works": _mean_over_groups(careers.works, population.share),
        "group_works": careers.works,
        "in_work": careers.in_work[:, :, years_worked],
        "experience": np.tile(experience(years_worked, rules.settings), (len(people), 1)),
        "newest": careers.newest[:, :, years_worked],
        "entitlement": careers.entitlement,
        "capped_entitlement": careers.capped_entitlement,
        "gets_basic": gets_basic,
        "adults": total(people),
        "workers": total(people * careers.in_work),
        "retirees": total(people * retired),
        "basic_pensioners": total(people * gets_basic),
        "contributors": total(population.people * careers.contributing),
        "pensioners": total(population.people * careers.members * retired),
    }
    if structure.has_floor:
        values["floor_share"] = careers.floor_share
    return values | _ceiling(rules["earnings_ceiling"])


def _mean_over_groups(values: Floats, share: Floats) -> Floats:
    """It is measured from the first group, so that groups which are alike give their own value without rounding."""
    return values[:, 0] + (share * (values - values[:, :1])).sum(axis=1)


def _ceiling(ceiling: Floats) -> dict[str, Floats]:
    """The equations cannot hold an infinite number. In a year without a ceiling, a finite one is switched off."""
    applies = ~np.isinf(ceiling)
    return {"earnings_ceiling": np.where(applies, ceiling, ceiling[applies].max(initial=1)), "ceiling_applies": applies}
