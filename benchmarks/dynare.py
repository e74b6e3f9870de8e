"""Dynare's statements of three economies. Each starts from exact steady states, which favours Dynare."""

import re
import shutil
from pathlib import Path

import numpy as np
from pyomo.core import Constraint
from pyomo.core.expr import expression_to_string

import tarazu
from measure import UnavailableError

HERE = Path(__file__).resolve().parent
# Options of the model block, and stack_solve_algo. The tuned ones were the quickest of bytecode, block, use_dll
# and the algorithms 0, 1, 5 and 6.
OPTIONS = {
    "cohorts": {"tuned": ("(block, bytecode)", 5), "default": ("", 0)},
    "countries": {"tuned": ("(bytecode)", 0)},
    "fund": {"tuned": ("(bytecode)", 5), "default": ("", 0)},
    "saddle": {"default": ("", 0)},
    "wage": {"tuned": ("(linear)", 0)},
}


def commands(name: str, only_tuned: bool = False) -> dict[str, list[str]]:
    """A command for each set of options, which runs in a folder of that name on a copy of the files here."""
    if not shutil.which("octave") or not Path("/usr/lib/dynare/matlab").is_dir():
        raise UnavailableError("Debian's dynare is not installed")
    chosen = {key: options for key, options in OPTIONS[name].items() if key == "tuned" or not only_tuned}
    for folder, (model, algorithm) in chosen.items():
        Path(folder).mkdir(exist_ok=True)
        Path(folder, "options.inc").write_text(f'@#define MODEL = "{model}"\n@#define ALGORITHM = {algorithm}\n')
        for file in [*Path().glob("*.mod"), *Path().glob("*.inc"), *Path().glob("cases.csv")]:
            shutil.copy(file, folder)
    call = f"addpath /usr/lib/dynare/matlab; dynare {name} noclearall nolog nograph nointeractive"
    return {folder: ["octave", "--no-gui", "--quiet", "--eval", f"cd {folder}; {call}"] for folder in chosen}


def _block(kind: str, values: dict[str, float]) -> str:
    return f"{kind};\n" + "".join(f"  {name} = {value!r};\n" for name, value in values.items()) + "end;\n"


def write_cohorts(cases: dict[float, tarazu.Results]) -> None:
    """For each time preference."""
    scalars = {
        "k": "capital_per_effective_worker",
        "r": "interest_rate",
        "w": "wage",
        "tax": "income_tax",
        "Y": "output",
        "L": "labour",
        "B": "debt",
        "pension": "pension",
        "funded": "funded_share",
    }
    by_age = {"c": ("consumption", 55), "h": ("hours", 30), "a": ("closing_assets", 54)}
    names = scalars | {
        f"{letter}{age}": f"{name}[{age}]" for letter, (name, count) in by_age.items() for age in range(count)
    }
    ends = [
        [{theirs: results.level(ours, period=period) for theirs, ours in names.items()} for period in (0, 251)]
        for results in cases.values()
    ]
    Path("start.inc").write_text("".join(map(_block, ("initval", "endval"), ends[0])))
    rows = [
        [case, *(one[name] for one in both for name in names if name != "funded")] for case, both in zip(cases, ends)
    ]
    np.savetxt("cases.csv", rows, delimiter=",")
    shutil.copy(HERE / "cohorts.mod", "cohorts.mod")


def _name(variable) -> str:
    """A prefix keeps our names clear of Octave's and Dynare's."""
    return "v_" + re.sub(r"\W", "_", variable.getname().replace("]", ""))


