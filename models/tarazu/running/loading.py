"""Reading everything that a run needs, and reporting all that is wrong with it at once."""

from collections.abc import Mapping, Sequence
from copy import deepcopy
from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, Any

from tarazu.economies import economy_named, model_names
from tarazu.frame.parameters import Setting, Settings
from tarazu.frame.units import SAM_UNITS
from tarazu.running import sheets
from tarazu.running.figures.checking import checked_figures
from tarazu.running.figures.sources import read_figures, script_figures
from tarazu.running.own_tables import read_requests
from tarazu.running.run import Run
from tarazu.running.runfile import FIGURES_KEY, SAM_KEYS, TABLE_KEYS, RunFile, baseline_draft, read_run_file
from tarazu.running.sheet_headings import PARAMETERS, SCENARIOS
from tarazu.scenarios.assembly import add_fits, add_groups, add_settings, assemble, with_run_settings
from tarazu.scenarios.names import Names
from tarazu.scenarios.parsing import Assignment, WrittenScenario, read_numeral
from tarazu.scenarios.scenario import BASE, SHOCK, UNSHOCKED
from tarazu.support.errors import InputError, InputErrors
from tarazu.support.messages import LANGUAGES, Label, Message, Note, Severity, join
from tarazu.support.text import some, suggest
from tarazu.tables.book import Book
from tarazu.tables.grid import as_text
from tarazu.tables.numbers import looks_numeric
from tarazu.tables.toml_text import read_inline

if TYPE_CHECKING:
    from tarazu.running.kept_work import KeptWork

_STUDY_PREFIX = "study."
_EMPTY_TABLE = Message("{file} holds no parameters, so the defaults are used.")
_NO_TABLES = Message("A study has tables of its own, so yours are not made.")
_ALONE = Message("{name} is compared with nothing. Give it compare_to, or add an empty [scenarios.base].")
_OVERRULED = Message("{name} was set for the run, but these scenarios keep their own: {scenarios}.")
_EVERYWHERE = Note("Every scenario, the base too, has: {shocks}.", Severity.DETAIL)
_NO_MONEY = Note("unit is not used: this model's amounts are in units of its own.", Severity.DETAIL)


def load_run(
    path: Path,
    overrides: Sequence[Assignment] = (),
    options: Mapping[str, Any] | None = None,
    kept: "KeptWork | None" = None,
) -> Run:
    """Reads a run file, a job workbook or a SAM, and all that it names.

    The `overrides` win over `[set]`. The `options` are run-file keys, given on the command line or by a script.
    With the work that was `kept` from earlier runs, an unchanged SAM is not read again, nor a model built again.
    """
    problems = InputErrors()
    file = read_run_file(path, problems, options)
    run = _empty_run(file, problems)
    sam_book = file.book("sam", problems)
    written = _WrittenTables(run, file, problems)
    if sam_book:
        with problems.gather():
            # The import is slow, and most economies have no SAM.
            from tarazu.running.run_sam import read_run_sam

            read_sam = kept.read_sam if kept else read_run_sam
            read_sam(run, file, sam_book)
    _read_data_tables(run, file, problems)
    figures = read_figures(file, problems, run.notes)
    run.inputs = file.digests | run.inputs
    run.notes += [note for book in file.books.values() for note in sheets.unread_sheets(book)]

    # Each layer of settings wins over those before it.
    layers = [written.parameters, file.sheet_settings, file.assignments("set"), list(overrides)]
    layers = [_take_study_keys(run, layer, problems) for layer in layers]
    if run.economy.needs_sam and run.sam is None:
        # Without a SAM, accounts cannot be checked; the spelling of names still can.
        for assignment in chain(*layers, *(draft.assignments for draft in written.drafts)):
            with problems.gather(assignment.place):
                Names(run, run.settings).require_parameter(assignment.name)
        problems.raise_if_any()
    groups = [*written.groups, *file.assignments("groups")]
    run.notes += add_groups(run, groups, with_run_settings(run, layers).settings, problems)
    as_written = with_run_settings(run, layers[:-1]).settings if figures else run.settings
    run.notes += add_settings(run, layers, problems)
    run.input_notes = tuple(run.notes)
    if kept:
        kept.lend_models(run)

    run.drafts = written.drafts
    run.written_fits = [*written.fits, *file.fits()]
    run.scenarios = assemble(run, run.drafts, problems)
    run.requested_tables = read_requests(run, [*file.requests(), *written.requests], run.scenarios, problems)
    if figures:
        # Figures that come with the overrides were written for them. Those of the files were written without them.
        given = {key for key, option in (options or {}).items() if option}
        has_other_table = "parameters" in given
        run.is_overridden = FIGURES_KEY not in given and (has_other_table or bool(layers[-1]))
        written_for = run.settings if not run.is_overridden else None if has_other_table else as_written
        run.figures = checked_figures(run, figures, written_for, problems)
    if run.requested_tables and run.study:
        run.notes.append(_NO_TABLES)
    return _finish(run, layers[-1], problems)


