"""SAMs from input-output tables and from supply and use tables, laid out as different offices do."""

import pytest

import tarazu
from helpers import assert_runs_smoothly, outside, write_sheets

PLAIN = [
    [
        "",
        "Farming",
        "Capital goods",
        "Government services",
        "Households",
        "Government",
        "Investment",
        "Exports",
        "Imports",
    ],
    ["Farming", 10, 30, 2, 45, 0, 0, 20, 7],
    ["Capital goods", 20, 50, 8, 85, 0, 60, 27, 50],
    ["Government services", 0, 5, 0, 5, 40, 0, 0, 0],
    ["Taxes less subsidies on products", 2, 5, 0, 10, 0, 3, 0, 0],
    ["Compensation of employees", 38, 55, 30],
    ["Operating surplus", 30, 55, 10],
]
GDP = 238


def built(tmp_path, rows, **options):
    return tarazu.build_sam(
        write_sheets(tmp_path / "table.xlsx", rows if isinstance(rows, dict) else {"IO": rows}), **options
    )


def assert_is_the_plain_economy(sam):
    found = tarazu.check_sam(sam)
    assert found.balanced and list(found.gdp.values()) == pytest.approx([GDP] * 3)
    assert sam.receipts[sam.having({"activity"})].tolist() == [100, 200, 50]
    assert [sam.receipts[sam.position(name)] for name in ("labour", "capital", "world")] == [123, 95, 57]


def with_negative_imports_and_totals():
    head = ["", *PLAIN[0][1:4], "Intermediate", *PLAIN[0][4:6], "Final consumption", *PLAIN[0][6:], "Total output"]
    rows = [[r[0], *r[1:4], sum(r[1:4]), *r[4:6], sum(r[4:6]), *r[6:8], -r[8], sum(r[1:8]) - r[8]] for r in PLAIN[1:5]]
    rest = [[*row, sum(row[1:])] for row in [*PLAIN[5:], ["Gross value added", 68, 110, 40], ["Output", 100, 200, 50]]]
    return [
        ["Input-output table, million euro"],
        [],
        head,
        *rows,
        *rest,
        ["Employment (persons)", 7, 9, 4],
        ["Source: us"],
    ]


def with_codes_and_a_row_of_imports():
    codes = ["", "", "A01", "C28", "O84", "P3_S14", "P3_S13", "P51G", "P6"]
    rows = [
        [code, *row[:8]] for code, row in zip(["CPA_A01", "CPA_C28", "CPA_O84", "D21X31", "D1", "B2A3G"], PLAIN[1:])
    ]
    parts = [["D11", "Wages and salaries", 30, 50, 25]]
    return [codes, *rows[:5], *parts, rows[5], ["P1", "Output", 100, 200, 50], ["P7", "Imports", 7, 50, 0]]


def with_a_block_of_imports():
    home = [["Home farming", 10, 23, 2, 45, 0, 0, 20], ["Home goods", 20, 30, 8, 85, 0, 30, 27], PLAIN[3][:8]]
    abroad = [["Foreign farming", 0, 7, 0, 0], ["Foreign goods", 0, 20, 0, 0, 0, 30], ["Foreign services", 0, 0]]
    return [PLAIN[0][:8], *home, *abroad, *(row[:8] for row in PLAIN[4:])]


def in_persian():
    head = ["", "کشاورزی", "صنعت", "خدمات", "مصرف خانوارها", "مصرف دولت", "تشکیل سرمایه ثابت", "صادرات", "واردات"]
    names = [*head[1:4], "خالص مالیات بر محصولات", "جبران خدمات کارکنان", "مازاد عملیاتی"]
    return [head, ["", *range(1, 9)], *([name, *row[1:]] for name, row in zip(names, PLAIN[1:]))]


@pytest.mark.parametrize(
    "rows",
    [
        PLAIN,
        with_negative_imports_and_totals(),
        with_codes_and_a_row_of_imports(),
        with_a_block_of_imports(),
        in_persian(),
    ],
)
def test_one_economy_in_many_layouts_gives_one_sam(tmp_path, rows):
    assert_is_the_plain_economy(built(tmp_path, rows))