def _declarations(model: tarazu.Model, shocked: list[str]) -> tuple[str, dict[str, str]]:
    """The Pyomo model's own equations, with constant parameters written in as numbers."""
    model.solve("base")
    m = model.pyomo
    members = [v for v in m.component_data_objects(descend_into=False) if v.is_variable_type()]
    moving = {v.name: _name(v) for v in members if not v.fixed or v.parent_component().name in shocked}
    constants = {v.name: f"({v.value!r})" for v in members if v.name not in moving}

    def spell(match: re.Match) -> str:
        if match[2] in moving:
            return moving[match[2]] + {"lag.": "(-1)", "lead.": "(+1)", None: ""}[match[1]]
        return constants.get(match[2], match[0])

    texts = [expression_to_string(c.expr) for c in m.component_data_objects(Constraint)]
    equations = [re.sub(r"\b(lag\.|lead\.)?([a-z_]{2,}(?:\[[^\]]*\])?)", spell, text) for text in texts]
    body = "".join(f"  {text.replace('**', '^').replace('==', '=')};\n" for text in equations)
    unknown, given = ([_name(v) for v in members if v.name in moving and v.fixed == fixed] for fixed in (False, True))
    head = f'@#include "options.inc"\nvar {" ".join(unknown)};\nvarexo {" ".join(given)};\n'
    return f"{head}model@{{MODEL}};\n{body}end;\n", moving


def write_pension_fund(model: tarazu.Model, results: tarazu.Results) -> None:
    """All four scenarios in one session, so that Octave and the preprocessor start once."""
    text, names = _declarations(model, ["working_years", "retired_years", "money_shock"])
    usual = {"working_years": 23.05, "retired_years": 18.05, "money_shock": 0.0}
    for scenario in results.scenarios:
        known = (
            results.to_frame()
            .query("scenario == @scenario and period in (0, 301)")
            .set_index(["variable", "period"])["value"]
        )
        for kind, period in (("initval", 0), ("endval", 301)):
            text += _block(
                kind, {theirs: float(known.get((ours, period), usual.get(ours))) for ours, theirs in names.items()}
            )
        text += "perfect_foresight_setup(periods = 300);\n"
        shock = "oo_.exo_simul(2, strcmp(M_.exo_names, 'v_money_shock')) = 0.01;" * (scenario == "money-shock")
        text += f"verbatim;\n{shock} tic;\nend;\n"
        text += "perfect_foresight_solver(tolf = 1e-9, noprint, stack_solve_algo = @{ALGORITHM});\n"
        text += "verbatim;\nprintf('solve seconds: %g\\n', toc);\n"
        text += f"dlmwrite('{scenario}.csv', oo_.endo_simul(strcmp(M_.endo_names, 'v_output'), :)', 'precision', 16);\n"
        text += "oo_.endo_simul = []; oo_.exo_simul = [];\nend;\n"
    Path("fund.mod").write_text(text)


def write_check(model: tarazu.Model, grid: list[dict[str, float]]) -> None:
    """Dynare's count of unstable roots, less its forward-looking variables, at each point."""
    text, names = _declarations(model, list(grid[0]))
    for point in grid:
        steady = {theirs: point[ours] if ours in point else model.level(ours) for ours, theirs in names.items()}
        text += _block("initval", steady) + "options_.noprint = 1;\nverbatim;\noo_.dr = struct();\n"
        text += "try, [found, ok] = check(M_, options_, oo_); catch, disp(lasterr); ok = -1; end\n"
        text += "printf('surplus: %d %d\\n', sum(abs(found) > 1 + 1e-6) - M_.nsfwrd, ok);\nend;\n"
    Path("saddle.mod").write_text(text)


def write_minimum_wage(model: tarazu.Model) -> None:
    """Responses to every shock, moments and the variance decomposition, as tarazu's run gives."""
    text, names = _declarations(model, ["innovation"])
    sizes = "".join(
        f"  var {theirs}; stderr 0.01;\n" for ours, theirs in names.items() if ours.startswith("innovation")
    )
    text += f"shocks;\n{sizes}end;\nverbatim;\ntic;\nend;\nstoch_simul(order = 1, irf = 40, nograph, noprint);\n"
    text += "verbatim;\nprintf('solve seconds: %g\\n', toc);\n"
    text += "dlmwrite('answer.csv', oo_.irfs.v_output_v_innovation_oil', 'precision', 16);\nend;\n"
    Path("wage.mod").write_text(text)
