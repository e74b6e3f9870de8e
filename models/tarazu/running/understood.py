"""The table of what a run understood, and the notes on its scenarios. Both can be made before anything is solved."""

from collections.abc import Mapping, Sequence
from contextlib import suppress

from tarazu.frame.comparison import OLD_STEADY_STATE, SCENARIO
from tarazu.frame.exhibits import Entry, Table
from tarazu.frame.results import ScenarioResult, Sentence
from tarazu.report.first_page import UNDERSTOOD
from tarazu.running.run import Run
from tarazu.running.runner import check_all
from tarazu.scenarios.notes import NO_EFFECT
from tarazu.scenarios.scenario import BASELINE_LABEL, UNSHOCKED, Scenario, with_like_behaviour
from tarazu.scenarios.understanding import understand, understand_setup
from tarazu.support.errors import InputError
from tarazu.support.messages import Message, Note, as_note, join, severity_of

_MOST_NAMED_FIRST = 2
"""A longer list of scenarios would hide the note behind it."""


def understood_table(run: Run, common: Sequence[Sentence], results: Mapping[Scenario, ScenarioResult]) -> Table:
    """A row for each change. The `common` sentences hold in every scenario, and come first."""
    rows = _rows(Message("Every scenario"), "", common)
    no_comparison = "" if run.economy.has_base else OLD_STEADY_STATE
    for scenario, result in results.items():
        label_is_enough = scenario.label in (scenario.name, UNSHOCKED.label, BASELINE_LABEL) or scenario.stands_for
        name = scenario.label if label_is_enough else join([scenario.label, f"({scenario.name})"])
        comparison = scenario.comparison.label if scenario.comparison else no_comparison
        rows += _rows(name, comparison, result.understood or [Sentence(Message("No change."), "")])
    columns: list[str] = [SCENARIO, Message("Compared with"), Message("Name"), Message("What changes")]
    return Table(UNDERSTOOD, columns, rows)


def _rows(scenario: str, comparison: str, sentences: Sequence[Sentence]) -> list[list[Entry]]:
    rows: list[list[Entry]] = [[None, None, sentence.name, sentence.text] for sentence in sentences]
    if rows:
        rows[0][:2] = scenario, comparison
    return rows


def scenario_notes(results: Mapping[Scenario, ScenarioResult]) -> list[str]:
    """Each note once. A note that is about only some of the scenarios names them."""
    scenarios_of: dict[str, list[Scenario]] = {}
    for scenario, result in results.items():
        for note in dict.fromkeys(result.notes):
            scenarios_of.setdefault(note, []).append(scenario)
    idle_everywhere = set.intersection(*(result.idle_settings for result in results.values()))
    notes: list[str] = [NO_EFFECT.format(name=name) for name in sorted(idle_everywhere)]
    compared = [scenario for scenario in results if scenario.comparison]
    for note, scenarios in scenarios_of.items():
        labels = join((scenario.label for scenario in scenarios), "; ")
        are_many = len(scenarios) > _MOST_NAMED_FIRST
        if len(scenarios) == len(results) or (are_many and scenarios == compared):
            notes.append(note)
        elif are_many:
            notes.append(Note("{note} This concerns: {scenarios}.", severity_of(note), note=note, scenarios=labels))
        else:
            notes.append(as_note(join([labels, note], ": "), severity_of(note)))
    return notes


def unsolved_result(run: Run, scenario: Scenario) -> ScenarioResult:
    """What can be said of a scenario without solving it. The result has no series."""
    understood = understand(run, scenario, run.experiment(scenario))
    return ScenarioResult(
        {}, notes=understood.notes, understood=understood.sentences, idle_settings=understood.idle_in_run
    )


def dry_run(run: Run, names: Sequence[str]) -> tuple[Table, list[str]]:
    """The table and the notes that `tarazu run --dry-run` prints."""
    scenarios = run.chosen(names)
    check_all(run, scenarios)
    results = {scenario: unsolved_result(run, scenario) for scenario in scenarios}
    for scenario, result in results.items():
        experiment = run.experiment(scenario)
        result.notes += run.build(experiment).scenario_notes(experiment)
    setup = understand_setup(run, run.experiment(UNSHOCKED))
    common = [*setup.sentences, _study_sentence(run)] if run.study else setup.sentences
    notes = dict.fromkeys([*run.notes, *setup.notes, *scenario_notes(results)])
    return understood_table(run, common, results), list(notes)


def study_understood(run: Run, common: Sequence[Sentence], scenarios: Sequence[Scenario]) -> tuple[Table, list[str]]:
    """The table and the notes for a study's scenarios, as they stand before the study varies them."""
    results = {}
    for scenario in (with_like_behaviour(run, studied) for studied in scenarios):
        # A scenario may be valid only with the study's values. Its changes are then shown as they were typed.
        result = ScenarioResult({}, understood=[Sentence(change, "") for change in scenario.described()])
        with suppress(InputError):
            check_all(run, [scenario])
            result = unsolved_result(run, scenario)
        if "vary" in run.study:
            result.idle_settings.clear()
        results[scenario] = result
    return understood_table(run, [*common, _study_sentence(run)], results), scenario_notes(results)


def _study_sentence(run: Run) -> Sentence:
    keys = {key: value for key, value in run.study.items() if key != "vary"}
    if isinstance(varied := run.study.get("vary"), dict):
        keys |= varied
    listed = join((f"{key} = {value}" for key, value in keys.items()), "; ")
    return Sentence(Message("A study, with: {keys}.", keys=listed), "study")
