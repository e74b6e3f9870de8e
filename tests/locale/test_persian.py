"""One catalogue holds all the Persian, and a user's own words are never translated."""

import ast
import html
import pickle
import re
import runpy
from string import Formatter

import openpyxl
import pytest
from babel.messages.mofile import read_mo

from helpers import IRAN, ROOT, RUNS, write_run
from tarazu.economies import economy_named
from tarazu.sam.roles import Role
from tarazu.support.messages import Label, Message, Note, Severity, counted, join, say, severity_of

SCRIPT = runpy.run_path(str(ROOT / "docs" / "make_catalogue.py"))
PACKAGE = SCRIPT["PACKAGE"]
TREES = {path.relative_to(PACKAGE).as_posix(): ast.parse(path.read_text("utf-8")) for path in PACKAGE.rglob("*.py")}
PERSIAN = re.compile("[\u0621-\u06d3]")
TWO_WORDS = re.compile(r"(?<![\w.\-=<\[/])[A-Za-z][a-z']*[,:;]? (?:\{\},? )?[a-z]+(?![\w=(\[])")
CODE = re.compile(r"\||\\d|^CREATE TABLE|^SELECT |^<|^body\{")
ENGLISH = re.compile(r"(?<![\w\-./\[])(?!tarazu )(?!sam )[A-Za-z][a-z']+[,:;]? [a-z]+(?![\w\[\-])(?! =).*")
FOR_PROGRAMS = {
    "module 'tarazu' has no attribute '{}'",
    "the model has no variable {}",
    "{} is an expression. Add a variable that equals it, and use that one's {}.",
    "Unclosed array",
    "The column pays the row",
    "Social accounting matrix: the column pays the row",
    "roles to choose from",
    "values of {}",
    "Table data",
    "table data",
    " per mille ",
    " per cent ",
    "rest of (the )?world",
    "tarazu sam build",
    "kind of labour",
    "year of birth",
    "on impact",
    "at the end",
    "Falling to zero",
}
"""Python's and Pyomo's own conventions, names of sets, and words that tarazu looks for or reads again."""
IN_ENGLISH_ALONE = ("cli.py", "commands/launcher.py", "support/faults.py")
"""--help is argparse's, a launcher speaks before Python has started, and faults are known by their libraries' words."""
READERS = (
    "tables/",
    "sam/",
    "running/",
    "scenarios/",
    "economies/cge/extensions/survey.py",
    "support/text.py",
    "economies/cge/extensions/administered_prices.py",
)
"""The parts that must recognise what people type in Persian."""
SCRIPT_AND_DIGITS = ("report/words.py", "report/figure.py")


def translations(catalogue):
    return {message.id: tuple(message.string) for message in catalogue if message.id and not message.pluralizable}


def blanks(template):
    return {(name, form) for _, name, form, _ in Formatter().parse(template) if name is not None}


def text_of(node):
    if isinstance(node, ast.JoinedStr):
        return "".join(part.value if isinstance(part, ast.Constant) else "{}" for part in node.values)
    return node.value if isinstance(node, ast.Constant) and isinstance(node.value, str) else None


def parts_that_may_be_shown(node):
    """Leaves out docstrings, assertions, templates, and the lists of words that a reader recognises."""
    parts = list(ast.iter_child_nodes(node))
    if isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant):
        return []
    if isinstance(node, ast.Assert) or getattr(node, "attr", "") == "split" or getattr(node, "arg", "") == "doc":
        return []
    if isinstance(node, ast.Call) and getattr(node.func, "id", "") in ("Message", "Note", "counted"):
        return [part for part in parts if not isinstance(part, ast.Constant)]
    if not isinstance(node, ast.Dict) and any(PERSIAN.search(text_of(part) or "") for part in parts):
        return []
    return parts


def loose_english(node):
    text = text_of(node)
    if text and TWO_WORDS.search(text) and not CODE.search(text):
        yield node.lineno, text
    for part in parts_that_may_be_shown(node):
        if not (text and isinstance(part, ast.Constant)):
            yield from loose_english(part)


def test_the_catalogue_is_in_step_with_the_source():
    """If this fails, run docs/make_catalogue.py, and translate what it lists."""
    stored = SCRIPT["read_catalogue"]()
    assert translations(SCRIPT["updated"](stored)) == translations(stored)
    assert SCRIPT["untranslated"](stored) == []
    with SCRIPT["COMPILED"].open("rb") as file:
        assert translations(read_mo(file)) == translations(stored)


