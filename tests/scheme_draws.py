"""Random schemes, with hours and interest responding. The ranges were fixed before anything was drawn."""

import numpy as np

GROUPS = {"men": 0.45, "women": 0.5, "hazardous": 0.05}
BY_GROUP = {
    "group_wage": (0.4, 2.5),
    "coverage": (0.2, 0.9),
    "death_factor": (0.7, 1.6),
    "retirement_age": (52, 68),
    "required_service": (20, 42),
    "entry_age": (20, 28),
    "density": (0.7, 1),
    "accrual_rate": (0.01, 0.035),
}
EMPLOYMENT = {22: (0.1, 0.7), 35: (0.2, 0.95), 60: (0.1, 0.9)}
COHORT_DELAY = {1970: (0, 1), 1990: (0, 6)}
FOR_ALL = {
    "replacement_cap": (0.5, 1.2),
    "minimum_pension": (0.1, 0.6),
    "full_service": (20, 35),
    "earnings_ceiling": (1, 4),
    "insured_wage_share": (0.4, 1),
    "other_benefits": (0, 0.3),
    "life_expectancy_link": (0, 0.7),
    "initial_rights": (0.3, 1.1),
    "contribution_rate": (0.08, 0.3),
    "reference_years": (1, 35),
    "valorisation": (0, 1),
    "indexation": (0, 1),
    "erosion": (0, 0.03),
    "basic_pension": (0, 0.1),
    "contribution_link": (0, 1),
    "productivity_growth": (0, 0.03),
    "discount_factor": (0.95, 1),
    "risk_aversion": (1, 4),
    "hours_elasticity": (0.1, 1),
    "capital_share": (0.25, 0.5),
    "income_tax": (0, 0.2),
    "total_fertility": (1.3, 3),
    "life_expectancy": (65, 88),
}


def draw(seed):
    """Every value at once and uniformly. Each scheme has a floor, a cap, a ceiling and a reform by year of birth."""
    ranges = dict(FOR_ALL)
    for group in GROUPS:
        ranges |= {f"{name}[{group}]": limits for name, limits in BY_GROUP.items()}
        ranges |= {f"employment[{group},{age}]": limits for age, limits in EMPLOYMENT.items()}
        ranges |= {f"cohort_delay[{group},{born}]": limits for born, limits in COHORT_DELAY.items()}
    random = np.random.default_rng(seed)
    return {"group_share": GROUPS} | {name: random.uniform(*limits) for name, limits in ranges.items()}
