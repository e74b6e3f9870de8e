"""Each number in a first page's sentences, worked out again from results.csv."""

import re

import numpy as np
import pandas as pd
import pytest

import tarazu
from helpers import IRAN_1395, RELEASED_IRAN, RUNS, write_run
from tarazu.support.messages import say

NUMBER = r"[+-]?\d[\d,]*(?:\.\d+)?"
STOP = re.compile(rf"(a peak of |a trough of )?({NUMBER})(%| points) in (?:period |year )?(\d+|the long run)")
ALL_HOUSEHOLDS = "Household welfare"


class Told:
    def __init__(self, cli, folder, run, *options):
        assert cli("run", RUNS / f"{run}.toml" if isinstance(run, str) else run, *options, "--out", "out").status == 0
        self.findings = tarazu.load_results(folder / "out")._run_result
        self.lead = [say(sentence) for sentence in self.findings.sections[0].lead]
        self.text = " ".join([*self.lead, *map(say, self.findings.sections[0].warnings)])
        rows = pd.read_csv(folder / "out/results.csv", keep_default_na=False, dtype={"index": str})
        self._rows = dict(list(rows.groupby(["scenario", "variable"])))
        self.by_label = {one.label.en: name for name, one in self.findings.scenarios.items()}

    def table(self, scenario, variable):
        return self._rows[scenario, variable].pivot(index="period", columns="index", values="value")

    def account(self, label, among):
        return next(key for key in among if self.findings.key_label((key,) if key else ()).en == label)

    def path(self, scenario, variable, index=""):
        return self.table(scenario, variable)[index]

    def other(self, scenario, variable):
        compared = self.findings.scenarios[scenario].compare_to
        return self.table(compared, variable) if compared else self.table(scenario, variable).iloc[0]

    def gains(self, scenario):
        return 100 * self.table(scenario, "equivalent_variation"), self.other(scenario, "household_spending")

    def change(self, scenario, label, unit):
        if label == ALL_HOUSEHOLDS:
            gain, spending = self.gains(scenario)
            return gain.sum(axis=1) / spending.sum(axis=1)
        label, _, account = label.partition(": ")
        named = [name for name, one in self.findings.quantities.items() if one.label.en == label]
        variable = next(name for name in named if (account == "") == ("" in self.table(scenario, name)))
        new, old = self.table(scenario, variable), self.other(scenario, variable)
        if variable == "cost_push":
            return 100 * new[""]
        return (
            100 * (new - old if unit == " points" else (new - old) / abs(old))[account and self.account(account, new)]
        )

    def about_scenarios(self):
        for paragraph in self.lead:
            for label, name in self.by_label.items():
                if paragraph.startswith(f"{label}. "):
                    yield name, paragraph.removeprefix(f"{label}. ")

    def numbers(self, pattern, text=None):
        return re.search(pattern.replace("#", f"({NUMBER})"), text or self.text).groups()


def assert_told(text, value):
    assert float(text.replace(",", "")) == pytest.approx(value, abs=0.5001 * 10.0 ** -len(text.partition(".")[2]))


def assert_courses_are_true(told):
    checked = 0
    for scenario, paragraph in told.about_scenarios():
        for sentence in re.split(r"(?<=\.) (?=[A-Z])", paragraph):
            label, _, stops = sentence.rpartition(": ")
            if label == "Lasting gain":
                lasting, first, year = told.numbers("#% of spending, beside #% in #,", stops)
                welfare = told.change(scenario, ALL_HOUSEHOLDS, "%")
                assert_told(lasting, 100 * told.path(scenario, "lasting_gain").iloc[0])
                assert_told(first, welfare[int(year)])
                assert welfare.loc[: int(year) - 1].abs().sum() < 0.01
                continue
            for turn, value, unit, when in STOP.findall(stops) if not label.startswith("Output moves") else ():
                path = told.change(scenario, label, unit)
                assert_told(value, path.iloc[-1] if when == "the long run" else path[int(when)])
                assert not turn or int(when) == (path.idxmax() if "peak" in turn else path.idxmin())
                checked += 1
    assert checked >= 4


