"""Every shipped first page, read in both languages, with its numbers worked out again from results.csv."""

import re
import tomllib
from html import unescape

import numpy as np
import openpyxl
import pandas as pd
import pytest

import tarazu
from helpers import RUNS
from study_figures import STUDY_FIGURES
from tarazu.economies.cge.reporting.present_value import GainsOverTime
from tarazu.economies.cge.reporting.welfare import equivalent_variation
from tarazu.report.first_page import finished_page
from tarazu.report.page import render_report
from tarazu.report.sheets import SectionWriter
from tarazu.report.workbook import new_workbook
from tarazu.studies import least_squares
from tarazu.support.messages import say

SMALLER = {
    "tariff-sensitivity": ["study.draws=6"],
    "oil-price-risk": ["study.paths=4", "years=8"],
    "oil-fund-frontier": ["years=6", "study.candidates=2", "study.paths=2", "study.test_paths=2"],
    "iran-pensions": ["periods=130"],
    "iran-pension-mixes": ["study.vary.retirement_age=[70]", "study.vary.accrual_rate=[0.003,0.019]"],
    "replacement-rate": ["periods=120"],
    "funded-pensions": ["periods=120"],
}
NUMBER = re.compile(r"[+-]?\d[\d,]*(?:\.\d+)?")
LATIN_DIGITS = str.maketrans("۰۱۲۳۴۵۶۷۸۹٬٫−", "0123456789,.-", "\u200e")


class Stored:
    """A run's results.csv, and what a reader could work out from it."""

    def __init__(self, folder):
        self.run_result = tarazu.load_results(folder)._run_result
        rows = pd.read_csv(folder / "results.csv", keep_default_na=False, na_values={"value": ""}, dtype={"index": str})
        self._rows = rows.groupby(["scenario", "variable"])
        self._levels = {}
        self._variables = rows.groupby("scenario")["variable"].unique()
        self.by_label = {scenario.label.en: name for name, scenario in self.run_result.scenarios.items()}

    def level(self, scenario, variable):
        if (scenario, variable) not in self._levels:
            rows = self._rows.get_group((scenario, variable))
            self._levels[scenario, variable] = rows.pivot(index="period", columns="index", values="value")
        return self._levels[scenario, variable]

    def before(self, scenario, variable):
        comparison = self.run_result.scenarios[scenario].compare_to
        return self.level(comparison, variable) if comparison else self.level(scenario, variable).iloc[0]

    def measures(self, scenario, words):
        """By period: the level and the change of each result that the words name, and what is made of several."""
        for variable in self._variables[scenario]:
            label = self.run_result.label(variable).en
            names = [label.partition(",")[0], *OTHER_NAMES.get(variable, ())]
            if any(name.lower() in words.lower() for name in names):
                level, before = self.level(scenario, variable), self.before(scenario, variable)
                yield from (level, 100 * level, level - before, 100 * (level - before), 100 * (level / before - 1))
        if "against no fund" in words.lower():
            yield self._gain_against_no_fund(scenario)
        is_compared = self.run_result.scenarios[scenario].compare_to
        if (
            is_compared
            and "equivalent_variation" in self._variables[scenario]
            and re.search("spending|they lose", words)
        ):
            gain, spending = self.level(scenario, "equivalent_variation"), self.before(scenario, "household_spending")
            yield from (100 * gain / spending, (100 * gain.sum(axis=1) / spending.sum(axis=1)).to_frame())
        if "fund_balance" in self._variables[scenario] and "standard deviation" in words.lower():
            yield 100 * self.level(scenario, "government_revenue").pct_change().std().to_frame().T
        if "Fund at the end" in words:
            balance, rate, gdp = (self.level(scenario, name) for name in ("fund_balance", "exchange_rate", "gdp"))
            yield (100 * balance * rate / gdp).tail(1)

    def _gain_against_no_fund(self, name):
        """results.csv has no such result, so the comparison is made here as a run would make it."""
        scenarios = self.run_result.scenarios
        same_prices = [
            s for s in scenarios.values() if np.array_equal(s.path("oil_price"), scenarios[name].path("oil_price"))
        ]
        [no_fund] = [scenario.series for scenario in same_prices if scenario.settings["oil_fund"] == "none"]
        series = scenarios[name].series | {
            "equivalent_variation": equivalent_variation(scenarios[name].series, no_fund)
        }
        return pd.DataFrame(
            [100 * GainsOverTime.of(series, no_fund).lasting_gain(scenarios[name].settings["discount_rate"])]
        )

    def bear_out(self, number, scenarios, words):
        """Whether one of the scenarios has the number, in a year that the words name if the result has any."""
        years = [int(year) for year in re.findall(r"\b[Ii]n (\d{4})\b", words)]
        half_unit = 0.5001 * 10.0 ** -len(number.partition(".")[2])
        for scenario in scenarios:
            for values in self.measures(scenario, words):
                dated = values[values.index.isin(years)]
                is_path = len(values) > 1 and len(dated)
                if (
                    np.abs((dated if is_path else values).to_numpy() - float(number.replace(",", ""))) <= half_unit
                ).any():
                    return True
        return False


