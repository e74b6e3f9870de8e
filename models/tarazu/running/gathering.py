"""From solved scenarios to the findings that are written: what was understood, the results, and their origin."""

import platform
from collections.abc import Sequence
from typing import Any

import numpy as np
from pyomo.version import version as pyomo_version

from tarazu._version import __version__
from tarazu.exhibits import Entry, Section, Table
from tarazu.findings import Findings, ScenarioResult, Sentence, Stated
from tarazu.frame.answer import how_sure
from tarazu.frame.comparison import OLD_STEADY_STATE, SCENARIO, comparison_tables
from tarazu.frame.indices import covers
from tarazu.frame.parameters import ASSUMED, Settings
from tarazu.measures import LEVEL, Quantity
from tarazu.running.own_tables import own_tables
from tarazu.running.run import Run
from tarazu.running.runner import Runner, Solved, check_all
from tarazu.scenarios.idle import NO_EFFECT
from tarazu.scenarios.scenario import UNSHOCKED, Scenario
from tarazu.scenarios.understanding import Understood, understand, understand_setup
from tarazu.text import Aside, Message, Phrase, Text, join

TARGETS = Text("Targets and instruments", "هدف‌ها و ابزارها")
UNDERSTOOD = Text("What was understood", "آنچه فهمیده شد")
_EVERY_SCENARIO = Text("Every scenario", "همه سناریوها")
_NO_CHANGE = Sentence(Text("No change.", "بدون تغییر."), "")

Readings = Sequence[tuple[Scenario, Understood]]


def gather(runner: Runner, solved: Sequence[Solved]) -> Findings:
    run, findings = runner.run, empty_findings(runner)
    for one in solved:
        scenario, outcome = one.scenario, one.outcome
        findings.scenarios[scenario.name] = ScenarioResult(
            scenario.name,
            scenario.label,
            outcome.series,
            scenario.compare_to,
            scenario.described(),
            one.settings,
            outcome.checks,
            one.understood.sentences,
            scenario.stands_for,
        )
        # A script's own variables have no declaration.
        findings.quantities |= {
            name: Quantity(Text(name), LEVEL) for name in outcome.series if name not in findings.quantities
        }
    readings = [(one.scenario, one.understood) for one in solved]
    findings.notes += notes_of(readings, [one.outcome.notes for one in solved])
    table = understood_table(run, findings.understood, readings)

    own = own_tables(run, findings)

    def sections() -> list[Section]:
        summary, *others = run.economy.present(findings)
        summary.items.insert(0, table)
        summary.lead += [how_sure(findings)] if any(one.changes for one in findings.scenarios.values()) else []
        instruments = _instruments(run, findings, [one.scenario for one in solved])
        return [summary, *own, *instruments, *others, *data_sections(run)]

    findings.make_sections = sections
    return findings


def read_unsolved(run: Run, scenarios: Sequence[Scenario]) -> tuple[Readings, list[list[Phrase]]]:
    """What can be said of each scenario without solving, and the economy's own notes on it."""
    check_all(run, scenarios)
    experiments = [run.experiment(scenario) for scenario in scenarios]
    readings = [(scenario, understand(run, scenario, one)) for scenario, one in zip(scenarios, experiments)]
    return readings, [run.build(one).cautions(one) for one in experiments]


def dry_run(run: Run, names: Sequence[str]) -> tuple[Table, list[Phrase]]:
    readings, cautions = read_unsolved(run, run.chosen(names))
    setup = understand_setup(run, run.experiment(UNSHOCKED))
    common = [*setup.sentences, *([study_sentence(run)] if run.study else [])]
    return understood_table(run, common, readings), [*run.notes, *setup.notes, *notes_of(readings, cautions)]


def study_sentence(run: Run) -> Sentence:
    keys = {key: value for key, value in run.study.items() if key != "vary"}
    keys |= vary if isinstance(vary := run.study.get("vary"), dict) else {}
    words = "; ".join(f"{key} = {value}" for key, value in keys.items())
    return Sentence(Text("A study, with: {keys}.", "مطالعه، با: {keys}").format(keys=words), "study")


