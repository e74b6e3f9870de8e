"""The sheet Scenarios, as people fill it in."""

import openpyxl
import pytest

import tarazu
from helpers import IRAN, IRAN_PARAMETERS, write_run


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
