"""Reading everything that a run needs, and reporting all that is wrong with it at once."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from tarazu.economies import economy_named, model_names
from tarazu.economies.parameters import Settings
from tarazu.errors import InputError, Problems
from tarazu.measures import SAM_UNITS
from tarazu.sam.balance import balance_sam, close_small_gaps
from tarazu.sam.check import refuse_if_transposed
from tarazu.sam.gaps import describe_gaps, find_subtotal
from tarazu.sam.reading import PARAMETER_SHEETS, SCENARIO_SHEETS, read_book
from tarazu.study.assembly import add_scenarios, apply_lines
from tarazu.study.cautions import note_comparisons, note_idle_settings, note_overruled
from tarazu.study.changes import Line, split_name
from tarazu.study.runfile import SAM_KEYS, RunFile, read_run_file
from tarazu.study.scenario import Run
from tarazu.study.sheets import read_parameter_table, read_scenario_table
from tarazu.tables.book import Book
from tarazu.text import LANGUAGES, Text, amount, fold, some, suggest

_STUDY_PREFIX = "study."
_EMPTY_TABLE = Text(
    "{file} holds no parameters, so the defaults are used.", "{file} پارامتری ندارد؛ مقادیر پیش‌فرض به کار رفت."
)

_OTHER_NAME = Text(
    "The sheet {sheet} was not read. To use it, name it {name}.",
    "برگه {sheet} خوانده نشد. برای استفاده از آن، نامش را {name} بگذارید.",
)


def load_run(path: Path, overrides: Sequence[Line] = (), options: Mapping[str, Any] | None = None) -> Run:
    """`options` are run-file keys from the command line or a script; `overrides` go over `[set]`."""
    problems = Problems()
    file = read_run_file(path, problems)
    file.keys |= {key: value for key, value in (options or {}).items() if value not in (None, False)}
    run = _start(file, problems)
    books = _open_books(run, file, problems)
    table: list[Line] = []
    if source := books.get("parameters") or _having(books.get("sam"), PARAMETER_SHEETS):
        with problems.gather():
            table = read_parameter_table(source, problems, run.notes)
            if not table and "parameters" in books:
                run.notes.append(_EMPTY_TABLE.format(file=source.name))
    drafts = file.drafts(problems)
    for book in {id(book): book for book in _scenario_books(books)}.values():
        with problems.gather():
            drafts += read_scenario_table(book, problems, run.notes)
    if "sam" in books:
        run.notes += _near_misses(books["sam"])
        with problems.gather():
            _read_sam(run, file, books["sam"])
    run.study |= {line.name.removeprefix(_STUDY_PREFIX): line.value for line in overrides if _is_for_study(line)}
    layers = [table, file.set_lines(), [line for line in overrides if not _is_for_study(line)]]
    if run.economy.needs_sam and run.sam is None:
        _check_names_alone(
            run, [*(line for lines in layers for line in lines), *(x for d in drafts for x in d.lines)], problems
        )
        problems.raise_if_any()
    for lines in layers:
        apply_lines(run, lines, problems)
    run.drafts, run.input_notes = drafts, tuple(run.notes)
    add_scenarios(run, drafts, problems)
    return _with_cautions(run, layers[-1], problems)


def recalibrated(run: Run, overrides: list[Line]) -> Run:
    """The run with more settings. Its scenarios are read again, as their percentages and dates depend on these."""
    run, problems = replace(run, notes=list(run.input_notes)), Problems()
    apply_lines(run, overrides, problems)
    if run.drafts:
        run.scenarios = {}
        add_scenarios(run, list(run.drafts), problems)
    return _with_cautions(run, overrides, problems)


def _with_cautions(run: Run, overrides: list[Line], problems: Problems) -> Run:
    problems.raise_if_any()
    note_overruled(run, overrides)
    note_idle_settings(run)
    note_comparisons(run)
    return run


def _is_for_study(line: Line) -> bool:
    return line.name.startswith(_STUDY_PREFIX)


def _start(file: RunFile, problems: Problems) -> Run:
    keys, name = file.keys, file.path.name
    with problems.gather(name):
        if "model" not in keys:
            raise InputError(f'the model is missing. Add model = "..." with one of: {", ".join(model_names())}.')
        economy = economy_named(keys["model"])
        if economy.needs_sam and "sam" not in keys:
            problems.add(f'{name}: this model needs a SAM. Add sam = "my-sam.xlsx".')
        if not economy.needs_sam and (needless := [key for key in SAM_KEYS if key in keys]):
            problems.add(f"{name}: this model has no SAM. Remove {some(needless)}.")
            keys.pop("sam", None)
        if (language := keys.get("language", "en")) not in LANGUAGES:
            problems.add(f"{name}: there is no language {language}. {suggest(language, LANGUAGES)}")
        usual = Text("{title}: {name}", "{title}: {name}").format(title=economy.title, name=file.path.stem)
        title = Text(keys.get("title", usual.en), keys.get("title_fa", keys.get("title", usual.fa)))
        money = Text(keys["unit"], keys.get("unit_fa", "")) if "unit" in keys else SAM_UNITS
        settings = Settings(economy.parameters)
        return Run(
            file.path.stem,
            economy.name,
            title,
            money,
            None,
            settings,
            {},
            (),
            dict(keys.get("study", {})),
            dict(file.digests),
            language=language,
        )
    raise InputError(*problems.found)


def _open_books(run: Run, file: RunFile, problems: Problems) -> dict[str, Book]:
    books: dict[str, Book] = {}
    for key in ("sam", "parameters", "scenario_table"):
        if path := file.file(key):
            with problems.gather("" if path == file.path else f"{file.path.name}, {key}"):
                same = [book for book in books.values() if book.path.resolve() == path.resolve()]
                books[key] = same[0] if same else Book(path, file.keys.get("encoding") if key == "sam" else None)
                run.inputs[path] = books[key].digest
    return books


def _having(book: Book | None, sheets: Sequence[str]) -> Book | None:
    return book if book and book.find(*sheets) else None


def _near_misses(book: Book) -> list[Text]:
    """Sheets that seem meant for the run, but do not have the name for it."""
    return [
        _OTHER_NAME.format(sheet=sheet, name=names[0])
        for names in (PARAMETER_SHEETS, SCENARIO_SHEETS)
        for sheet in book.sheets
        if not book.find(*names) and any(fold(sheet).startswith(fold(name)[:5]) for name in names)
    ]


def _scenario_books(books: dict[str, Book]) -> list[Book]:
    return [book for key, book in books.items() if key == "scenario_table" or _having(book, SCENARIO_SHEETS)]


def _read_sam(run: Run, file: RunFile, book: Book) -> None:
    keys = file.keys
    accounts = file.file("accounts")
    run.sam = sam = read_book(
        book, keys.get("sheet"), keys.get("range"), accounts, keys.get("decimal"), keys.get("transpose", False)
    )
    run.inputs |= sam.origin.digests
    refuse_if_transposed(sam)
    if doubtful := sam.doubtful:
        guessed = Text(
            "Check these roles, which are guesses that the names do not settle: {roles}. Correct each in an accounts "
            "table (tarazu sam roles), or confirm it there by emptying its cell under unsure.",
            "نقش این حساب‌ها حدسی است و از نامشان برنمی‌آید؛ آن‌ها را بررسی کنید: {roles}.",
        )
        run.notes.append(guessed.format(roles=some(f"{account} ({sam.roles[account]})" for account in doubtful)))
    if sam.is_balanced:
        run.sam = close_small_gaps(sam)
    elif keys.get("balance") and not find_subtotal(sam):
        run.balanced = balance_sam(sam)
        run.sam, largest = run.balanced.sam, run.balanced.changes[0]
        balanced = Text(
            "The SAM was balanced by cross-entropy: {count} cells changed, the most by {size} ({column} -> {row}).",
            "ماتریس با روش آنتروپی متقاطع تراز شد: "
            "{count} درایه تغییر کرد؛ بیشترین تغییر {size} بود ({column} به {row}).",
        )
        count, size = len(run.balanced.changes), amount(abs(largest.change))
        run.notes += [
            balanced.format(count=count, size=size, row=largest.row, column=largest.column),
            *run.balanced.notes,
        ]
    else:
        offer = "Or let the run balance it: --balance, or balance = true in a run file."
        raise InputError(describe_gaps(sam, other_remedy=offer))


def _check_names_alone(run: Run, lines: list[Line], problems: Problems) -> None:
    """Without a SAM, accounts cannot be checked; the spelling of names still can."""
    for line in lines:
        with problems.gather(line.place):
            if (name := split_name(line.name)[0]).lower() not in run.economy.parameters:
                raise InputError(f"there is no parameter {name}. {suggest(name, run.economy.parameters)}")
