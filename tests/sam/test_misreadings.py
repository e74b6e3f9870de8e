"""SAMs and run files that solve, but would give a plausible wrong number."""

from pathlib import Path

import numpy as np
import openpyxl
import pytest

import tarazu
from helpers import IRAN, IRAN_PARAMETERS, read_rows, sam_of, saved, write_run

CELLS = {
    "activity<commodity": 3000,
    "commodity<activity": 1000,
    "labour<activity": 1200,
    "capital<activity": 800,
    "household<labour": 1200,
    "household<capital": 800,
    "stax<commodity": 150,
    "mtax<commodity": 50,
    "government<stax": 150,
    "government<mtax": 50,
    "commodity<government": 200,
    "commodity<household": 1500,
    "investment<household": 500,
    "commodity<investment": 500,
    "world<commodity": 400,
    "commodity<world": 400,
}


def renamed(old, new):
    sam = sam_of(CELLS)
    return tarazu.Sam([new if account == old else account for account in sam.accounts], sam.values)


def notes_of(folder, body, sam=IRAN):
    return " ".join(tarazu.load(write_run(folder, body, sam)).run().notes)


@pytest.mark.parametrize(
    ("old", "name", "role", "is_doubtful"),
    [
        ("stax", "Taxes on products except VAT and import taxes", "sales tax", False),
        ("stax", "Domestic taxes on products excl. import duties", "sales tax", False),
        ("stax", "Non-tariff indirect taxes", "sales tax", False),
        ("stax", "Sales taxes and import duties", "sales tax", True),
        ("stax", "ICMS", "sales tax", True),
        ("mtax", "Taxes on international trade", "tariff", False),
        ("mtax", "مالیات بر تجارت خارجی", "tariff", False),
        ("capital", "Non-labour income", "capital", False),
        ("capital", "درآمد غیر از کار", "capital", False),
        ("capital", "Capital (excl. land)", "capital", False),
        ("capital", "Capital and land", "capital", True),
        ("labour", "Human capital", "labour", False),
    ],
)
def test_a_name_is_read_as_a_whole(old, name, role, is_doubtful):
    found = tarazu.check_sam(renamed(old, name))
    assert (found.roles[name], name in found.roles_from_flows_alone) == (role, is_doubtful)


def test_a_doubtful_role_stays_so_in_written_files_until_it_is_corrected(cli):
    path = saved(renamed("stax", "ICMS"), Path())
    Path("mapping.csv").write_text("account,group\nICMS,levy\n")
    cli("sam", "roles", path, "--out", "roles.csv")
    cli("sam", "balance", path, "--out", "balanced.xlsx")
    cli("sam", "aggregate", path, "mapping.csv", "--out", "merged.xlsx")
    read = [tarazu.read_sam(path, accounts="roles.csv"), *map(tarazu.read_sam, ("balanced.xlsx", "merged.xlsx"))]
    assert [sam.doubtful for sam in read] == [["ICMS"], ["ICMS"], ["levy"]]
    Path("roles.csv").write_bytes(Path("roles.csv").read_bytes().replace(b"ICMS,sales tax", b"ICMS,tariff"))
    assert tarazu.read_sam(path, accounts="roles.csv").doubtful == []


def test_an_edited_table_of_roles_is_kept_when_it_is_written_again(cli):
    Path("roles.csv").write_text("account,role\nfirms,household\n")
    assert "roles-earlier-1.csv" in cli("sam", "roles", IRAN, "--out", "roles.csv").out
    assert read_rows("roles-earlier-1.csv") == [{"account": "firms", "role": "household"}]


