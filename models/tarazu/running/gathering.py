"""From solved scenarios to the findings that are written: what was understood, the results, and their origin."""

import platform
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from pyomo.version import version as pyomo_version

from tarazu._version import __version__
from tarazu.frame.answer import how_sure
from tarazu.frame.comparison import OLD_STEADY_STATE, SCENARIO, comparison_tables
from tarazu.frame.exhibits import Entry, Section, Table
from tarazu.frame.indices import covers
from tarazu.frame.parameters import ASSUMED, Settings
from tarazu.frame.results import RunResult, Sentence, StatedParameter
from tarazu.frame.units import LEVEL, Quantity
from tarazu.running.own_tables import own_tables
from tarazu.running.run import Run
from tarazu.running.runner import Runner, Solved, check_all
from tarazu.scenarios.idle import NO_EFFECT
from tarazu.scenarios.scenario import UNSHOCKED, Scenario
from tarazu.scenarios.understanding import Understood, understand, understand_setup
from tarazu.support.messages import Label, Message, as_note, join, severity_of

TARGETS = Message("Targets and instruments")
UNDERSTOOD = Message("What was understood")
_EVERY_SCENARIO = Message("Every scenario")
_NO_CHANGE = Sentence(Message("No change."), "")

Readings = Sequence[tuple[Scenario, Understood]]


def gather(runner: Runner, solved: Sequence[Solved]) -> RunResult:
    run, run_result = runner.run, empty_run_result(runner)
    for one in solved:
        scenario, outcome = one.scenario, one.outcome
        run_result.scenarios[scenario.name] = replace(
            outcome,
            name=scenario.name,
            label=scenario.label,
            compare_to=scenario.compare_to,
            changes=scenario.described(),
            settings=one.settings,
            understood=one.understood.sentences,
            stands_for=scenario.stands_for,
        )
        # A script's own variables have no declaration.
        run_result.quantities |= {
            name: Quantity(Label(name), LEVEL) for name in outcome.series if name not in run_result.quantities
        }
    readings = [(one.scenario, one.understood) for one in solved]
    run_result.notes += notes_of(readings, [one.outcome.notes for one in solved])
    table = understood_table(run, run_result.understood, readings)

    own = own_tables(run, run_result)

    def sections() -> list[Section]:
        summary, *others = run.economy.present(run_result)
        summary.items.insert(0, table)
        summary.lead += [how_sure(run_result)] if any(one.changes for one in run_result.scenarios.values()) else []
        instruments = _instruments(run, run_result, [one.scenario for one in solved])
        return [summary, *own, *instruments, *others, *data_sections(run)]

    run_result.make_sections = sections
    return run_result


def read_unsolved(run: Run, scenarios: Sequence[Scenario]) -> tuple[Readings, list[list[str]]]:
    """What can be said of each scenario without solving, and the economy's own notes on it."""
    check_all(run, scenarios)
    experiments = [run.experiment(scenario) for scenario in scenarios]
    readings = [(scenario, understand(run, scenario, one)) for scenario, one in zip(scenarios, experiments)]
    return readings, [run.build(one).scenario_notes(one) for one in experiments]


def dry_run(run: Run, names: Sequence[str]) -> tuple[Table, list[str]]:
    readings, notes = read_unsolved(run, run.chosen(names))
    setup = understand_setup(run, run.experiment(UNSHOCKED))
    common = [*setup.sentences, *([study_sentence(run)] if run.study else [])]
    return understood_table(run, common, readings), [*run.notes, *setup.notes, *notes_of(readings, notes)]


def study_sentence(run: Run) -> Sentence:
    keys = {key: value for key, value in run.study.items() if key != "vary"}
    keys |= vary if isinstance(vary := run.study.get("vary"), dict) else {}
    words = "; ".join(f"{key} = {value}" for key, value in keys.items())
    return Sentence(Message("A study, with: {keys}.", keys=words), "study")


def notes_of(readings: Readings, of_economy: Sequence[Sequence[str]]) -> list[str]:
    """Each note once, with the scenarios that it is about unless it is about all."""
    about: dict[str, list[Message]] = {}
    for (scenario, understood), others in zip(readings, of_economy):
        for note in dict.fromkeys([*understood.notes, *others]):
            about.setdefault(note, []).append(scenario.label)
    idle = set.intersection(*(understood.idle_in_run for _, understood in readings))
    return [
        *(NO_EFFECT.format(name=name) for name in sorted(idle)),
        *(note if len(own) == len(readings) else _about(own, note) for note, own in about.items()),
    ]


def _about(scenarios: Sequence[Message], note: str) -> Message:
    text = join([join(scenarios, "; "), note], ": ")
    return as_note(text, severity_of(note))


def understood_table(run: Run, common: Sequence[Sentence], readings: Readings) -> Table:
    rows: list[list[Entry]] = []

    def add(name: str, compared: str, sentences: Sequence[Sentence]) -> None:
        for number, one in enumerate(sentences):
            rows.append([*([None, None] if number else [name, compared]), one.name, one.text])

    add(_EVERY_SCENARIO, "", common)
    for scenario, understood in readings:
        is_named = scenario.label in (Label(scenario.name), UNSHOCKED.label) or scenario.stands_for
        name = scenario.label if is_named else join([scenario.label, f"({scenario.name})"])
        other = scenario.comparison.label if scenario.comparison else "" if run.economy.has_base else OLD_STEADY_STATE
        add(name, other, understood.sentences or [_NO_CHANGE])
    columns: list[str] = [
        SCENARIO,
        Message("Compared with"),
        Message("Name"),
        Message("What changes"),
    ]
    return Table(UNDERSTOOD, columns, rows)


def empty_run_result(runner: Runner) -> RunResult:
    run, economy = runner.run, runner.run.economy
    settings, setup = runner.experiment(UNSHOCKED).settings, runner.setup_understood()
    provenance: dict[str, Any] = {
        "versions": {
            "tarazu": __version__,
            "solver": runner.solver.version,
            "pyomo": pyomo_version,
            "numpy": np.__version__,
            "python": platform.python_version(),
        },
        "run": run.name,
        "solver": runner.solver.name,
        "inputs": [{"file": path.name, "sha256": digest} for path, digest in run.inputs.items()],
        "settings": settings.flat(),
    }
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


def _instruments(run: Run, run_result: RunResult, scenarios: Sequence[Scenario]) -> list[Section]:
    """What the targets held, and what their instruments had to be."""
    names = [hold.name for scenario in scenarios for hold in scenario.holds]
    releases = [*run.own_releases, *(release for scenario in scenarios for release in scenario.releases)]
    names += [run.economy.symbol(release.name) for release in releases]
    tables = comparison_tables(run_result, TARGETS, dict.fromkeys(names))
    return [Section(TARGETS, [*tables])] if tables else []
