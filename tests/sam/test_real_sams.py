"""The quirks of real SAMs: each is read, and each runs."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import tarazu
from helpers import CASES, IRAN, assert_runs_smoothly, cells_of, printed_command, sam_of, saved
from random_sams import random_sam

SAMS = CASES / "sams"
BASE = tarazu.read_sam(SAMS / "base.csv")


def changed(cells, **roles):
    """The clean SAM, with these amounts added."""
    before = {"<".join(pair): value for pair, value in cells_of(BASE).items()}
    return sam_of({key: before.get(key, 0) + cells.get(key, 0) for key in before | cells}, **BASE.roles, **roles)


@pytest.mark.parametrize(
    ("name", "options", "accounts", "total"),
    [
        ("waste-collection.csv", {}, 11, 51_411.5),
        *[(name, {}, 12, 1210) for name in ("target-totals.csv", "long-extra-column.csv", "long-agents.csv")],
        *[(name, {}, 12, 1210) for name in ("gams-table.inc", "savings-investment.csv")],
        ("long-regions.csv", {"where": "region=South"}, 12, 3630),
    ],
)
def test_awkward_files_are_read_whole(name, options, accounts, total):
    found = tarazu.check_sam(tarazu.read_sam(SAMS / name, **options))
    assert (found.accounts, found.total, found.balanced) == (accounts, pytest.approx(total), True)


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("formula-stored-zero.xlsx", "never calculated"),
        ("two-years-side-by-side.xlsx", "N2:X13"),
        ("long-regions.csv", "--where"),
        ("savings-investment.csv", "one account"),
    ],
)
def test_doubts_are_pointed_out(cli, name, words):
    done = cli("sam", "check", SAMS / name)
    assert words in done.out + done.err


@pytest.mark.parametrize(
    ("name", "account", "role"),
    [
        ("resource-rent.csv", "natrs", "land"),
        ("sector-imptx.csv", "imptx", "tariff"),
        ("world-pays-export-tax.csv", "export-tax", "export tax"),
        ("sector-without-factors.csv", "steel", "sector"),
        ("subsidy-account.csv", "energy-subsidy", "subsidy"),
        ("regional-household.csv", "REGHOUS", "regional household"),
        ("numbered-groups.xlsx", "Commodities.24", "commodity"),
        ("world-pays-direct-tax.csv", "world", "world"),
        ("tax-on-final-buyers.csv", "world", "world"),
        ("capital-only-sector.csv", "a-build", "activity"),
        ("net-zero-stocks.csv", "world", "world"),
    ],
)
def test_roles_are_found_and_the_sam_runs(cli, name, account, role):
    sam = tarazu.read_sam(SAMS / name)
    assert sam.roles[account] == role and cli("verify", SAMS / name).status == 0
    gdp = assert_runs_smoothly(SAMS / name).level("gdp", "base", 1)
    assert list(tarazu.check_sam(sam).gdp.values()) == pytest.approx([gdp] * 3)


@pytest.mark.parametrize(
    ("name", "options", "command"),
    [
        ("two-matrices.xlsx", ["--range", "A1:M13"], "balance"),
        ("two-matrices.xlsx", ["--range", "A1:M13"], "mend"),
        ("missing-factor-income.csv", [], "mend"),
    ],
)
def test_advised_commands_work_as_printed(cli, name, options, command):
    advised = printed_command(cli("run", SAMS / name, *options).err, command)
    assert cli(*advised).status == 0 and cli("run", advised[-1]).status == 0
    assert command == "balance" or cells_of(tarazu.read_sam(advised[-1])) == cells_of(BASE)


@pytest.mark.parametrize(
    ("cells", "roles", "words"),
    [
        ({"world<c-mill": -20, "eu<c-mill": 20, "c-mill<world": -20, "c-mill<eu": 20}, {"eu": "world"}, "merged"),
        ({"city<government": 9, "c-mill<city": 9, "c-mill<government": -9}, {"city": "government"}, "merged"),
        (
            {"wear<capital": 9, "investment<wear": 9, "household<capital": -9, "investment<household": -9},
            {"wear": "depreciation"},
            "pass payments on",
        ),
        (
            {"labour<government": 4, "household<labour": 4, "c-mill<government": -4, "c-mill<household": 4},
            {},
            "service",
        ),
        ({"world<a-mill": 5, "c-mill<a-mill": -5, "world<c-mill": -5}, {}, "only imported"),
    ],
)
def test_accounts_that_the_model_lacks_are_folded_in_and_gdp_stays(tmp_path, cells, roles, words):
    sam = changed(cells, **{name: type(BASE.roles["world"])(role) for name, role in roles.items()})
    results = assert_runs_smoothly(saved(sam, tmp_path, "sam.xlsx"))
    assert words in " ".join(results.notes)
    assert results.level("gdp", "base", 1) == pytest.approx(200 + cells.get("labour<government", 0))


def test_a_tax_that_every_buyer_pays_alike_acts_as_a_sales_tax(tmp_path):
    """Households alone buy c-bread, so their tax on it can stand in either place."""
    common = {"a<c-bread": 50, "a<c-tool": 50, "labour<a": 60, "capital<a": 40, "household<labour": 60}
    common |= {"household<capital": 40, "direct-tax<household": 10, "government<direct-tax": 10, "government<vat": 10}
    common |= {"c-tool<government": 20, "investment<household": 30, "c-tool<investment": 30}
    found = []
    for name, cells in (
        ("buyer", {"vat<household": 10, "c-bread<household": 50}),
        ("good", {"vat<c-bread": 10, "c-bread<household": 60}),
    ):
        model = tarazu.load(saved(sam_of(common | cells), tmp_path, f"{name}.csv"))
        model.set("factor_supply[labour]", "+20%")
        results = model.solve()
        found.append(
            [results.level(x) for x in ("real_gdp", "gdp", "government_revenue", "equivalent_variation[household]")]
        )
    assert found[0] == pytest.approx(found[1], rel=1e-9)


def test_any_one_odd_cell_runs_or_is_mended_as_advised(cli, tmp_path):
    sam, random = random_sam(3), np.random.default_rng(5)
    for row, column in random.choice(len(sam.accounts), (12, 2)):
        values = sam.values.copy()
        values[[row, column], [column, row]] += 0.4
        done = cli("run", saved(tarazu.Sam(sam.accounts, values, stated_roles=sam.roles), tmp_path, "odd.xlsx"))
        if done.status:
            assert cli(*printed_command(done.err, "mend")).status == 0
            assert cli("run", "mended.xlsx").status == 0


def test_written_gdx_files_read_back_in_gams_own_program(cli, tmp_path):
    gdxdump = Path(pytest.importorskip("gamspy_base").directory) / "gdxdump"

    def dumped(file, symbol):
        done = subprocess.run(
            [gdxdump, file, f"symb={symbol}", "format=csv"], capture_output=True, text=True, check=True
        )
        return [line.replace('"', "").split(",") for line in done.stdout.splitlines()[1:]]

    tarazu.write_sam(BASE, "sam.gdx")
    assert {(row, column): float(value) for row, column, value in dumped("sam.gdx", "SAM")} == cells_of(BASE)
    assert tarazu.read_sam("sam.gdx").roles == BASE.roles
    assert cli("run", IRAN, "--set", "tariff_rate=0", "--out", "out").status == 0
    assert cli("export", "out", "--out", "out.gdx").status == 0
    found = {tuple(row[:-1]): float(row[-1]) for row in dumped("out.gdx", "import_volume")}
    level = tarazu.load_results("out").level("import_volume[c-tradable]", "shock")
    assert found["shock", "c-tradable", "1"] == pytest.approx(level, rel=1e-12)


def test_a_missing_extra_names_its_install_command(cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "gamspy_base", None)
    done = cli("sam", "balance", SAMS / "base.csv", "--out", "sam.gdx")
    assert done.status == 2 and "pip install" in done.err and not Path("sam.gdx").exists()