def test_balancing_keeps_the_sheets_that_a_run_reads(cli):
    book = openpyxl.load_workbook(saved(sam_of(CELLS), Path(), "own.xlsx"))
    sheets = {
        "Parameters": [("name", "value"), ("armington", 0.5)],
        "Scenarios": [("scenario", "name", "value"), ("cut", "tariff_rate", -0.5)],
    }
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book["Scenarios"]["C2"].number_format = "0%"
    book.save("own.xlsx")
    cli("sam", "balance", "own.xlsx", "--out", "new.xlsx")
    old, new = (tarazu.load(name).run().change("imports") for name in ("own.xlsx", "new.xlsx"))
    assert new == pytest.approx(old)
    assert "Parameters is not in new.csv" in cli("sam", "balance", "own.xlsx", "--out", "new.csv").out


def test_a_subtotal_is_named_and_never_balanced_away(cli, iran):
    at = iran.position("capital") + 1
    values = np.insert(iran.values, at, iran.values[at - 2 : at].sum(axis=0), axis=0)
    values = np.insert(values, at, values[:, at - 2 : at].sum(axis=1), axis=1)
    path = saved(tarazu.Sam([*iran.accounts[:at], "factors", *iran.accounts[at:]], values), Path())
    done = cli("run", path, "--balance")
    assert (done.status, "factors is the sum of labour, capital" in done.err) == (2, True)


def test_balancing_warns_of_gaps_beyond_rounding(iran):
    slips = [iran.with_cell("c-tradable", "households", iran["c-tradable", "households"] + slip) for slip in (2, 9e4)]
    assert ["more than rounding" in "".join(tarazu.balance_sam(sam).notes) for sam in slips] == [False, True]


def test_points_that_separate_thousands_are_not_taken_for_decimals(tmp_path):
    rows = [f"{key.replace('<', ',')},{f'{value:,}'.replace(',', '.')}" for key, value in CELLS.items()]
    (tmp_path / "sam.csv").write_text("\n".join(["row,column,value", *rows, "labour,world,EPS"]))
    with pytest.raises(tarazu.InputError, match='--decimal ","'):
        tarazu.read_sam(tmp_path / "sam.csv")
    assert tarazu.read_sam(tmp_path / "sam.csv", decimal=",").values.sum() == sum(CELLS.values())


def test_multipliers_refuse_a_transposed_sam_and_a_repeated_injection(cli):
    assert "transposed" in cli("sam", "multipliers", IRAN, "--transpose").err
    assert "twice" in cli("sam", "multipliers", IRAN, "--inject", "c-oil=1", "--inject", "c-oil=2").err


@pytest.mark.parametrize(
    ("body", "note"),
    [
        ("[scenarios.base]\nproductivity=1.1\n[scenarios.a]\ncet=3", "does not inherit from it: productivity = 1.1"),
        ("[scenarios.a]\n[scenarios.b]\ncompare_to='a'\n[scenarios.c]\ncet=3", "c is compared with nothing"),
        ("[set]\nyears=2\n[scenarios.a]\ngovernment_closure='direct-tax'", "differ in government_closure"),
        ("[scenarios.a]\nproductivity=[1, 1.1]", "The run ends before productivity"),
        ("[scenarios.a]\ngovernment_consumption=1.1", "government_consumption = 1.1 is a level"),
        ("[scenarios.a]\n'tariff_rate[c-oil]'=5", "a rate of 500%"),
        ("[set]\nyears=2", "Capital shrinks from the start"),
    ],
)
def test_a_likely_slip_in_a_run_file_gets_a_note(tmp_path, body, note):
    assert note in notes_of(tmp_path, body)


def test_a_sound_run_gets_none_of_those_notes(tmp_path):
    body = "[set]\nyears=3\n[scenarios.a]\ntariff_rate='-50%'\nproductivity=[1, 1.1]"
    assert tarazu.load(write_run(tmp_path, body, parameters=IRAN_PARAMETERS)).run().notes == []


def test_a_vat_that_commodities_pay_is_pointed_out_as_a_sales_tax(tmp_path):
    sam = saved(renamed("stax", "VAT"), tmp_path)
    assert "part of sales_tax_rate" in notes_of(tmp_path, "[scenarios.a]\nvalue_added_tax_rate=0.1", sam)


