"""No message lacks its Persian."""

import ast
import html
import re

import openpyxl
import pytest

from messages import PERSIAN, SOURCE, patterns, strings, template
from support import IRAN, RUNS, write_run
from tarazu.persian import catalogue, translated
from tarazu.sam.roles import Role

TREES = {path.relative_to(SOURCE).as_posix(): ast.parse(path.read_text("utf-8")) for path in SOURCE.rglob("*.py")}
FOR_PROGRAMS = {
    "module 'tarazu' has no attribute '{}'",
    "IPOPT inside tarazu, for continuous models",
    "Unclosed array",
    "The column pays the row",
    "Social accounting matrix: the column pays the row",
    "roles to choose from",
    "values of",
    "Table data",
    "table data",
}
"""Python's and Pyomo's own conventions, and headings in files that tarazu reads again."""
ENGLISH = re.compile(r"(?<![\w\-./\[])(?!tarazu )(?!sam )[A-Za-z][a-z']+[,:;]? [a-z]+(?![\w\[\-])(?! =).*")


def is_translated(pattern):
    """A part of a sentence may stand within a longer key, and a key may fill in a pattern's blanks."""
    filled = re.compile(".*".join(map(re.escape, pattern.split("{}"))))
    is_whole = pattern[0].isupper() and "{}" not in pattern
    return pattern in catalogue() or (not is_whole and any(filled.search(key) for key in catalogue()))


def test_every_message_is_in_the_catalogue():
    known = FOR_PROGRAMS | {role.value for role in Role}
    missing = [
        f"{name}:{line}: {pattern}"
        for name, tree in TREES.items()
        for line, text in strings(tree)
        for pattern in patterns(text)
        # --help is argparse's, whose own words are English.
        if name != "cli.py" and pattern not in known and not is_translated(pattern)
    ]
    assert missing == []


def test_every_text_has_its_persian():
    missing = [
        f"{name}:{call.lineno}"
        for name, tree in TREES.items()
        for call in ast.walk(tree)
        if isinstance(call, ast.Call) and getattr(call.func, "id", "") in ("Text", "Aside") and call.args
        if list(patterns(template(call.args[0]) or "")) and not PERSIAN.search(ast.unparse(call))
    ]
    assert missing == []


def test_each_translation_keeps_every_part_that_varies():
    for english, persian in catalogue().items():
        parts = [f"X{number}" for number in range(english.count("{}"))]
        pieces = english.replace("# ", "2 ", english[0] == "#").split("{}")
        message = "".join(piece + part for piece, part in zip(pieces, [*parts, ""]))
        assert sorted(re.findall(r"X\d", translated(message))) == parts
        assert translated(message) != message
        assert PERSIAN.search(persian)


def test_names_and_paths_stay_as_they_are():
    message = translated("Wrote C:/the model/value added.xlsx.")
    assert message == "C:/the model/value added.xlsx نوشته شد."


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
