"""Reading everything that a run needs, and reporting all that is wrong with it at once."""

from collections.abc import Mapping, Sequence
from copy import deepcopy
from dataclasses import replace
from pathlib import Path
from typing import Any

from tarazu.economies import economy_named, model_names
from tarazu.frame.parameters import Setting, Settings
from tarazu.frame.units import SAM_UNITS
from tarazu.running import sheets
from tarazu.running.run import Run
from tarazu.running.runfile import SAM_KEYS, TABLE_KEYS, RunFile, read_run_file
from tarazu.running.sheet_headings import PARAMETERS, SCENARIOS
from tarazu.running.table_requests import read_requests
from tarazu.scenarios.assembly import add_fits, add_groups, add_settings, assemble, with_run_settings
from tarazu.scenarios.names import Names
from tarazu.scenarios.parsing import Assignment, WrittenScenario, read_numeral
from tarazu.support.errors import InputError, InputErrors
from tarazu.support.messages import LANGUAGES, Label, Message, Note, Severity
from tarazu.support.text import some, suggest
from tarazu.tables.book import Book
from tarazu.tables.grid import as_text
from tarazu.tables.numbers import looks_numeric
from tarazu.tables.toml_text import read_inline

_STUDY_PREFIX = "study."
_EMPTY_TABLE = Message("{file} holds no parameters, so the defaults are used.")
_NO_TABLES = Message("A study has tables of its own, so yours are not made.")
_ALONE = Message("{name} is compared with nothing. Give it compare_to, or add an empty [scenarios.base].")
_OVERRULED = Message("{name} was set for the run, but these scenarios keep their own: {own}.")
_EVERYWHERE = Note("Every scenario, the base too, has: {shocks}.", Severity.DETAIL)
_NO_MONEY = Note("unit is not used: this model's amounts are in units of its own.", Severity.DETAIL)


def load_run(path: Path, overrides: Sequence[Assignment] = (), options: Mapping[str, Any] | None = None) -> Run:
    """`options` are run-file keys from the command line or a script; `overrides` go over `[set]`."""
    problems = InputErrors()
    file = read_run_file(path, problems, options)
    run = _start(file, problems)
    sam_book, tables = file.book("sam", problems), _Tables(run, file, problems)
    if sam_book:
        with problems.gather():
            from tarazu.running.run_sam import read_run_sam

            read_run_sam(run, file, sam_book)
    _read_own_tables(run, file, problems)
    run.inputs = file.digests | run.inputs
    run.notes += [note for book in file.books.values() for note in sheets.unread_sheets(book)]
    layers = [tables.parameters, file.sheet_settings, file.assignments("set"), list(overrides)]
    layers = [_without_study_keys(run, layer, problems) for layer in layers]
    if run.economy.needs_sam and run.sam is None:
        # Without a SAM, accounts cannot be checked; the spelling of names still can.
        for one in (one for layer in (*layers, *(draft.assignments for draft in tables.drafts)) for one in layer):
            with problems.gather(one.place):
                Names(run, run.settings).require_parameter(one.name)
        problems.raise_if_any()
    groups = [*tables.groups, *file.assignments("groups")]
    run.notes += add_groups(run, groups, with_run_settings(run, layers).settings, problems)
    run.notes += add_settings(run, layers, problems)
    run.drafts, run.written_fits, run.input_notes = tables.drafts, [*tables.fits, *file.fits()], tuple(run.notes)
    run.scenarios = assemble(run, run.drafts, problems)
    run.requests = read_requests(run, [*file.requests(), *tables.requests], run.scenarios, problems)
    run.notes += [_NO_TABLES] if run.requests and run.study else []
    return _finish(run, layers[-1], problems)


def _read_own_tables(run: Run, file: RunFile, problems: InputErrors) -> None:
    """Each from the file that its key names, or else from a sheet of that name."""
    for key in TABLE_KEYS:
        if key not in run.economy.tables:
            if key in file.keys:
                problems.add(
                    Message(
                        "{path}: the model {economy} takes no {key}. Remove it.",
                        path=file.path.name,
                        economy=run.economy.name,
                        key=key,
                    )
                )
        elif run.sam or not run.economy.needs_sam:
            own = file.workbook if file.workbook and key not in file.keys and file.workbook.find(key) else None
            if book := own or file.book(key, problems):
                book.used.add(book.find(key))
                with problems.gather():
                    run.tables[key] = run.economy.tables[key](book, run.sam, run.notes)


def recalibrated(run: Run, overrides: list[Assignment]) -> Run:
    """The run with more settings. Its scenarios are read again, as their percentages and dates depend on these."""
    run, problems = replace(run, notes=list(run.input_notes)), InputErrors()
    run.notes += add_settings(run, [overrides], problems)
    if run.drafts:
        run.scenarios = assemble(run, run.drafts, problems)
    return _finish(run, overrides, problems)


def _finish(run: Run, overrides: list[Assignment], problems: InputErrors) -> Run:
    run.mentioned = run.mentioned.union(*(scenario.names for scenario in run.scenarios.values()))
    add_fits(run, run.written_fits, problems)
    problems.raise_if_any()
    if run.common_shocks:
        run.notes.append(_EVERYWHERE.format(shocks="; ".join(map(str, run.common_shocks))))
    for name in dict.fromkeys(Names(run, run.settings).known(one.name) for one in overrides):
        own = [
            scenario.name
            for scenario in run.scenarios.values()
            if any(isinstance(change, Setting) and change.name == name for change in scenario.changes)
        ]
        run.notes += [_OVERRULED.format(name=name, own=some(own))] if own else []
    compared = {scenario.compare_to for scenario in run.scenarios.values()}
    if run.economy.has_base and any(compared) and not run.study:
        alone = (name for name, one in run.scenarios.items() if one.comparison is None and name not in compared)
        run.notes += [_ALONE.format(name=name) for name in alone]
    return run