def recalibrated(run: Run, overrides: list[Assignment]) -> Run:
    """The run with more settings. Its scenarios are read again, as their percentages and dates depend on these."""
    run = replace(run, notes=list(run.input_notes), is_overridden=True)
    problems = InputErrors()
    run.notes += add_settings(run, [overrides], problems)
    if run.drafts:
        _assemble_again(run, problems)
    return _finish(run, overrides, problems)


def with_figures(run: Run, figures: Any, own_scenarios: Sequence[str]) -> Run:
    """The run with a script's figures in place of its own, if the script gives any.

    The scenarios that the script made itself are compared with the base, and a figure that names none is about them.
    """
    run = replace(run, notes=list(run.notes), scenarios=dict(run.scenarios))
    for name in own_scenarios:
        if run.economy.has_base and run.scenarios[name].comparison is None:
            base = run.scenarios.setdefault(BASE, UNSHOCKED)
            run.scenarios[name] = replace(run.scenarios[name], comparison=base)
    if figures is None:
        return run
    notes: list[str] = []
    given, files = script_figures(figures, notes)
    if own_scenarios:
        given = tuple(replace(figure, scenario=figure.scenario or own_scenarios[0]) for figure in given)
    problems = InputErrors()
    run.figures = checked_figures(run, given, run.settings, problems)
    problems.raise_if_any()
    run.notes += notes
    return replace(run, input_notes=(*run.input_notes, *notes), inputs=run.inputs | files, is_overridden=False)


def with_baseline(run: Run, table: dict[str, Any]) -> Run:
    """The run with a script's baseline in place of its own. If the table is empty, the run has no baseline."""
    problems = InputErrors()
    drafts = [draft for draft in run.drafts if not draft.is_baseline]
    if table:
        drafts.insert(0, baseline_draft(table, "baseline", problems))
    elif run.baseline is None:
        return run
    run = replace(run, notes=list(run.input_notes), drafts=drafts, baseline=None)
    _assemble_again(run, problems)
    return _finish(run, [], problems)


def _assemble_again(run: Run, problems: InputErrors) -> None:
    """The scenario that was made of a script's first shocks has no draft, so it is moved onto the new base."""
    shocked = run.scenarios.get(SHOCK)
    run.scenarios = assemble(run, run.drafts, problems)
    if shocked and SHOCK not in run.scenarios:
        base = run.baseline or (UNSHOCKED if run.economy.has_base else None)
        run.scenarios[SHOCK] = replace(shocked, parent=run.baseline, comparison=base)


def _empty_run(file: RunFile, problems: InputErrors) -> Run:
    """The run with its economy, title and language. Without a known economy, nothing more can be checked."""
    keys, name = file.keys, file.path.name
    with problems.gather(name):
        if "model" not in keys:
            missing = Message('the model is missing. Add model = "..." with one of: {model_names}.')
            raise InputError(missing.format(model_names=join(model_names(), ", ")))
        economy = economy_named(keys["model"])
        _check_sam_keys(file, economy.needs_sam, problems)
        if (language := keys.get("language", "en")) not in LANGUAGES:
            unknown = Message("{name}: there is no language {language}. {suggestion}")
            problems.add(unknown.format(name=name, language=language, suggestion=suggest(language, LANGUAGES)))
        title = Label(keys["title"], keys["title"]) if "title" in keys else join([economy.title, file.path.stem], ": ")
        has_unit = "unit" in keys or "unit_fa" in keys
        has_money = economy.needs_sam or economy.money is not None
        money = economy.money or SAM_UNITS
        return Run(
            economy,
            Settings(economy.parameters),
            name=file.path.stem,
            title=Label(title.en, keys.get("title_fa", title.fa)),
            money=Label(keys.get("unit", money.en), keys.get("unit_fa", "")) if has_unit else money,
            language=language,
            study=deepcopy(keys.get("study", {})),
            robustness=keys.get("robustness", False),
            notes=[*file.notes, _NO_MONEY] if has_unit and not has_money else list(file.notes),
        )
    raise InputError(*problems.found)


def _check_sam_keys(file: RunFile, needs_sam: bool, problems: InputErrors) -> None:
    keys, name = file.keys, file.path.name
    if needs_sam and file.path.suffix.lower() != ".toml":
        keys.setdefault("sam", file.path)
    if needs_sam and "sam" not in keys:
        problems.add(Message('{name}: this model needs a SAM. Add sam = "my-sam.xlsx".', name=name))
    if not needs_sam and (needless := [key for key in SAM_KEYS if key in keys]):
        problems.add(Message("{name}: this model has no SAM. Remove {needless}.", name=name, needless=some(needless)))
        keys.pop("sam", None)


def _read_data_tables(run: Run, file: RunFile, problems: InputErrors) -> None:
    """Reads a survey or a population table, from the file that its key names, or else from a sheet of that name."""
    for key in TABLE_KEYS:
        if key not in run.economy.tables:
            if key in file.keys:
                needless = Message("{path}: the model {economy} takes no {key}. Remove it.")
                problems.add(needless.format(path=file.path.name, economy=run.economy.name, key=key))
        elif run.sam or not run.economy.needs_sam:
            is_a_sheet = key not in file.keys and file.workbook and file.workbook.find(key)
            if books := [file.workbook] if is_a_sheet and file.workbook else file.all_books(key, problems):
                for book in books:
                    book.used.add(book.find(key))
                first, *others = books
                with problems.gather():
                    run.tables[key] = run.economy.tables[key](first, run.sam, run.notes, *others)