def test_a_path_without_capital_is_pointed_out(tmp_path):
    assert "role capital" in notes_of(tmp_path, "[set]\nyears=2", saved(renamed("capital", "land"), tmp_path))


def test_a_shock_to_what_a_target_holds_is_refused(tmp_path):
    body = "[scenarios.a]\nexchange_rate=1.1\ntargets=[{hold='exchange_rate', free='foreign_saving'}]"
    with pytest.raises(tarazu.InputError, match="shocked, and also held"):
        notes_of(tmp_path, body)


def with_scenarios(folder, rows, merged=None):
    book = openpyxl.load_workbook(IRAN)
    sheet = book.create_sheet("Scenarios")
    for row in rows:
        sheet.append(row)
    if merged:
        sheet.merge_cells(merged)
    book.save(folder / "sam.xlsx")
    return tarazu.load(folder / "sam.xlsx", parameters=IRAN_PARAMETERS, set={"years": 4})


@pytest.mark.parametrize("cut", ["(50%)", "50%-", "۵۰٪-", "-٪۵۰", "٪۵۰-"])
def test_a_negative_percentage_is_a_cut_however_it_is_typed(tmp_path, cut):
    found = with_scenarios(tmp_path, [("scenario", "name", "value"), ("a", "tariff_rate", cut)]).run()
    assert found.level("tariff_rate[c-tradable]") == pytest.approx(found.level("tariff_rate[c-tradable]", "base") / 2)


def test_merged_cells_and_other_headings_count_in_a_scenarios_sheet(tmp_path):
    rows = [("scenario", "name", "commodity", "value", "Start year", "owner")]
    rows += [("a", "world_import_price", "c-tradable", 1.1, 1382, "budget office"), (None, "cet", None, 3)]
    found = with_scenarios(tmp_path, rows, "E2:E3").run()
    assert found.path("cet[c-tradable]").tolist() == [2, 2, 3, 3]
    assert found.level("world_import_price").tolist() == [1.1, 1]
    assert "not read: owner" in found.notes[0]


@pytest.mark.parametrize(
    ("heading", "row", "message"),
    [
        ("form", ("cet", 3, 1382), "numbers in the column form"),
        ("from", ("cet", 3, "1381-1382"), "cell D2 holds 1381-1382"),
        ("from", ("labour_growth", "-1%"), "could be the new labour_growth"),
    ],
)
def test_what_a_scenarios_sheet_leaves_open_is_refused(tmp_path, heading, row, message):
    with pytest.raises(tarazu.InputError, match=message):
        with_scenarios(tmp_path, [("scenario", "name", "value", heading), ("a", *row)])


@pytest.mark.parametrize(
    ("spells", "path"),
    [
        ("{value=1.3, from=4}, {value=1.1, from=2}", [1, 1.1, 1.1, 1.3]),
        ("{value=1.2}, {value=1.5, from=2, phase_in=3}", [1.2, 1.3, 1.4, 1.5]),
    ],
)
def test_a_later_spell_takes_over_from_the_value_in_force(tmp_path, spells, path):
    found = tarazu.load(write_run(tmp_path, f"[set]\nyears=4\n[scenarios.a]\nproductivity=[{spells}]")).run()
    assert found.path("productivity[a-tradable]").tolist() == pytest.approx(path)


def test_merging_an_activity_with_its_commodity_is_pointed_out(iran):
    merged = tarazu.aggregate_sam(iran, {"a-tradable": "tradable", "c-tradable": "tradable"})
    assert "its own output of 639,861.2" in " ".join(merged.origin.notes)


def test_a_tax_on_the_states_own_oil_is_pointed_out(tmp_path):
    run = write_run(tmp_path, "[scenarios.a]\n'export_tax_rate[c-oil]'=0.2", parameters=IRAN_PARAMETERS)
    assert "also falls on oil" in tarazu.load(run).run().notes[0]
