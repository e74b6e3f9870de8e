"""Each parameter of each extension moves some result other than itself, or the run says that it does nothing."""

import re
import zlib

import numpy as np
import pytest

import tarazu
from helpers import IRAN
from tarazu.economies.cge.economy import Cge
from tarazu.economies.cge.extensions import OIL_SECTOR, POLICIES
from tarazu.frame.parameters import Scope

EXTENSIONS = {extension.__name__: extension for extension in (*OIL_SECTOR, *POLICIES) if extension.parameters}
OIL = {"oil_activity": "a-oil"}
AT_WORK = {
    "Oil": OIL | {"oil_shock": 0.2, "oil_shock_year": 2},
    "OilFund": OIL | {"oil_fund": "reserve"},
    "ImplicitSubsidies": OIL,
    "Energy": {"energy[c-nontradable,c-tradable]": True},
    "Emissions": {"base_emissions[c-oil]": 100},
    "Unemployment": {"factor_closure[labour]": "wage-curve", "unemployment_rate[labour]": 0.1},
    "OfficialRate": {"official_rate": 0.8, "official_share": 0.5, "quota_owner": "households"},
    "PublicCapital": {"public_investment_share": 0.2},
    "DirectedInvestment": {"directed_investment[a-nontradable]": 5000},
    "ForeignLoan": {"foreign_loan": 5000},
    "ForeignDebt": {"foreign_debt": 50_000, "foreign_interest_rate": 0.02},
    "PublicDebt": {"public_debt": 200_000, "debt_interest_rate": 0.02},
    "Poverty": {"population": 65, "poverty_line": 4000},
}
"""Settings under which an extension is in use. Each is also tried without them."""
ON_OIL = ("administered_price", "border_price_ratio", "energy", "emission_share")
SIZES = {"oil_shock_year": 3, "oil_shock_phase_in": 2, "foreign_loan_years": 3, "foreign_loan_grace": 1}
"""The values of counts. Other values are drawn."""
DOES_NOTHING = re.compile("no effect|No result differs|changes nothing|changes only behaviour")
NEEDS_ANOTHER_RULE = {"oil_production", "base_poverty_rate"}
YEARS = 4


def drawn(parameter, context):
    """The name with an index, and a value that differs from the present one. The seed is the parameter's name."""
    random = np.random.default_rng(zlib.crc32(parameter.name.encode()))
    accounts = {
        "commodity": "c-oil" if parameter.name in ON_OIL else "c-tradable",
        "factor": "labour",
        "kind of labour": "labour",
        "activity": "a-tradable",
        "buyer": "households",
    }
    index = ",".join(accounts.get(kind, "*") for kind in parameter.index)
    index = "" if parameter.name == "base_jobs" else index
    name = f"{parameter.name}[{index}]" if index else parameter.name
    if isinstance(parameter.valid, tuple):
        taken = {str(context.get(name, parameter.default)).lower(), "none"}
        return name, next(word for word in parameter.valid if word not in taken).replace("<activity>", "a-oil")
    if parameter.name in SIZES:
        return name, SIZES[parameter.name]
    size = random.uniform(0.03, 0.08)
    if parameter.unit.size_degree and parameter.name not in context:
        return name, size * (2_000_000 if parameter.name.startswith("oil") else 200_000)
    usual = context.get(name, context.get(parameter.name, parameter.default))
    if usual is None:
        usual = 0 if parameter.is_rate else 1
    return name, usual * (1 - size) if usual >= 0.5 else usual + size


def outcome(model):
    """Every value but the switches and trends, by result and account, and the run's notes."""
    results = model.solve("tried")
    values = {
        (name, key): series.of(*key)
        for name, series in results._run_result.scenarios["tried"].series.items()
        if not name.startswith(("has_", "is_")) and not name.endswith("_trend")
        for key in series.keys
    }
    return values, results.notes


def cases():
    for name, extension in EXTENSIONS.items():
        yield pytest.param(extension, {}, id=f"{name}-alone")
        if name in AT_WORK:
            yield pytest.param(extension, AT_WORK[name], id=f"{name}-at-work")


@pytest.mark.parametrize(("extension", "context"), list(cases()))
def test_each_parameter_moves_a_result_or_is_said_to_do_nothing(extension, context):
    model = tarazu.load(IRAN, set={"years": YEARS} | context)
    before, usual_notes = outcome(model)
    silent, falsely_idle, refused = [], [], []
    for parameter in extension.parameters.values():
        name, value = drawn(parameter, context)
        if context.get(name) == value:
            continue
        try:
            if parameter.scope is Scope.RUN:
                after, notes = outcome(tarazu.load(IRAN, set={"years": YEARS} | context | {name: value}))
            else:
                model.reset()
                model.set(name, value)
                after, notes = outcome(model)
        except tarazu.InputError:
            refused.append(parameter.name)
            continue
        others = {(result, key) for result, key in after if result != parameter.name}
        has_moved = any(not np.allclose(after[other], before[other], 1e-7, 1e-5) for other in others & before.keys())
        has_new_result = any(
            after[result, key].any() for result, key in others - before.keys() if result not in Cge.parameters
        )
        notes = [note for note in notes if note not in usual_notes]
        if not (has_moved or has_new_result) and not any(map(DOES_NOTHING.search, notes)):
            silent.append(name)
        if has_moved and any(note.startswith(f"tried: {parameter.name} has no effect") for note in notes):
            falsely_idle.append(name)
    assert (silent, falsely_idle) == ([], [])
    # A refusal is an answer too, but it must not hide a parameter from this test.
    if context or extension.__name__ not in AT_WORK:
        assert set(refused) <= NEEDS_ANOTHER_RULE