def _finish(run: Run, overrides: list[Assignment], problems: InputErrors) -> Run:
    """Reads the fits, raises every problem found so far, and notes what may surprise the user."""
    run.mentioned = run.mentioned.union(*(scenario.names for scenario in run.scenarios.values()))
    add_fits(run, run.written_fits, problems)
    problems.raise_if_any()
    if run.common_shocks:
        run.notes.append(_EVERYWHERE.format(shocks=join(map(str, run.common_shocks), "; ")))
    for name in dict.fromkeys(Names(run, run.settings).known(override.name) for override in overrides):
        overruling = [
            scenario.name
            for scenario in run.scenarios.values()
            if any(isinstance(change, Setting) and change.name == name for change in scenario.changes)
        ]
        if overruling:
            run.notes.append(_OVERRULED.format(name=name, scenarios=some(overruling)))
    comparisons = {scenario.compare_to for scenario in run.scenarios.values()}
    if run.economy.has_base and any(comparisons) and not run.study:
        for name, scenario in run.scenarios.items():
            if scenario.comparison is None and name not in comparisons:
                run.notes.append(_ALONE.format(name=name))
    return run


class _WrittenTables:
    """What the workbooks' sheets and the CSV tables say, with the run file's scenarios. None is checked yet."""

    def __init__(self, run: Run, file: RunFile, problems: InputErrors) -> None:
        self.parameters: list[Assignment] = []
        self.drafts: list[WrittenScenario] = file.drafts(problems)
        self.groups: list[Assignment] = []
        self.fits: list[Assignment] = []
        self.requests: list[Assignment] = []
        parameter_table = file.book("parameters", problems)
        scenario_table = file.book("scenario_table", problems)
        books = list(file.books.values())
        # If no table of parameters is named, a Parameters sheet serves, but not one in a table of scenarios.
        candidates = [file.workbook, *(book for book in books if book is not scenario_table)]
        with_sheet = (book for book in candidates if book and book.find(*PARAMETERS.sheets))
        if source := parameter_table or next(with_sheet, None):
            with problems.gather():
                self._read_parameters(run, source, problems, is_named=source is parameter_table)
        for book in books:
            with problems.gather():
                if book is scenario_table or book.find(*SCENARIOS.sheets):
                    self.drafts += sheets.read_scenario_table(book, problems, run.notes)
        for book in books:
            with problems.gather():
                self.drafts += sheets.read_baseline(book, problems, run.notes)
        for book in books:
            with problems.gather():
                sheets.add_targets(book, self.drafts, problems, run.notes)
                self.groups += sheets.read_groups(book, problems, run.notes)
                self.requests += sheets.read_requests(book, problems, run.notes)
                self.fits += sheets.read_fits(book, problems, run.notes)
        # A new workbook has a Baseline sheet that is still empty.
        self.drafts = [draft for draft in self.drafts if not draft.is_baseline or draft.assignments or draft.targets]

    def _read_parameters(self, run: Run, book: Book, problems: InputErrors, is_named: bool) -> None:
        self.parameters, defaults = sheets.read_parameter_table(book, problems, run.notes)
        if is_named and not self.parameters and not defaults:
            run.notes.append(_EMPTY_TABLE.format(file=book.name))
        for shown in defaults:
            with problems.gather(shown.place):
                _require_true_default(Names(run, run.settings).require_parameter(shown.name).default, shown)


def _require_true_default(default: float | str | None, shown: Assignment) -> None:
    """Refuses a value that was typed in the column of defaults, where it would be lost."""
    if not (text := as_text(shown.value)):
        return
    given = read_numeral(shown.value, shown.style).size if looks_numeric(shown.value) else text
    # Where a parameter has no default, the column says in words where its value comes from.
    is_explanation = default is None and isinstance(given, str)
    if given != default and not is_explanation:
        misplaced = Message("{text} is not the default of {name}, and this column is not read. Type it under value.")
        raise InputError(misplaced.format(text=text, name=shown.name))


def _take_study_keys(run: Run, layer: list[Assignment], problems: InputErrors) -> list[Assignment]:
    """Moves such settings as `study.paths` and `study.vary.armington` to the study, and returns the others."""
    others = []
    for assignment in layer:
        if not assignment.name.startswith(_STUDY_PREFIX):
            others.append(assignment)
            continue
        with problems.gather(assignment.place):
            value = assignment.value
            if isinstance(value, str) and value.lstrip().startswith(("[", "{")):
                value = read_inline(value)
            key, _, varied = assignment.name.removeprefix(_STUDY_PREFIX).partition(".")
            if varied and not isinstance(run.study.get(key, {}), dict):
                no_table = Message("{key} is no table, so it has no {varied}. Write study.{key} alone.")
                raise InputError(no_table.format(key=key, varied=varied))
            run.study[key] = run.study.get(key, {}) | {varied: value} if varied else value
    return others