@pytest.mark.parametrize(
    "run", ["tariff-cut", "sanctions", RELEASED_IRAN / "runs" / "public-investment.toml", "oil-fund-flexible"]
)
def test_a_cge_runs_sentences(cli, tmp_path, run):
    told = Told(cli, tmp_path, run)
    assert_courses_are_true(told)
    for scenario, text in told.about_scenarios():
        gain, spending = told.gains(scenario)
        # Before a shock begins, a gain is only the rounding of the solver.
        is_better_off = gain.sum(axis=1) > 1e-8 * spending.sum(axis=1)
        for ahead, years in re.findall(r"better off in (\d+) of the (\d+) years", text):
            assert (int(ahead), int(years)) == (is_better_off.sum(), len(gain))
        who = rf"In (\d+), (.+) fares best \(({NUMBER})% of spending\) and (.+) worst \(({NUMBER})%"
        for year, best, high, worst, low in re.findall(who, text):
            own = (gain / spending).loc[int(year)]
            assert (told.account(best, gain), told.account(worst, gain)) == (own.idxmax(), own.idxmin())
            assert_told(high, own.max())
            assert_told(low, own.min())
        for name, value, year in re.findall(rf"Output moves most in (.+): ({NUMBER})% in (\d+)", text):
            moves = 100 * (told.table(scenario, "activity_output") / told.other(scenario, "activity_output") - 1)
            assert_told(value, moves.loc[int(year), told.account(name, moves)])
            assert_told(value.lstrip("+-"), moves.abs().to_numpy().max())
    label, rate, first, last = told.numbers(r'In "(.+)", real GDP grows by #% a year from # to (\d+)')
    gdp = told.path(told.by_label[label], "real_gdp")
    assert_told(rate, 100 * ((gdp[int(last)] / gdp[int(first)]) ** (1 / (int(last) - int(first))) - 1))


def test_many_scenarios_are_told_by_their_range(cli, tmp_path):
    told = Told(cli, tmp_path, RELEASED_IRAN / "runs" / "energy-subsidies.toml")
    pattern = rf'^(.+) in (\d+): from ({NUMBER})(%| points) under "(.+?)" to ({NUMBER}).*? under "(.+?)"'
    ranges = re.findall(pattern, "\n".join(told.lead), re.M)
    assert len(ranges) == 4
    for label, year, low, unit, lowest, high, highest in ranges:
        ends = {own: told.change(name, label, unit)[int(year)] for own, name in told.by_label.items() if name != "base"}
        assert_told(low, min(ends.values()))
        assert_told(high, max(ends.values()))
        assert_told(low, ends[lowest])
        assert_told(high, ends[highest])
    value, label, year = told.numbers(r'it reaches #% under "(.+?)", in (\d+)')
    assert_told(value, told.change(told.by_label[label], ALL_HOUSEHOLDS, "%")[int(year)])


def test_a_passing_drought_is_not_missed(cli, tmp_path):
    body = "[set]\nyears = 8\n[scenarios.drought]\nproductivity = { value = '-10%', from = 3, to = 3 }"
    told = Told(cli, tmp_path, write_run(tmp_path, body, IRAN_1395))
    gain, spending = told.gains("drought")
    assert_told(told.numbers(r"worst \(#%")[0], (gain / spending).to_numpy().min())


def test_the_oil_funds_sentences(cli, tmp_path):
    told = Told(cli, tmp_path, "oil-fund")
    found = re.findall(rf'under "([^"]+)", (?:where its growth has a standard deviation of|with) ({NUMBER})', told.text)
    assert len(found) == 4
    for label, value in found:
        assert_told(value, 100 * told.path(told.by_label[label], "government_revenue").pct_change().std())


@pytest.mark.parametrize("run", ["replacement-rate", "funded-pensions"])
def test_a_life_cycle_runs_sentences(cli, tmp_path, run):
    told = Told(cli, tmp_path, run, "--set", "periods=120")
    told.lead = [text for text in told.lead if "half the assets" not in text]
    assert_courses_are_true(told)
    for scenario, text in told.about_scenarios():
        born, worst, last = told.numbers(r"born in period # fare worst, with #% .* a cohort has #%", text)
        gains = 100 * told.table(scenario, "welfare_gain").iloc[0].rename(int).sort_index()
        assert int(born) == gains.idxmin()
        assert_told(worst, gains.min())
        assert_told(last, gains.iloc[-1])


def test_the_pension_funds_sentences(cli, tmp_path):
    told = Told(cli, tmp_path, "retirement-age")
    assert_courses_are_true(told)
    later = dict(told.about_scenarios())[told.by_label["Retire 5 years later"]]
    assert told.numbers("Welfare of a worker: .*?#% in the long run", later) == ("+5.61",)
    # A retiree has five years less to live, which this utility would count as a gain of 19%.
    assert "Welfare of a retiree" not in later
    # Output per worker falls by 7%, but only because more people count as workers.
    per_head = told.path("later", "output") / (1 + told.path("later", "retirees"))
    [change] = told.numbers("Output per head: .*?#% in the long run", later)
    assert change == "+8.56"
    assert_told(change, 100 * (per_head.iloc[-1] / per_head.iloc[0] - 1))
    assert ["Welfare" in text for _, text in told.about_scenarios()] == [True, True, False, False]


