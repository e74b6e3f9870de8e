"""Other publishers' SAMs and answers, from the folder that TARAZU_OUTSIDE_DATA names."""

import json

import pytest

import tarazu
from helpers import IRAN_1395, ROOT, assert_runs_smoothly, outside, printed_command, read_rows, write_run

SOUTH_AFRICA = ("SASAM-2015-Data-Resource.xlsx", "Micro SAM 2015")


@pytest.mark.parametrize(
    ("name", "sheet", "accounts", "gap", "status"),
    [
        ("hosoe_stdcge.csv", None, 10, 0, 0),
        ("hosoe_dyncge_japan2005.csv", None, 12, 0, 0),
        ("hosoe_splcge_pycge_faulty.csv", None, 5, 25, 2),
        ("ifpri_test.csv", None, 30, 0, 0),
        ("002_IFPRI_SAM_KEN_2019_SAM.csv", None, 108, 5, 2),
        ("002_IFPRI_SAM_PHL_2018_SAM.csv", None, 105, 5, 2),
        (*SOUTH_AFRICA, 195, 0, 0),
        ("pep_SAM-V2_0.xls", None, 33, 0, 0),
        ("Kenya_2014_SAM_0.xlsx", None, 197, 427808, 2),
        ("ThaiSAM2006.csv", None, 100, 0, 2),
        ("mozambique_prior.csv", None, 9, 793, 2),
    ],
)
def test_each_is_read_with_its_accounts_and_gaps(cli, name, sheet, accounts, gap, status):
    done = cli("sam", "check", outside(name), "--json", *(["--sheet", sheet] if sheet else []))
    found = json.loads(done.out)
    assert (found["accounts"], round(found["largest_gap"]), done.status) == (accounts, gap, status)


def test_kenyas_lost_minus_sign_is_the_first_suspect():
    first = tarazu.check_sam(tarazu.read_sam(outside("Kenya_2014_SAM_0.xlsx"))).suspects[0]
    assert (first.column, first.value, first.proposed) == ("Government", 213903.78, -213903.78)


@pytest.mark.parametrize(
    ("name", "options"),
    [
        *[(name, {}) for name in ("hosoe_stdcge.gdx", "hosoe_dyncge_japan2005.csv", "ifpri_test.csv")],
        *[(name, {}) for name in ("pep_SAM-V2_0.xls", "pep_SAM-V2_0.gdx", "netherlands_macro_sam.csv")],
        (SOUTH_AFRICA[0], {"sheet": SOUTH_AFRICA[1]}),
        *[(f"002_IFPRI_SAM_{name}_SAM.csv", {"balance": True}) for name in ("KEN_2019", "PHL_2018")],
        *[(name, {"balance": True}) for name in ("ThaiSAM2006.csv", "mozambique_prior.csv", "Proto_CGE_SAM.csv")],
        ("PRC_SAM.dat", {"balance": True}),
    ],
)
def test_each_runs_as_it_is_for_ten_years(cli, name, options):
    flags = [part for key, value in options.items() for part in ([f"--{key}", value][: 1 + (value is not True)])]
    assert cli("verify", outside(name), *flags).status == 0
    assert_runs_smoothly(outside(name), **options)


def test_kenya_2014_runs_once_its_sign_is_mended_as_advised(cli):
    refused = cli("run", outside("Kenya_2014_SAM_0.xlsx"))
    assert cli(*printed_command(refused.err, "mend")).status == 0
    assert_runs_smoothly("mended.xlsx")


@pytest.mark.parametrize(
    ("name", "symbol", "total"),
    [
        ("PRC_SAM.dat", None, 487_671.56),
        ("hosoe_stdcge.gdx", None, 463),
        ("pep_SAM-V2_0.gdx", None, 309_196),
        ("simdata.har", "USE", 929),
        ("gtap7_3x3_basedata.har", "VDFB", 67_396_196.5),
    ],
)
def test_gams_and_gempack_files_meet_their_totals(name, symbol, total):
    assert tarazu.read_sam(outside(name), symbol=symbol).values.sum() == pytest.approx(total, rel=2e-8)


