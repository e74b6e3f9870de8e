"""A run's result, put together from its solved scenarios, its parameters and the origin of its inputs."""

import platform
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from pyomo.version import version as pyomo_version

from tarazu._version import __version__
from tarazu.frame.answer import how_sure
from tarazu.frame.comparison import comparison_tables
from tarazu.frame.exhibits import Section
from tarazu.frame.indices import covers
from tarazu.frame.parameters import ASSUMED, Settings
from tarazu.frame.results import RunResult, ScenarioResult, StatedParameter
from tarazu.frame.units import LEVEL, Quantity
from tarazu.running.own_tables import own_tables
from tarazu.running.run import Run
from tarazu.running.runner import Runner
from tarazu.running.understood import scenario_notes, understood_table
from tarazu.scenarios.scenario import UNSHOCKED, Scenario
from tarazu.solve.solver import Solver
from tarazu.support.messages import Label, Message

TARGETS = Message("Targets and instruments")


def run_result_of(runner: Runner, results: Mapping[Scenario, ScenarioResult]) -> RunResult:
    """Puts solved scenarios together, each under its name and with its comparison."""
    run = runner.run
    run_result = empty_run_result(runner)
    for scenario, result in results.items():
        run_result.scenarios[scenario.name] = replace(
            result,
            name=scenario.name,
            label=scenario.label,
            compare_to=scenario.compare_to,
            changes=scenario.described(),
            stands_for=scenario.stands_for,
        )
        # A script's own variables have no declaration.
        undeclared = [name for name in result.series if name not in run_result.quantities]
        run_result.quantities |= {name: Quantity(Label(name), LEVEL) for name in undeclared}
    run_result.notes += scenario_notes(results)
    understood = understood_table(run, run_result.understood, results)
    # The analyst's tables are made at once, since they may hold mistakes to report.
    analysts_tables = own_tables(run, run_result)

    def sections() -> list[Section]:
        summary, *others = run.economy.present(run_result)
        summary.items.insert(0, understood)
        if any(result.changes for result in run_result.scenarios.values()):
            summary.lead.append(how_sure(run_result))
        targets = _target_sections(run, run_result, list(results))
        return [summary, *analysts_tables, *targets, *others, *data_sections(run)]

    run_result.make_sections = sections
    return run_result


def empty_run_result(runner: Runner) -> RunResult:
    run, economy = runner.run, runner.run.economy
    settings, setup = runner.experiment(UNSHOCKED).settings, runner.setup_understood()
    provenance: dict[str, Any] = {
        "versions": {
            "tarazu": __version__,
            "pyomo": pyomo_version,
            "numpy": np.__version__,
            "python": platform.python_version(),
        },
        "run": run.name,
        "inputs": [{"file": path.name, "sha256": digest} for path, digest in run.inputs.items()],
        "settings": settings.flat(),
    }
    record_work(provenance, runner.solver)
    if run.sam:
        provenance["roles"] = {account: role.value for account, role in run.sam.roles.items()}
    if run.balanced:
        provenance["balancing"] = [vars(change) for change in run.balanced.changes]
    return RunResult(
        economy.name,
        run.title,
        {},
        economy.declared(),
        _stated(run, settings),
        economy.labels(run.sam),
        run.money,
        [*run.notes, *setup.notes],
        provenance,
        run.language,
        not economy.has_base,
        setup.sentences,
        run.groups,
    )


def record_work(provenance: dict[str, Any], solver: Solver) -> None:
    """Records the methods that have run so far, and their work. IPOPT is named only if it was called."""
    work = solver.work
    methods = {method.value: count for method, count in sorted(work.methods.items())}
    provenance["solver"] = solver.name if work.ipopt_calls else "none"
    provenance["versions"]["solver"] = solver.version if work.ipopt_calls else ", ".join(methods) or "none"
    provenance["methods"] = methods
    provenance["work"] = {
        "ipopt_calls": work.ipopt_calls,
        "ipopt_iterations": work.ipopt_iterations,
        "newton_steps": work.newton_steps,
    }


def data_sections(run: Run) -> list[Section]:
    if not run.sam:
        return []
    from tarazu.report.sam_sections import changes_table, roles_table

    tables = [
        roles_table(run.sam),
        *([changes_table(run.balanced.changes, Message("Balancing"))] if run.balanced else []),
    ]
    return [Section(table.title, [table], in_report=False) for table in tables]


def _stated(run: Run, settings: Settings) -> list[StatedParameter]:
    rows, unused = [], run.economy.switched_off(run.experiment(UNSHOCKED))
    for name, parameter in ((name, one) for name, one in run.economy.parameters.items() if name not in unused):
        unit, stated = parameter.unit.text.format(money=run.money), settings.stated(name)
        if parameter.default is not None and all(one.index for one in stated) and run.economy.uses(name, settings):
            rows.append(StatedParameter(name, "", parameter.default, parameter.label, unit, parameter.source))
        if parameter.defaults and run.economy.uses(name, settings):
            having = (key for key in run.economy.members_with_values(name, settings) if key in parameter.defaults)
            unstated = [key for key in having if not any(covers(one.index, key) for one in stated)]
            rows += [
                StatedParameter(name, key[0], parameter.defaults[key], parameter.label, unit, ASSUMED)
                for key in unstated
            ]
        rows += [
            StatedParameter(name, ",".join(s.index), s.value, parameter.label, unit, s.source, s.note) for s in stated
        ]
    return rows


def _target_sections(run: Run, run_result: RunResult, scenarios: Sequence[Scenario]) -> list[Section]:
    """What the targets held, and what their instruments had to be."""
    names = [hold.name for scenario in scenarios for hold in scenario.holds]
    releases = [*run.own_releases, *(release for scenario in scenarios for release in scenario.releases)]
    names += [run.economy.symbol(release.name) for release in releases]
    tables = comparison_tables(run_result, TARGETS, dict.fromkeys(names))
    return [Section(TARGETS, [*tables])] if tables else []