def test_the_minimum_wages_sentences(cli, tmp_path):
    told = Told(cli, tmp_path, "minimum-wage-fitted")
    for scenario, text in told.about_scenarios():
        names = ("output", "employment", "inflation", "wage", "nominal_wage")
        for name, value in zip(names, re.findall(rf"({NUMBER})(?:%| points)", text)):
            assert_told(value, 100 * told.path(scenario, name)[1])
        for period, value in re.findall(rf"moves most in period (\d+): ({NUMBER})%", text):
            assert int(period) == told.path(scenario, "output").abs().idxmax()
            assert_told(value, 100 * told.path(scenario, "output")[int(period)])
    assert told.numbers(r"output #%, .*? inflation # points, the real wage #%") == ("-0.10", "+0.11", "+0.34")


def test_the_pension_systems_sentences(cli, tmp_path):
    told = Told(cli, tmp_path, "iran-pensions", "--set", "periods=130", "--scenario", "package")
    [(scenario, text)] = told.about_scenarios()
    new, old = (100 * told.path(name, "public_pension_cost") for name in (scenario, "base"))
    for value, true in zip(told.numbers("differs by # points of output: it is #%, against #%"), (new - old, new, old)):
        assert_told(value, true[1429])
    gains = 100 * told.table(scenario, "welfare_gain").loc[:1479].to_numpy()
    for verb, true in (("lose", np.nanmin(gains)), ("gain", np.nanmax(gains))):
        assert_told(told.numbers(rf"{verb} most \(#%", text)[0], true)
    for value, year in re.findall(rf"({NUMBER})% (?:of output )?in (\d{{4}})", told.lead[1]):
        assert_told(value, old[int(year)])


def test_a_decompositions_sentences(cli, tmp_path):
    told = Told(cli, tmp_path, "three-shocks")
    base = tarazu.load(RUNS / "three-shocks.toml").solve()
    assert len(told.lead) == 5
    [whole] = told.numbers("Lasting gain in the run as a whole: #%")
    assert_told(whole, 100 * told.table(next(told.about_scenarios())[0], "effect_on_lasting_gain")["total"].iloc[0])
    for (scenario, text), name in zip(
        told.about_scenarios(), ("real_gdp", "real_private_spending", "government_revenue", "wage")
    ):
        whole, largest = told.numbers("1389: #%. The largest part, #%", text)
        parts = 100 * told.table(scenario, f"effect_on_{name}").iloc[-1] / base.level(name)
        assert_told(whole, parts["total"])
        assert_told(largest, parts.drop("total").min())


def test_a_shocks_minus_stays_on_the_left_in_persian(cli, tmp_path):
    lead = Told(cli, tmp_path, "three-shocks").findings.sections[0].lead
    assert any("(\u200e−30 درصد)" in say(sentence, "fa") for sentence in lead)


def test_the_sentences_on_random_oil_prices(cli, tmp_path):
    told = Told(cli, tmp_path, "oil-price-risk", "--set", "study.paths=12", "--set", "years=12", "--jobs", "1")
    sentences = dict(told.about_scenarios())
    assert len(sentences) == 3
    for scenario, text in sentences.items():
        paths, mean = told.numbers("Over # price paths, revenue averages #,", text)
        assert paths == "12"
        assert_told(mean, told.path(scenario, "government_revenue", "mean").mean())
        if scenario != "base":
            chance, error = told.numbers("is #%, with a standard error of #", text)
            dry = told.path(scenario, "chance_fund_ran_dry").iloc[-1]
            assert_told(chance, 100 * dry)
            assert_told(error, 100 * np.sqrt(dry * (1 - dry) / 12))


def test_the_frontiers_sentences(cli, tmp_path):
    small = ("years=6", "study.candidates=3", "study.paths=2", "study.test_paths=2", "study.count_final_balance=false")
    told = Told(cli, tmp_path, "oil-fund-frontier", "--jobs", "1", *(part for one in small for part in ("--set", one)))
    rows = pd.read_csv(tmp_path / "out/results.csv").query("index == 'test'")
    tested = rows.pivot(index="scenario", columns="variable", values="value")
    for text, best in zip(told.lead, (tested.revenue_volatility.idxmin(), tested.mean_revenue.idxmax())):
        mean, spread = told.numbers("averages #, .* deviation of # points", text)
        assert_told(mean, tested.mean_revenue[best])
        assert_told(spread, tested.revenue_volatility[best])