OTHER_NAMES = {
    "lasting_gain": ["over the run"],
    "deficit_to_gdp": ["deficit"],
    "closing_debt_to_gdp": ["public debt"],
    "closing_foreign_debt_to_gdp": ["foreign debt"],
    "cost_push": ["cost push"],
    "total_emissions": ["emissions"],
    "total_jobs": ["jobs"],
    "price_to_border": ["border"],
    "gain_from_prices": ["through prices alone"],
    "welfare_gain": ["consumption"],
    "public_pension_cost": ["cost"],
    "standard_deviation": ["volatility"],
    "innovation": ["size of the shock"],
    "output": ["output"],
}
"""The first page's shorter words for some results."""


def first_page_of(html):
    page = html[html.index('<div class="first-page"') : html.index("<nav>")]
    return unescape(re.sub("<[^>]+>", " ", page))


def first_sheet_of(run_result, path):
    with new_workbook(path, run_result.language) as workbook:
        writer = SectionWriter(workbook)
        writer.add_first_page(finished_page(run_result))
        writer.finish()
    sheet = openpyxl.load_workbook(path).worksheets[0]
    assert sheet.sheet_properties.pageSetUpPr.fitToPage and sheet.page_setup.fitToHeight in (None, 1)
    return " ".join(cell for row in sheet.values for cell in row if isinstance(cell, str))


def assert_readable(text):
    text = text.translate(LATIN_DIGITS)
    no_values = re.findall(r"\b(?:nan|inf|None)\b|[{}]", text)
    code_names = re.findall(r"\w*[a-z]_[a-z]\w*|\w+\[\S*\]", text)
    long_numbers = [number for number in NUMBER.findall(text) if len(re.sub(r"\D", "", number).strip("0")) > 6]
    found = no_values + code_names + long_numbers
    assert not found, found


def assert_borne_out(stored, page):
    for sentence in re.split(r"\n(?!On the way it)", "\n".join(page.answer)):
        named = [stored.by_label[label] for label in re.findall('"(.+?)"', sentence) if label in stored.by_label]
        words = re.sub(r'".+?"|(?:Boom|Bust) of \S+|in \d+% of the draws', "", sentence)
        for number in NUMBER.findall(words):
            # Whole numbers are years, counts and parts of names.
            if "." in number:
                assert stored.bear_out(number, named or stored.by_label.values(), words), (number, sentence)
    table = page.table
    for label, *entries in table.rows:
        for column, entry in enumerate(entries, 1):
            if isinstance(entry, float):
                heading = say(table.columns[column])
                words = heading if re.search(r"\d{4}|end|Cohort", heading) else f"{heading} {table.title}"
                number = table.formatted(column, entry)
                assert stored.bear_out(number, [stored.by_label[label]], words), (number, label, words)


