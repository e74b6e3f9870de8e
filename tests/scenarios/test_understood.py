"""Every run says what it understood, points out what has no effect, and gives advice that is true."""

import re
from pathlib import Path

import openpyxl
import pytest
from pyomo.core import Constraint, Var

import tarazu
from helpers import IRAN, IRAN_PARAMETERS, RUNS, write_run, write_sheets

HALVED = "Tariff rate, for Tradable goods: 9.32% to 4.66% (50% less), from 1382."
HALVING = "[set]\nyears=4\n[scenarios.a]\n'tariff_rate[c-tradable]'={value='-50%', from=1382}"


def iran(folder, body):
    return write_run(folder, body, parameters=IRAN_PARAMETERS)


def sheet_text(folder, position=1):
    sheet = openpyxl.load_workbook(Path(folder) / "results.xlsx").worksheets[position]
    return " ".join(str(cell) for row in sheet.values for cell in row if cell)


def test_the_terminal_and_both_second_pages_say_it_in_both_languages(cli, tmp_path):
    assert HALVED in cli("run", iran(tmp_path, HALVING), "--out", "en").out
    assert HALVED in sheet_text("en")
    assert HALVED in Path("en/report.html").read_text("utf-8").partition('<h2 id="s2"')[0]
    persian = "نرخ تعرفه، برای کالاهای قابل مبادله: از 9.32 درصد به 4.66 درصد (50 درصد کمتر)، از سال 1382."
    assert persian in cli("run", "run.toml", "--out", "fa", "--language", "fa").out
    assert persian in sheet_text("fa")
    assert tarazu.load_results("en").understood == {"base": [], "a": [HALVED]}


def test_a_dry_run_says_it_without_solving_or_writing(cli, tmp_path, monkeypatch):
    monkeypatch.setattr("tarazu.solve.solver.Solver.solve", None)
    body = f"{HALVING}\ntargets=[{{hold='real_gdp', free='productivity'}}]\n"
    done = cli("run", iran(tmp_path, body + "[scenarios.b]\nextends='a'\nproductivity='-5%'"), "--dry-run")
    assert (done.status, Path("results").exists()) == (0, False)
    assert HALVED in done.out and "5% less than it would have been" in done.out
    assert cli("run", iran(tmp_path, "[scenarios.a]\nforeign_saving=0"), "--dry-run").status == 2


@pytest.mark.parametrize("run", sorted(path.name for path in RUNS.glob("*.toml")))
def test_no_shipped_run_has_a_doubt(cli, run):
    done = cli("run", RUNS / run, "--dry-run")
    assert done.status == 0 and "What was understood" in done.out
    # Those on Iran's SAM of 1395 say what is assumed, and those about oil say how much of it the SAM imports.
    assert [note for note in re.findall("Note: .*", done.out) if not re.search("assumed|SAM imports", note)] == []


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        ("productivity='+5%'\n'productivity[a-tradable]'=0.9", "for Non-tradable activities: 1 to 1.05 (5% more)"),
        ("productivity_growth=0.1\n'productivity[a-tradable]'={value='-10%', from=1382}", "1.21 to 1.089"),
        ("oil_shock=0.5\noil_fund='saving'", "Rule of the oil fund: none to saving."),
        ("'cet[c-tradable]'={value=4, from=1381, to=1383, phase_in=2}", "2 to 4, from 1381, reached in 2 steps"),
        ("tariff_rate=0\ntargets=[{hold='government_revenue', free='direct_tax_rate[households]'}]", "2.88% to "),
    ],
)
def test_the_values_are_those_really_used(tmp_path, lines, words):
    found = tarazu.load(iran(tmp_path, f"[set]\nyears=4\n[scenarios.a]\n{lines}")).run()
    assert words in " ".join(found.understood["a"])


def test_a_rate_that_the_closure_shifts_back_is_given_as_it_is_paid(workspace):
    found = tarazu.load("economies/cancelled-shocks.toml").run()
    assert "10.5% to 12.6%" in found.understood["income-tax"][0] and "it is 10.5%" in found.understood["income-tax"][0]
    assert [note.partition(":")[0] for note in found.notes] == ["income-tax", "thrift", "growth"]