def test_each_translation_keeps_every_blank():
    for message in SCRIPT["read_catalogue"]():
        if message.id:
            english, persian = (text[-1] if message.pluralizable else text for text in (message.id, message.string))
            assert blanks(persian) == blanks(english), english


def test_no_english_sentence_stands_outside_a_message():
    known = FOR_PROGRAMS | {role.value for role in Role}
    result_names = set(economy_named("cge").declared())
    found = [
        f"{name}:{line}: {text}"
        for name, tree in TREES.items()
        for line, text in loose_english(tree)
        if name not in IN_ENGLISH_ALONE and text not in known and not set(text.split()) <= result_names
    ]
    assert found == []


def test_persian_stands_in_python_only_where_it_is_read():
    with_persian = [
        name for name, tree in TREES.items() if any(PERSIAN.search(text_of(n) or "") for n in ast.walk(tree))
    ]
    assert [name for name in with_persian if not name.startswith(READERS + SCRIPT_AND_DIGITS)] == []


def test_a_template_is_translated_and_then_filled():
    message = Message("year {n}", n="Real GDP {n}")
    assert message == "year Real GDP {n}"
    assert say(message, "fa") == "سال Real GDP {n}"
    assert say(Label("Real GDP"), "fa") == "Real GDP"


def test_messages_keep_their_persian_when_joined_or_sent_to_another_process():
    note = Note("year {n}", Severity.DETAIL).format(n=Label("one", "یک"))
    joined = "a: " + join([note, counted(2, "{count:,} account", "{count:,} accounts")], ", ")
    sent_note, sent = pickle.loads(pickle.dumps((note, joined)))
    assert sent == "a: year one, 2 accounts"
    assert say(sent, "fa") == "a: سال یک، 2 حساب"
    assert severity_of(sent_note) is Severity.DETAIL


@pytest.mark.parametrize("name", ["U.S. Tariffs", "the SAM", "has no value. Give it one."])
def test_a_users_names_are_never_touched(cli, tmp_path, name):
    done = cli("run", write_run(tmp_path, "[scenarios.a]\ntariff_rate = 0"), "--scenario", name, "--language", "fa")
    assert done.status == 2
    assert name in done.err
    assert ENGLISH.findall(done.err.replace(name, "")) == []


@pytest.mark.parametrize(
    "body",
    [
        "[set]\narmingtn = 2",
        "[set]\nyears = 300",
        "[set]\ndepreciation = '2%%'",
        "[scenarios.a]\n'tariff_rate[c-none]' = 0.1",
        "[scenarios.a]\nreal_gdp = 5",
        "[scenarios.a]\ntariff_rate = { value = 0.1, from = 9000 }",
        "[scenarios.a]\nextends = 'a'",
        "[scenarios.a]\ntariff_rate = '5%'\ntariff = -",
        "[scenarios.a]\nproductivity = '-99.99%'\nworld_import_price = 1e6",
        "[tables.a]\nresults = ['gdq']\nas = 'graph'",
    ],
)
def test_errors_are_in_persian(cli, tmp_path, body):
    done = cli("run", write_run(tmp_path, body), "--language", "fa")
    assert PERSIAN.search(done.err + done.out)
    assert ENGLISH.findall(re.sub(r"\d points|levels, changes, shares", "", done.err + done.out)) == []


def test_a_sams_faults_are_in_persian(cli, tmp_path):
    book = openpyxl.load_workbook(IRAN)
    cell = next(cell for row in book.worksheets[0] for cell in row if isinstance(cell.value, float))
    cell.value *= 10
    book.save(tmp_path / "slip.xlsx")
    done = cli("run", "slip.xlsx", "--language", "fa")
    assert done.status == 2
    assert ENGLISH.findall(re.sub(r"tarazu sam .*", "", done.err)) == []


@pytest.mark.parametrize("run", ["tariff-cut", "sanctions", "replacement-rate", "retirement-age", "minimum-wage"])
def test_persian_outputs_hold_no_english_sentence(cli, tmp_path, run):
    done = cli("run", RUNS / f"{run}.toml", "--language", "fa", "--out", "out")
    page = re.sub(r"<(script|style).*?</\1>", "", (tmp_path / "out/report.html").read_text("utf-8"), flags=re.S)
    texts = [*done.out.splitlines(), *map(html.unescape, re.split(r"<[^>]+>", page))]
    for sheet in openpyxl.load_workbook(tmp_path / "out/results.xlsx", data_only=True):
        texts += [sheet.title] * (sheet.sheet_state == "visible")
        texts += [cell for row in sheet.values for cell in row if isinstance(cell, str)]
    assert [found for text in texts for found in ENGLISH.findall(text)] == []