def assert_among(figures, page):
    """Each number in a study's answer and table is one of the figures, as far as it shows its digits."""
    figures = np.array(list(figures), dtype=float)
    answer = re.sub(r'".+?"|\([+-]\d+%\)', "", " ".join(page.answer))
    numbers = [number for number in NUMBER.findall(answer) if "." in number]
    for row in page.table.rows:
        numbers += [page.table.formatted(at, entry) for at, entry in enumerate(row) if isinstance(entry, float)]
    assert len(numbers) > 2
    for number in filter(None, numbers):
        value = float(number.replace(",", ""))
        # Large amounts are rounded to three digits.
        half_unit = 0.005 * np.nanmax(figures) if value >= 10_000 else 0.5001 * 10.0 ** -len(number.partition(".")[2])
        assert np.nanmin(np.abs(figures - value)) <= half_unit, number


@pytest.mark.parametrize("run", sorted(path.stem for path in RUNS.glob("*.toml")))
def test_a_shipped_first_page(cli, tmp_path, monkeypatch, run):
    # A fit that stays at its start has the same kind of page, and its search is tested elsewhere.
    monkeypatch.setattr(least_squares, "_search", lambda gaps, at: least_squares.BestPoint(at, gaps(at[None])[0], True))
    keys = tomllib.loads((RUNS / f"{run}.toml").read_text(encoding="utf-8"))
    options = [part for setting in SMALLER.get(run, ()) for part in ("--set", setting)]
    jobs = ["--jobs", "1"] if "study" in keys else []
    printed = cli("run", RUNS / f"{run}.toml", *options, *jobs, "--out", "out", brief=True)
    assert printed.status == 0 and len(printed.out.splitlines()) <= 28
    stored = Stored(tmp_path / "out")
    page = finished_page(stored.run_result)
    assert page.table and page.charts and page.verdict and page.assumed
    answer = re.sub('".+?"', "", " ".join(page.answer))
    assert 1 <= len(re.findall(r"\.(?: |$)", answer)) <= 5
    for language in ("en", "fa"):
        stored.run_result.language = language
        assert_readable(first_page_of(render_report(stored.run_result)))
        assert_readable(first_sheet_of(stored.run_result, tmp_path / f"{language}.xlsx"))
    for sentence in (*page.answer, *page.verdict, *page.assumed, *page.warnings):
        assert say(sentence, "fa") != sentence
    for sentence in page.answer:
        english, persian = (
            re.findall(r"-?\d+\.\d+", say(sentence, tongue).translate(LATIN_DIGITS)) for tongue in ("en", "fa")
        )
        assert sorted(english) == sorted(persian)
    kind = keys.get("study", {}).get("kind")
    if kind in STUDY_FIGURES:
        rows = pd.read_csv(tmp_path / "out" / "results.csv", dtype={"index": str}).fillna({"index": ""})
        assert_among(STUDY_FIGURES[kind](rows, run), page)
        return
    if kind == "fit":
        study = stored.run_result.provenance["study"]
        figures, after = re.search(r"the (\d+) figures down to ([\d.]+)%", page.answer[0]).groups()
        assert float(after) == pytest.approx(100 * (study["sum_of_squares"] / int(figures)) ** 0.5, abs=0.05)
        assert len(re.findall(" at ", page.assumed[0])) == len(study["fitted"])
        del page.answer[0]
    assert_borne_out(stored, page)


def test_a_wrong_number_would_be_found(cli, tmp_path):
    cli("run", RUNS / "tariff-cut.toml", "--out", "out")
    stored = Stored(tmp_path / "out")
    page = finished_page(stored.run_result)
    first, second = page.table.rows
    first[1:], second[1:] = second[1:], first[1:]
    with pytest.raises(AssertionError):
        assert_borne_out(stored, page)
