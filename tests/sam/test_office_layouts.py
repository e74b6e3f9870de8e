"""One made-up economy in the manner of several statistical offices. Its GDP is 552, and its imports are 138."""

import numpy as np
import pytest

from helpers import write_sheets
from tarazu.sam.build import build_from_tables
from tarazu.sam.build.sources import BuildOptions

NAMES = ["Farming", "Factories", "Services"]
FLOWS = np.array([[12, 45, 6], [21, 88, 37], [9, 52, 64]])
HOUSEHOLDS, GOVERNMENT, INVESTMENT, EXPORTS = np.array([[58, 131, 172], [0, 11, 83], [4, 67, 18], [27, 74, 22]])
FINAL = np.column_stack([HOUSEHOLDS, GOVERNMENT, INVESTMENT, EXPORTS])
USES = np.hstack([FLOWS, FINAL])
IMPORTED = np.array([[1, 7, 0, 5, 0, 0, 0], [4, 33, 9, 36, 2, 25, 0], [0, 5, 4, 7, 0, 0, 0]])
IMPORTS, OUTPUT = IMPORTED.sum(axis=1), np.array([139, 320, 404])
TAXES = np.array([2, 7, 5, 20, 0, 3, 0])
WAGES, SURPLUS = np.array([58, 81, 178]), np.array([37, 47, 114])
FINAL_NAMES = ["Households", "Government", "Gross fixed capital formation", "Exports"]
COSTS = [["Taxes less subsidies on products", *TAXES], ["Compensation of employees", *WAGES], ["Surplus", *SURPLUS]]


def rows(names, *columns):
    return [[*np.atleast_1d(name), *line] for name, line in zip(names, np.column_stack(columns))]


def oecd_home_and_imported():
    codes = ["01T03", "10T33", "45T98"]
    return [
        ["", *(f"D{code}" for code in codes), "HFCE", "GGFC", "GFCF", "EXPO", "IMPO"],
        *rows([f"DOM_{code}" for code in codes], USES - IMPORTED, [0, 0, 0]),
        *rows([f"IMP_{code}" for code in codes], IMPORTED, -IMPORTS),
        ["TXS_INT_FNL", *TAXES, 0],
        ["TTL_INT_FNL", *(USES.sum(axis=0) + TAXES), -138],
        ["VALU", *(WAGES + SURPLUS)],
        ["OUTPUT", *OUTPUT],
    ]


def imports_on_a_sheet_of_their_own(has_row=True):
    head, row = ["", *NAMES, *FINAL_NAMES], ["Use of imported products", *IMPORTED.sum(axis=0)]
    home = [head, *rows(NAMES, USES - IMPORTED), *([row] if has_row else []), *COSTS]
    return {"Domestic": home, "Imports": [head, *rows(NAMES, IMPORTED), ["Total imports", *IMPORTED.sum(axis=0)]]}


def no_make_table_and_final_demand_apart():
    made, margins, taxes = OUTPUT + np.array([-9, -11, 20]), np.array([8, 30, -38]), np.array([3, 25, 9])
    households = HOUSEHOLDS + (made - OUTPUT) + margins + taxes
    flows = FLOWS + np.array([[0, 0, 0], TAXES[:3], [0, 0, 0]])
    households[1] -= TAXES[:3].sum()
    coded = list(zip(["01", "10", "45"], NAMES))
    head = ["", "Product", "Total domestic output of products at basic prices", "Total imports of goods and services"]
    head += ["Distributors' trading margins", "Taxes less subsidies on products", "Total supply of products"]
    return {
        "Table 1 - Supply 2019": [head, *rows(coded, made, IMPORTS, margins, taxes, made + IMPORTS + margins + taxes)],
        "Table 2 - Int Con 2019": [
            ["", "", "01", "10", "45"],
            ["", "Product", *NAMES, "Total intermediate demand"],
            *rows(coded, flows, flows.sum(axis=1)),
            *(["", *row] for row in COSTS[1:]),
            ["", "Total output at basic prices", *OUTPUT],
        ],
        "Table 2 - Final Demand 2019": [["", "Product", *FINAL_NAMES], *rows(coded, households, FINAL[:, 1:])],
    }


def japanese():
    names, duties = ["農林漁業", "製造業", "サービス"], np.array([3, 20, 0])
    head = ["内生部門計", "民間消費支出", "一般政府消費支出", "国内総固定資本形成（公的）", "輸出計", "（控除）輸入"]
    head += ["（控除）関税", "（控除）輸入計", "国内生産額"]
    columns = FLOWS, FLOWS.sum(axis=1), HOUSEHOLDS + duties, FINAL[:, 1:], -IMPORTS, -duties, -IMPORTS - duties, OUTPUT
    return [
        ["", "", "01", "11", "61", 70, 72, 73, 74, 81, 84, 85, 87, 97],
        ["", "", *names, *head],
        *rows(list(zip(["01", "11", "61"], names)), *columns),
        [70, "内生部門計", *FLOWS.sum(axis=0)],
        [91, "雇用者所得", *WAGES],
        [92, "営業余剰", *SURPLUS],
        [94, "間接税（関税・輸入品商品税を除く。）", *(TAXES[:3] + 1)],
        [95, "（控除）経常補助金", -1, -1, -1],
        [96, "粗付加価値部門計", *(OUTPUT - FLOWS.sum(axis=0))],
        [97, "国内生産額", *OUTPUT],
    ]