@pytest.mark.parametrize(
    ("name", "gdp"), [("iran_io_1395.csv", 14_645_483_820), ("south_africa_supply_use_2019.xlsx", 5_613_665)]
)
def test_published_tables_become_sams_with_their_gdp(cli, name, gdp):
    assert cli("sam", "build", outside(name), "--out", "sam.xlsx").status == 0
    assert assert_runs_smoothly("sam.xlsx").level("gdp", "base", 1) == pytest.approx(gdp, rel=1e-6)


def test_the_shipped_sam_of_1395_is_what_its_recipe_gives():
    built = tarazu.build_sam(
        outside("iran_io_1395.csv"), national_accounts=ROOT / "data/iran-1395-national-accounts.csv"
    )
    small, shipped = tarazu.aggregate_sam(built, ROOT / "data/iran-1395-mapping.csv"), tarazu.read_sam(IRAN_1395)
    assert small.accounts == shipped.accounts and small.values == pytest.approx(shipped.values, abs=1e-3)


def test_hosoes_tariff_abolition():
    settings = {
        "factor_closure": "mobile",
        "numeraire": "LAB",
        "government_closure": "fixed-saving-share",
        "investment_demand": "shares",
    }
    model = tarazu.load(outside("hosoe_stdcge.csv"), set=settings)
    model.set("tariff_rate", 0)
    results = model.solve()
    answers = {
        (row["variable"], row["index"]): float(row["value"]) for row in read_rows(outside("hosoe_stdcge_answers.csv"))
    }
    for good, output, exports, imports in (("BRD", 73, 8, 13), ("MLK", 72, 4, 11)):
        for symbol, name, base in (
            ("Z", "activity_output", output),
            ("E", "export_volume", exports),
            ("M", "import_volume", imports),
        ):
            assert 1 + results.change(f"{name}[{good}]") / 100 == pytest.approx(answers[symbol, good] / base, rel=1e-7)
    assert results.level("exchange_rate") == pytest.approx(answers["epsilon", ""], rel=1e-7)
    assert 1 + results.level("equivalent_variation[HOH]") / 50 == pytest.approx(
        26.092634381288686 / 25.508490012515818, rel=1e-7
    )


def test_ifpris_three_scenarios(tmp_path):
    body = """
    [scenarios.TARCUT1]
    tariff_rate = "-50%"
    [scenarios.TARCUT2]
    tariff_rate = "-50%"
    government_closure = "direct-tax"
    [scenarios.FSAVINCR]
    foreign_saving = "+10%"
    """
    results = tarazu.load(
        write_run(tmp_path, body, outside("ifpri_test.csv"), outside("ifpri_test_parameters.csv"))
    ).run()
    gams = {
        (r["scenario"], r["index1"]): float(r["value"])
        for r in read_rows(outside("ifpri_test_answers.csv"))
        if r["symbol"] == "QA"
    }
    expected = {(s, a): level / gams["BASE", a] for (s, a), level in gams.items() if s in results.scenarios}
    assert len(expected) == 18
    assert {(s, a): 1 + results.change(f"activity_output[{a}]", s) / 100 for s, a in expected} == pytest.approx(
        expected, rel=1e-5
    )


@pytest.mark.parametrize(
    ("name", "sheet"),
    [
        ("hosoe_dyncge_japan2005.csv", None),
        ("002_IFPRI_SAM_KEN_2019_SAM.csv", None),
        ("002_IFPRI_SAM_PHL_2018_SAM.csv", None),
        SOUTH_AFRICA,
        ("pep_SAM-V2_0.xls", None),
    ],
)
def test_countries_pass_verify_through_ten_years_of_shocks(cli, tmp_path, name, sheet):
    body = f"balance = true\n{f'sheet = {sheet!r}' if sheet else ''}\n[set]\nyears = 10\n"
    body += '[scenarios.free-trade]\ntariff_rate = 0\n[scenarios.dearer-imports]\nworld_import_price = "+30%"\n'
    done = cli("verify", write_run(tmp_path, body, outside(name)))
    assert done.status == 0, done.err
    assert "Every check passed, in: base, free-trade, dearer-imports" in done.out