def notes_of(readings: Readings, of_economy: Sequence[Sequence[Phrase]]) -> list[Phrase]:
    """Each note once, with the scenarios that it is about unless it is about all."""
    about: dict[Phrase, list[Text]] = {}
    for (scenario, understood), others in zip(readings, of_economy):
        for note in dict.fromkeys([*understood.notes, *others]):
            about.setdefault(note, []).append(scenario.label)
    idle = set.intersection(*(understood.idle_in_run for _, understood in readings))
    return [
        *(NO_EFFECT.format(name=name) for name in sorted(idle)),
        *(note if len(own) == len(readings) else _about(own, note) for note, own in about.items()),
    ]


def _about(scenarios: Sequence[Text], note: Phrase) -> Text:
    text = join([join(scenarios, "; "), note], ": ")
    return Aside(text.en, text.fa) if isinstance(note, Aside) else text


def understood_table(run: Run, common: Sequence[Sentence], readings: Readings) -> Table:
    rows: list[list[Entry]] = []

    def add(name: Phrase, compared: Phrase, sentences: Sequence[Sentence]) -> None:
        for number, one in enumerate(sentences):
            rows.append([*([None, None] if number else [name, compared]), one.name, Message.of(one.text)])

    add(_EVERY_SCENARIO, "", common)
    for scenario, understood in readings:
        is_named = scenario.label in (Text(scenario.name), UNSHOCKED.label) or scenario.stands_for
        name = scenario.label if is_named else join([scenario.label, f"({scenario.name})"])
        other = scenario.comparison.label if scenario.comparison else "" if run.economy.has_base else OLD_STEADY_STATE
        add(name, other, understood.sentences or [_NO_CHANGE])
    columns: list[Phrase] = [
        SCENARIO,
        Text("Compared with", "مقایسه با"),
        Text("Name", "نام"),
        Text("What changes", "تغییرها"),
    ]
    return Table(UNDERSTOOD, columns, rows)


def empty_findings(runner: Runner) -> Findings:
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
    return Findings(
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
        *([changes_table(run.balanced.changes, Text("Balancing", "ترازسازی"))] if run.balanced else []),
    ]
    return [Section(table.title, [table], in_report=False) for table in tables]


def _stated(run: Run, settings: Settings) -> list[Stated]:
    rows, unused = [], run.economy.switched_off(run.experiment(UNSHOCKED))
    for name, parameter in ((name, one) for name, one in run.economy.parameters.items() if name not in unused):
        unit, stated = parameter.unit.text.format(money=run.money), settings.stated(name)
        if parameter.default is not None and all(one.index for one in stated) and run.economy.uses(name, settings):
            rows.append(Stated(name, "", parameter.default, parameter.label, unit, parameter.source))
        if parameter.defaults and run.economy.uses(name, settings):
            having = (key for key in run.economy.members_with_values(name, settings) if key in parameter.defaults)
            unstated = [key for key in having if not any(covers(one.index, key) for one in stated)]
            rows += [Stated(name, key[0], parameter.defaults[key], parameter.label, unit, ASSUMED) for key in unstated]
        rows += [Stated(name, ",".join(s.index), s.value, parameter.label, unit, s.source, s.note) for s in stated]
    return rows


def _instruments(run: Run, findings: Findings, scenarios: Sequence[Scenario]) -> list[Section]:
    """What the targets held, and what their instruments had to be."""
    names = [hold.name for scenario in scenarios for hold in scenario.holds]
    releases = [*run.own_releases, *(release for scenario in scenarios for release in scenario.releases)]
    names += [run.economy.symbol(release.name) for release in releases]
    tables = comparison_tables(findings, TARGETS, dict.fromkeys(names))
    return [Section(TARGETS, [*tables])] if tables else []
