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
from tarazu.frame.verdict import NO_ASSUMPTIONS
from tarazu.running.own_tables import own_tables
from tarazu.running.run import Run
from tarazu.running.runner import Runner
from tarazu.running.understood import scenario_notes, understood_table
from tarazu.scenarios.notes import LIKE_A_BASELINE
from tarazu.scenarios.scenario import UNSHOCKED, Scenario, serves_as_baseline
from tarazu.solve.solver import Solver
from tarazu.support.messages import Label, Message, join

TARGETS = Message("Targets and instruments")


def run_result_of(runner: Runner, results: Mapping[Scenario, ScenarioResult]) -> RunResult:
    """Puts solved scenarios together, each under its name and with its comparison."""
    run = runner.run
    run_result = empty_run_result(runner)
    if not run.economy.assumptions:
        run_result.robustness = NO_ASSUMPTIONS
    for scenario, result in results.items():
        is_like_a_baseline = run.economy.has_base and serves_as_baseline(scenario, results)
        if is_like_a_baseline and scenario.name in run.scenarios:
            run_result.notes.append(LIKE_A_BASELINE.format(name=scenario.name))
        run_result.scenarios[scenario.name] = replace(
            result,
            name=scenario.name,
            label=scenario.label,
            compare_to=scenario.compare_to,
            changes=scenario.described(),
            stands_for=scenario.stands_for,
            is_baseline=scenario.is_baseline or is_like_a_baseline,
        )
        # A script's own variables have no declaration.
        undeclared = [name for name in result.series if name not in run_result.quantities]
        run_result.quantities |= {name: Quantity(Label(name), LEVEL) for name in undeclared}
    run_result.notes = list(dict.fromkeys([*run_result.notes, *scenario_notes(results)]))
    understood = understood_table(run, run_result.understood, results)
    # The analyst's tables are made at once, since they may hold mistakes to report.
    analysts_tables = own_tables(run.requested_tables, run_result)

    def sections() -> list[Section]:
        summary, *others = run.economy.present(run_result)
        summary.items.insert(0, understood)
        if any(result.changes for result in run_result.scenarios.values()):
            summary.lead += [join(run_result.robustness.sentences), how_sure(run_result)]
        targets = _target_sections(run, run_result, list(results))
        return [summary, *analysts_tables, *targets, *others, *data_sections(run)]

    run_result.make_sections = sections
    if run.figures:
        # Most runs have no figures, and need not wait for these imports.
        from tarazu.running.figures.comparing import compare_figures
        from tarazu.running.figures.exhibit import add_figures

        if figures := compare_figures(run, run_result):
            add_figures(run_result, figures)
    return run_result


def empty_run_result(runner: Runner) -> RunResult:
    """A run's result with all that is the same for every scenario, and as yet with no scenarios."""
    run, economy = runner.run, runner.run.economy
    experiment = runner.experiment(UNSHOCKED)
    settings = experiment.settings
    setup = runner.setup_understood()
    return RunResult(
        model=economy.name,
        title=run.title,
        scenarios={},
        quantities=runner.economy(experiment).measured(),
        parameters=_stated_parameters(run, settings),
        accounts=economy.labels(run.sam),
        money=run.money,
        notes=[*run.notes, *setup.notes],
        provenance=_provenance(runner, settings),
        language=run.language,
        against_start=not economy.has_base,
        understood=setup.sentences,
        groups=run.groups,
    )


def _provenance(runner: Runner, settings: Settings) -> dict[str, Any]:
    """Where the results came from. Each key is also a key of manifest.json."""
    run = runner.run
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
    if run.economy.origin:
        provenance["own_model"] = dict(run.economy.origin)
    if run.sam:
        provenance["roles"] = {account: role.value for account, role in run.sam.roles.items()}
    if run.balanced:
        provenance["balancing"] = [vars(change) for change in run.balanced.changes]
    return provenance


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
    """The workbook's sheets on the SAM: the accounts' roles, and the cells that balancing changed."""
    if not run.sam:
        return []
    from tarazu.report.sam_sections import changes_table, roles_table

    tables = [roles_table(run.sam)]
    if run.balanced:
        tables.append(changes_table(run.balanced.changes, Message("Balancing")))
    return [Section(table.title, [table], in_report=False) for table in tables]


def _stated_parameters(run: Run, settings: Settings) -> list[StatedParameter]:
    """For each parameter that is in use, the defaults that still apply, and then the values that were given."""
    switched_off = run.economy.switched_off(run.experiment(UNSHOCKED))
    rows = []
    for name, parameter in run.economy.parameters.items():
        if name in switched_off:
            continue
        label, unit = parameter.label, parameter.unit.text.format(money=run.money)
        given = settings.stated(name)
        given_for_all = any(not setting.index for setting in given)
        if parameter.default is not None and not given_for_all and run.economy.uses(name, settings):
            rows.append(StatedParameter(name, "", parameter.default, label, unit, parameter.source))
        source = parameter.source if run.economy.origin else ASSUMED
        if parameter.defaults and run.economy.uses(name, settings):
            for key in run.economy.members_with_values(name, settings):
                if key in parameter.defaults and not any(covers(setting.index, key) for setting in given):
                    rows.append(StatedParameter(name, ",".join(key), parameter.defaults[key], label, unit, source))
        for setting in given:
            index = ",".join(setting.index)
            rows.append(StatedParameter(name, index, setting.value, label, unit, setting.source, setting.note))
    return rows


def _target_sections(run: Run, run_result: RunResult, scenarios: Sequence[Scenario]) -> list[Section]:
    """What the targets held, and what their instruments had to be."""
    held = [hold.name for scenario in scenarios for hold in scenario.holds]
    releases = [*run.own_releases, *(release for scenario in scenarios for release in scenario.instruments)]
    instruments = [run.economy.symbol(release.name) for release in releases]
    tables = comparison_tables(run_result, TARGETS, dict.fromkeys([*held, *instruments]))
    return [Section(TARGETS, [*tables])] if tables else []
