"""What report.html says, in English and in Persian."""

import csv
import re
import shutil

import openpyxl
import pytest

import tarazu
from helpers import ROOT, write_run
from tarazu.frame.exhibits import Chart, Line, Section, Table
from tarazu.frame.results import RunResult, ScenarioResult
from tarazu.report.closing_sections import translatable_source
from tarazu.report.page import render_for_notebook, render_report
from tarazu.support.messages import Label, Message, say

MARKUP = '<i class="x">{{ 6 * 7 }} & {b}</i>'


def report_of(sections, labels, language="en", title="A run"):
    return render_report(
        RunResult(
            "cge",
            Label(title),
            {label: ScenarioResult({}, name=label, label=Label(label)) for label in labels},
            {},
            provenance={"versions": {"tarazu": "1", "solver": "IPOPT"}, "inputs": []},
            language=language,
            make_sections=lambda: sections,
        )
    )


@pytest.mark.parametrize("language", ["en", "fa"])
def test_a_users_markup_stays_text_wherever_it_stands(language):
    rows = [[MARKUP, 1.0], [Label(MARKUP + " = 1" * 11), 2.0]]
    table = Table(MARKUP, [MARKUP, MARKUP], rows, MARKUP, periods=[Label(MARKUP)], period_word=MARKUP)
    chart = Chart(MARKUP, "bar", [MARKUP], [Line(MARKUP, [1.0])], MARKUP, MARKUP)
    section = Section(MARKUP, [table, chart], [MARKUP], lead=[MARKUP, f"{MARKUP}. {MARKUP}"], warnings=[MARKUP])
    report = report_of([section, section], [MARKUP, "base"], language, MARKUP)
    for page in (report, render_for_notebook(MARKUP, [MARKUP], [table], language)):
        assert "<i " not in page
        assert "&lt;i class=&#34;x&#34;&gt;{{ 6 * 7 }} &amp; {b}&lt;/i&gt;" in page


def test_a_scenario_named_like_a_result_does_not_hide_that_result():
    table = Table("Trade", ["Result", "Value"], [[Message("Exports"), 1.0], [Label("Exports"), 2.0]])
    page = report_of([Section("Summary", [table])], ["base", "Exports"])
    assert re.findall(r"<tr([^>]*)><td>Exports", page.partition("<nav>")[2]) == ["", ' data-scenario="1"']


def test_only_translated_text_gets_persian_digits():
    table = Table("Years", ["Text"], [[Message("year {n}", n=1395)], ["plan 1395"], [Label("plan 1396")]])
    page = report_of([Section("Summary", [table])], ["base"], "fa")
    assert '<bdi dir="rtl">سال ۱۳۹۵</bdi>' in page
    assert "<bdi>plan 1395</bdi>" in page
    assert "<bdi>plan 1396</bdi>" in page


def test_charts_of_a_cge_run_have_no_unfilled_blank_in_persian(tmp_path):
    run = write_run(tmp_path, "[set]\nyears = 2\n[scenarios.a]\ntariff_rate = 0")
    page = (tarazu.load(run).run().write(tmp_path / "out", "fa") / "report.html").read_text("utf-8")
    titles = re.findall(r'role="img"[^>]* aria-label="([^"]*)"', page)
    assert any(": تغییر، " in title for title in titles)
    assert [title for title in titles if "{" in title] == []


def test_every_source_in_the_shipped_parameter_tables_has_its_persian():
    sources = set()
    for run in (ROOT / "runs").glob("*.toml"):
        for name in re.findall(r'^parameters = "(.+\.csv)"', run.read_text("utf-8"), re.M):
            with (run.parent / name).open(encoding="utf-8-sig") as file:
                sources |= {row["source"] for row in csv.DictReader(file)}
    assert "paper, table 2" in sources
    assert [source for source in sources if re.search("[A-Za-z]", say(translatable_source(source), "fa"))] == []


@pytest.mark.parametrize("source", ["Exports", "paper, page 7", "set in stone", "assumed by the {ministry}", "Paper"])
def test_a_source_in_the_users_own_words_is_left_alone(source):
    assert say(translatable_source(source, ["run.toml"]), "fa") == source


@pytest.mark.parametrize(
    ("release", "source"), [("format-1", "تعیین‌شده در run.toml"), ("second-release", "تعیین‌شده با --set")]
)
def test_stored_results_show_their_standard_sources_in_persian(tmp_path, release, source):
    stored = shutil.copytree(ROOT / "tests" / "fixtures" / release / "stored", tmp_path / "stored")
    folder = tarazu.load_results(stored).write(tmp_path / "out", "fa")
    cells = {cell for row in openpyxl.load_workbook(folder / "results.xlsx")["پارامترها"].values for cell in row}
    assert {source, "فرض‌شده (پیش‌فرض)"} <= cells


def test_the_closure_says_that_a_target_overrides_it(tmp_path):
    folder = tarazu.load(ROOT / "runs" / "tariff-cut.toml").run().write(tmp_path / "out")
    closures = re.findall(r"Closure in [^<]*", (folder / "report.html").read_text("utf-8"))
    assert [closure.endswith("targets override this.") for closure in closures] == [False, True]