def numbered_sectors():
    return [
        ["", "", "", "Rs lakh"],
        ["No.", "Sector", 1, 2, 3, "IIUSE", "PFCE", "GFCE", "GFCF", "EXP.", "Less IMP.", "TOTAL"],
        *rows(list(zip([1, 2, 3], NAMES)), FLOWS, FLOWS.sum(axis=1), FINAL, IMPORTS, OUTPUT),
        ["", "NIT", *TAXES[:3], 14, *TAXES[3:]],
        ["", "GVA", *(WAGES + SURPLUS)],
    ]


def row_numbers_at_both_edges_and_a_column_of_shares():
    body = [[*row, *[None] * (9 - len(row))] for row in [*rows(NAMES, USES, -IMPORTS), *COSTS]]
    head = ["Nr.", "", *NAMES, *FINAL_NAMES, "Imports", "Change on last year", "Nr."]
    return [head, *([at, *row, 1.5 * at, at] for at, row in enumerate(body, 1))]


def purposes_and_assets_under_unmerged_headings():
    return [
        ["", "Industries", "", "", "Household consumption", "", "", "", "Gross fixed capital formation", "", "", ""],
        [
            "",
            *NAMES,
            "Food",
            "Cars",
            "Health",
            "Government consumption",
            "Business",
            "Government",
            "Exports",
            "Imports",
        ],
        *rows(NAMES, FLOWS, np.diag(HOUSEHOLDS), GOVERNMENT, INVESTMENT - 2, [2, 2, 2], EXPORTS, IMPORTS),
        [COSTS[0][0], *TAXES[:3], 2, 11, 7, 0, 3],
        *COSTS[1:],
    ]


def a_list_of_cells():
    table = [["", *NAMES, "P3_S14", "P3_S13", "P51G", "P6", "P7"], *rows(NAMES, USES, IMPORTS), *COSTS]
    cells = [(column, row[0], value) for row in table[1:] for column, value in zip(table[0][1:], row[1:])]
    lines = [["MIO_EUR", column, row, 2015, value] for column, row, value in cells]
    return [["unit", "induse", "prod_na", "TIME_PERIOD", "OBS_VALUE"], *lines]


def stacked_under_one_another():
    supply = [["Supply"], ["", *NAMES, "Imports"], *rows(NAMES, np.diag(OUTPUT), IMPORTS)]
    return [*supply, [], ["Use"], ["", *NAMES, *FINAL_NAMES], *rows(NAMES, USES), *COSTS]


def unknown_imports_and_surplus():
    head = ["", *NAMES, *FINAL_NAMES, "Uagizaji"]
    return [head, *rows(NAMES, USES, -IMPORTS), *COSTS[:2], ["Ziada", *SURPLUS]]


def typed_from_right_to_left():
    table = [["", *NAMES, *FINAL_NAMES, "Imports"], *rows(NAMES, USES, IMPORTS), *COSTS]
    return [[*row, *[None] * (9 - len(row))][::-1] for row in table]


def net_exports_and_ratios_beside_the_flows():
    head = ["", *NAMES, *FINAL_NAMES[:3], "Imports", "Net exports", "Exports", "Investment rate"]
    return [head, *rows(NAMES, USES[:, :-1], IMPORTS, EXPORTS - IMPORTS, EXPORTS, INVESTMENT / 1e6), *COSTS]


def far_from_the_corner():
    return [[], [], *([*[None] * 11, *row] for row in stacked_under_one_another())]


def plain(cell):
    return cell.item() if isinstance(cell, np.generic) else cell


@pytest.mark.parametrize(
    "layout",
    [
        oecd_home_and_imported,
        imports_on_a_sheet_of_their_own,
        lambda: imports_on_a_sheet_of_their_own(has_row=False),
        no_make_table_and_final_demand_apart,
        japanese,
        numbered_sectors,
        row_numbers_at_both_edges_and_a_column_of_shares,
        purposes_and_assets_under_unmerged_headings,
        a_list_of_cells,
        stacked_under_one_another,
        unknown_imports_and_surplus,
        typed_from_right_to_left,
        far_from_the_corner,
        net_exports_and_ratios_beside_the_flows,
    ],
)
def test_a_table_is_read_unaided_and_its_layout_gives_the_same_sam(cli, tmp_path, layout):
    sheets = layout() if isinstance(layout(), dict) else {"Table": layout()}
    path = write_sheets(tmp_path / "t.xlsx", {name: [list(map(plain, row)) for row in sheets[name]] for name in sheets})
    built = build_from_tables(BuildOptions(path))
    assert [approach.total for approach in built.gdp] == pytest.approx([552] * 3)
    spending = built.gdp[2].parts
    assert (spending["Government consumption"], spending["Exports"], spending["Less imports"]) == (94, 123, -138)
    assert [built.sam.having({role}).sum() for role in ("activity", "commodity", "household")] == [3, 3, 1]

    assert cli("sam", "build", path, "--out", "sam.xlsx").status == 0
    again = build_from_tables(BuildOptions(path, layout="sam.xlsx")).sam
    assert again.accounts == built.sam.accounts and again.values == pytest.approx(built.sam.values)