def _start(file: RunFile, problems: InputErrors) -> Run:
    keys, name = file.keys, file.path.name
    with problems.gather(name):
        if "model" not in keys:
            raise InputError(
                Message(
                    'the model is missing. Add model = "..." with one of: {model_names}.',
                    model_names=", ".join(model_names()),
                )
            )
        economy = economy_named(keys["model"])
        if economy.needs_sam and file.path.suffix.lower() != ".toml":
            keys.setdefault("sam", file.path)
        if economy.needs_sam and "sam" not in keys:
            problems.add(Message('{name}: this model needs a SAM. Add sam = "my-sam.xlsx".', name=name))
        if not economy.needs_sam and (needless := [key for key in SAM_KEYS if key in keys]):
            problems.add(
                Message("{name}: this model has no SAM. Remove {needless}.", name=name, needless=some(needless))
            )
            keys.pop("sam", None)
        if (language := keys.get("language", "en")) not in LANGUAGES:
            problems.add(
                Message(
                    "{name}: there is no language {language}. {suggestion}",
                    name=name,
                    language=language,
                    suggestion=suggest(language, LANGUAGES),
                )
            )
        usual = Message("{title}: {name}", title=economy.title, name=file.path.stem)
        has_unit = "unit" in keys or "unit_fa" in keys
        return Run(
            economy,
            Settings(economy.parameters),
            name=file.path.stem,
            title=Label(keys.get("title", usual.en), keys.get("title_fa", keys.get("title", usual.fa))),
            money=Label(keys.get("unit", SAM_UNITS.en), keys.get("unit_fa", "")) if has_unit else SAM_UNITS,
            language=language,
            study=deepcopy(keys.get("study", {})),
            notes=[*file.notes, *([_NO_MONEY] if has_unit and not economy.needs_sam else [])],
        )
    raise InputError(*problems.found)


class _Tables:
    """What the run file's tables and the workbooks' sheets say."""

    def __init__(self, run: Run, file: RunFile, problems: InputErrors) -> None:
        self.parameters: list[Assignment] = []
        self.drafts: list[WrittenScenario] = file.drafts(problems)
        self.groups: list[Assignment] = []
        self.fits: list[Assignment] = []
        self.requests: list[Assignment] = []
        named, scenario_table = (file.book(key, problems) for key in ("parameters", "scenario_table"))
        books = list(file.books.values())
        own = [book for book in (file.workbook, *books) if book and book.find(*PARAMETERS.sheets)]
        if source := named or next((book for book in own if book is not scenario_table or book is file.workbook), None):
            with problems.gather():
                self._read_parameters(run, source, problems, is_named=source is named)
        for book in books:
            with problems.gather():
                if book is scenario_table or book.find(*SCENARIOS.sheets):
                    self.drafts += sheets.read_scenario_table(book, problems, run.notes)
        for book in books:
            with problems.gather():
                sheets.add_targets(book, self.drafts, problems, run.notes)
                self.groups += sheets.read_groups(book, problems, run.notes)
                self.requests += sheets.read_requests(book, problems, run.notes)
                self.fits += sheets.read_fits(book, problems, run.notes)

    def _read_parameters(self, run: Run, book: Book, problems: InputErrors, is_named: bool) -> None:
        self.parameters, defaults = sheets.read_parameter_table(book, problems, run.notes)
        if is_named and not self.parameters and not defaults:
            run.notes.append(_EMPTY_TABLE.format(file=book.name))
        for shown in defaults:
            with problems.gather(shown.place):
                _require_true_default(Names(run, run.settings).require_parameter(shown.name).default, shown)


def _require_true_default(default: float | str | None, shown: Assignment) -> None:
    """A value typed over the default would else be lost."""
    text = as_text(shown.value)
    given = read_numeral(shown.value, shown.style).size if text and looks_numeric(shown.value) else text
    if text and given != default and (default is not None or not isinstance(given, str)):
        raise InputError(
            Message(
                "{text} is not the default of {shown}, and this column is not read. Type it under value.",
                text=text,
                shown=shown.name,
            )
        )


def _without_study_keys(run: Run, layer: list[Assignment], problems: InputErrors) -> list[Assignment]:
    """`study.paths` and `study.vary.armington` go to the study."""
    for one in [one for one in layer if one.name.startswith(_STUDY_PREFIX)]:
        with problems.gather(one.place):
            is_inline = isinstance(one.value, str) and one.value.lstrip().startswith(("[", "{"))
            value = read_inline(one.value) if is_inline else one.value
            key, _, varied = one.name.removeprefix(_STUDY_PREFIX).partition(".")
            if varied and not isinstance(run.study.get(key, {}), dict):
                raise InputError(
                    Message(
                        "{key} is no table, so it has no {varied}. Write study.{key} alone.", key=key, varied=varied
                    )
                )
            run.study[key] = run.study.get(key, {}) | {varied: value} if varied else value
    return [one for one in layer if not one.name.startswith(_STUDY_PREFIX)]