def test_supply_and_use_tables_with_margins(tmp_path):
    supply = [
        ["", "Farms", "Shops", "Output", "Imports", "Trade margins", "Taxes on products", "Total supply"],
        ["Food", 90, 5, 95, 20, 15, 10, 140],
        ["Trade", 10, 45, 55, 0, -15, 0, 40],
    ]
    use = [
        ["", "Farms", "Shops", "Households", "NPISH", "Government", "Gross fixed capital formation", "Exports"],
        ["Food", 20, 10, 70, 2, 3, 15, 20],
        ["Trade", 10, 5, 15, 0, 10, 0, 0],
        ["Compensation of employees", 40, 20],
        ["Other taxes on production", 3, 1],
        ["Subsidies on production", 2, 0],
        ["Gross operating surplus", 29, 14],
    ]
    sam = built(tmp_path, {"Supply": supply, "Use": use})
    assert (sam["margins", "c-food"], sam["c-trade", "margins"], sam["a-shops", "c-food"]) == (15, 15, 5)
    assert (sam["c-food", "households"], sam["production-tax", "a-farms"]) == (72, 1)
    assert tarazu.check_sam(sam).gdp["spending"] == pytest.approx(115)


def test_an_unclear_heading_is_asked_about_and_an_option_settles_it(cli, tmp_path):
    path = write_sheets(
        tmp_path / "io.xlsx", {"IO": [[cell if cell != "Investment" else "F3" for cell in PLAIN[0]], *PLAIN[1:]]}
    )
    refused = cli("sam", "build", path)
    assert refused.status == 2 and 'cell G1: it is not clear what "F3" is. Add --column "F3=KIND"' in refused.err
    assert cli("sam", "build", path, "--column", "F3=investment").status == 0
    assert_is_the_plain_economy(tarazu.read_sam("io-sam.xlsx"))
    assert "built with assumptions" in " ".join(assert_runs_smoothly("io-sam.xlsx").notes)


def test_national_accounts_replace_the_defaults(tmp_path):
    figures = [["name", "index", "value"], ["direct_tax", None, 25], ["state_share", "Farming", "50%"]]
    figures += [["capital_share", "world", 0.1], ["from_abroad", "households", 4], ["government_saving", None, 12]]
    sam = built(tmp_path, {"IO": PLAIN, "National accounts": figures})
    assert sam.is_balanced
    cells = [("direct-tax", "households"), ("government", "capital"), ("world", "capital"), ("households", "world")]
    assert [sam[cell] for cell in [*cells, ("investment", "government")]] == pytest.approx([25, 15, 9.5, 4, 12])
    assert sam["households", "government"] == pytest.approx(20 + 25 + 15 - 40 - 12)


def test_faults_in_the_national_accounts_come_all_at_once(tmp_path):
    figures = [
        ["name", "index", "value"],
        ["direct_taxe", None, 25],
        ["capital_share", "government", 30],
        ["to_abroad", "x", 1],
    ]
    with pytest.raises(tarazu.InputError, match=r"(?s)A2.*Did you mean direct_tax.*C3: a share.*A4.*no account 'x'"):
        built(tmp_path, {"IO": PLAIN, "National accounts": figures})


def test_each_changed_cell_is_listed_and_survives_aggregation(cli, tmp_path):
    rows = [list(row) for row in PLAIN]
    rows[3][4:6] = [-1, 46.2]
    tarazu.write_sam(tarazu.aggregate_sam(built(tmp_path, rows), {"c-farming": "c-crops"}), "small.xlsx")
    changes = {(*one.cell, round(one.change, 6)) for one in tarazu.read_sam("small.xlsx").assumptions if one.cell}
    good = "c-government-services"
    assert changes == {(good, "households", 1), (good, "stocks", -1), (good, "stocks", -0.2)}


def test_a_table_that_does_not_add_up_is_refused_by_product(tmp_path):
    rows = [list(row) for row in PLAIN]
    rows[2][4] = 850
    with pytest.raises(tarazu.InputError, match=r"differ by .* most for Capital goods \(-765"):
        built(tmp_path, rows)


def test_a_decile_that_happens_to_look_like_a_government_follows_the_other_deciles():
    sam = tarazu.build_sam(outside("iran_io_1395.csv"))
    merged = {account: "government" for account, role in sam.roles.items() if "tax" in role}
    sam = tarazu.aggregate_sam(sam, merged | {"government": "government", "investment": "s-i", "stocks": "s-i"})
    assert tarazu.Sam(sam.accounts, sam.values).roles["urban4"] == "household"