@pytest.mark.parametrize(
    ("body", "note"),
    [
        ("[scenarios.a]\noil_fund='saving'\ndraw_share=0.2", "draw_share has no effect"),
        ("[scenarios.a]\ntariff_rate=0\noil_ceiling=0.5", "oil_ceiling has no effect"),
        ("oil_ceiling=0.5\n[scenarios.a]\ntariff_rate=0", "oil_ceiling has no effect"),
        ("[scenarios.a]\noil_shock_persistence=0.5", "oil_shock_persistence has no effect"),
        ("[scenarios.a]\ntariff_rate=0\n'armington[c-nontradable]'=4", "armington has no effect"),
        ("[scenarios.a]\nproductivity=1.1\nproductivity_growth=0.02", "productivity_growth has no effect"),
        ("[scenarios.a]\ndepreciation={value=0.2, from=1385}", "depreciation has no effect"),
        ("[scenarios.a]\nproductivity={value=[1, 1.1, 1.2], to=1381}", "ends before all its values"),
        ("[scenarios.a]\ntariff_rate='0%'", "For a level of zero, write 0"),
        ("[scenarios.a]\nlabour_growth='-1%'", 'For 2%, write "-1 points". For -1%, write -0.01.'),
        ("[scenarios.a]\n'government_consumption[c-oil]'=+5000", 'which gives 7,000, write "+5000"'),
        ("[scenarios.a]\n'world_import_price[c-oil]'=5.5", "for 5.5% of the base".capitalize()),
        ("[scenarios.a]\noil_shock=3", "for 3%, write 0.03"),
        ("[scenarios.a]\ntargets=[{hold='imports', at='+25%', free='tariff_rate[c-tradable]'}]", "from 9.32% to -"),
        ("[scenarios.base]\noil_price=1.2\n[scenarios.a]\noil_price={value=1.3, from=1383}", "does not inherit"),
        ("[scenarios.a]\nproductivity=1", "No result differs"),
    ],
)
def test_what_may_not_be_meant_is_pointed_out(tmp_path, body, note):
    assert note in " ".join(tarazu.load(iran(tmp_path, f"[set]\nyears=6\n{body}")).run().notes)


def test_honoured_rights_need_a_funded_reform():
    model = tarazu.load(RUNS / "replacement-rate.toml")
    model.set("rights_honoured", 0.5)
    assert "rights_honoured has no effect" in model.solve().notes[0]
    model.set("funded_share", 0.2)
    assert model.solve().notes == []


def test_a_likely_slip_is_named_when_there_is_no_solution(cli):
    done = cli("run", IRAN, "--set", "world_export_price=110", "--set", "foreign_closure=fixed-rate")
    assert done.status == 3 and "For 110% of the base, write 1.1" in done.err


def test_options_that_do_not_apply_are_pointed_out(cli):
    out = cli("run", IRAN, "--set", "cet=1", "--set", "cet=3", "--jobs", "2", "--dry-run").out
    assert "--set cet=1 is not used" in out and "--jobs is not used" in out and "2 to 3" in out


def test_a_temporary_shock_shows_its_impact_and_its_trough(cli, workspace):
    out = cli("run", "runs/temporary.toml", "--scenario", "sanction").out
    assert re.search(r"Real GDP: -10.5% in 1382; a trough of -18.0% in 1386; -11.1% in 1389", out)
    assert "Peak or trough" in sheet_text("results/temporary", 2)


def test_each_reading_that_is_offered_gives_the_value_that_is_promised(cli, tmp_path):
    def load(value, number_format="General"):
        rows = [("scenario", "name", "value"), ("a", "direct_tax_rate[households]", value)]
        book = openpyxl.load_workbook(write_sheets(tmp_path / "job.xlsx", {"Scenarios": rows}, IRAN))
        book["Scenarios"]["C2"].number_format = number_format
        book.save(tmp_path / "job.xlsx")
        return tarazu.load(tmp_path / "job.xlsx")

    with pytest.raises(tarazu.InputError) as refusal:
        load(0.02, "0%")
    offers = re.findall(r"([\d.]+)%, write '?(\S+(?: points)?)", str(refusal.value))
    assert [typed.rstrip(".") for _, typed in offers] == ["0.02", "+2 points", "+2%"]
    for promised, typed in offers:
        rate = load(typed.rstrip(".")).run().level("direct_tax_rate[households]")
        assert 100 * rate == pytest.approx(float(promised), abs=0.005)


def test_only_a_rate_is_told_how_to_write_a_percentage(cli):
    assert "%" not in cli("run", IRAN, "--set", "years=300").err
    assert (
        "which gives 1500, write { add = -500 }" in cli("run", IRAN, "--set", "government_consumption[c-oil]=-500").err
    )


def test_a_scripts_base_has_its_own_equations():
    model = tarazu.load(RUNS / "tariff-cut.toml", set={"years": 3})
    m = model.pyomo
    m.share = Var(initialize=0.02)
    m.share_is = Constraint(expr=m.share * m.gdp == m.tariffs)
    m.rule = Constraint(expr=m.share == 0.03)
    model.free("tariff_rate[c-tradable]")
    assert model.solve().change("imports") == pytest.approx(0, abs=1e-8)
    model.set("world_import_price", "+10%")
    found = model.solve()
    assert found.level("share", "base") == found.level("share") == pytest.approx(0.03)
    model.rebase()
    model.set("productivity", "+1%")
    assert model.solve("more").level("share") == pytest.approx(0.03)
