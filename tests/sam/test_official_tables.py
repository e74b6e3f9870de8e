"""No table is misread in silence: it is read exactly, or refused with a layout that settles it."""

import shlex

import openpyxl
import pytest

import tarazu
from helpers import CASES, assert_runs_smoothly, outside, printed_command, write_sheets
from random_tables import LANGUAGES, random_table
from sam.test_building import PLAIN
from tarazu.sam.build import build_from_tables
from tarazu.sam.build.sources import BuildOptions

TABLES = CASES / "official"


def figures(path, **options):
    built = build_from_tables(BuildOptions(path, **options))
    found = {name: value for approach in built.gdp for name, value in approach.parts.items()}
    found["GDP"] = tarazu.check_sam(built.sam).gdp["spending"]
    return found | {"activities": built.sam.having({"activity"}).sum()}


def assert_has(found, expected, within=1e-6):
    assert {name: found[name] for name in expected} == pytest.approx(expected, abs=within)


def correct(path, kinds):
    """Edits a layout as an analyst would. `kinds` is by heading, or else by what the row is about."""
    book = openpyxl.load_workbook(path)
    for what, heading, kind, *_ in book["Layout"].iter_rows(min_row=4):
        kind.value = kinds.get(heading.value, kinds.get(what.value, kind.value))
    book.save(path)


def renamed(rows, names):
    return [[names.get(cell, cell) for cell in row] for row in rows]


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("clean-io.csv", {"GDP": 529}),
        ("taxes-on-production-and-imports.csv", {"GDP": 529, "Other net taxes on production": 22}),
        ("state-investment.csv", {"Government consumption": 94, "Investment": 125}),
        ("small-imports-in-use-table.xlsx", {"Less imports": -7, "Change in stocks": 0}),
        ("imports-in-use-table.xlsx", {"Less imports": -138}),
        ("taxes-paid-abroad.csv", {"GDP": 552, "Less imports": -151}),
        ("industry-named-like-a-total.xlsx", {"GDP": 5298, "activities": 4}),
        ("head-count-as-wages.csv", {"GDP": 52900, "Wages": 31700}),
        ("re-exports-and-export-tax.csv", {"GDP": 614}),
        ("make-industries-down.xlsx", {"GDP": 667}),
        ("no-surplus-row.csv", {"Surplus and mixed income": 212}),
        ("imported-only-product.csv", {"GDP": 504}),
        ("oecd-short-codes.csv", {"GDP": 552}),
        ("tourist-columns.csv", {"Household consumption": 343, "Exports": 141}),
    ],
)
def test_a_table_that_once_misled_is_read_and_runs(cli, name, expected):
    assert_has(figures(TABLES / name), expected)
    built = cli("sam", "build", TABLES / name, "--out", "sam.xlsx")
    assert built.status == 0 and "merged" not in built.out
    assert tarazu.load("sam.xlsx").solve().level("gdp", "base") == pytest.approx(figures(TABLES / name)["GDP"])


def test_the_use_table_that_fits_is_chosen_from_another_file():
    assert_has(figures(TABLES / "two-files-supply.xlsx", use=TABLES / "two-files-use.xlsx"), {"GDP": 529})


def test_random_economies_in_random_layouts_are_read_exactly_or_refused(tmp_path):
    for seed in range(40):
        table = random_table(seed)
        try:
            found = figures(write_sheets(tmp_path / "t.xlsx", table.sheets))
        except tarazu.InputError:
            assert "Item Q" in str(table.sheets), f"seed {seed} has no unknown heading, and was refused"
        else:
            assert_has(found, table.figures | {"activities": table.activities}, table.rounding + 1e-5)


def test_a_mistyped_cell_in_a_random_table_is_refused(tmp_path):
    for seed in range(100, 105):
        table = random_table(seed)
        wages = next(
            row
            for row in table.sheets["Table"]
            if any(words["wages"] in row for words in LANGUAGES) or "Item Q" in row[:2]
        )
        wages[3] = 99999
        with pytest.raises(tarazu.InputError):
            figures(write_sheets(tmp_path / "t.xlsx", table.sheets))


def test_the_reading_is_printed_and_kept_on_sheets(cli):
    printed = cli("sam", "build", TABLES / "head-count-as-wages.csv", "--out", "sam.xlsx").out
    lines = [line.split() for line in printed.splitlines()]
    assert "row 14 Asalariados skip 1,740 the table adds up without it".split() in lines
    assert all(["GDP", "by", way, "52,900.0"] in lines for way in ("production", "income", "spending"))
    book = openpyxl.load_workbook("sam.xlsx")
    kinds = {(row[0], row[5]): row[2] for row in book["Layout"].iter_rows(min_row=4, values_only=True)}
    assert len(kinds) == 1 + 8 + 13 and (kinds["row", "6"], kinds["column", "I"]) == ("labour", "imports")
    assert ("GDP by income", 52900) in [row[:2] for row in book["GDP"].values]
    correct("sam.xlsx", {"Government consumption": "investment"})
    assert cli(*printed_command(printed, "build")).status == 0
    assert_has(figures(TABLES / "head-count-as-wages.csv", layout="sam.xlsx"), {"Investment": 18300})


def test_a_table_in_an_unknown_language_is_settled_by_its_layout(cli, tmp_path):
    kinds = dict(
        zip(
            [*PLAIN[0][4:], *(row[0] for row in PLAIN[4:])],
            "household government investment exports imports product-tax labour capital".split(),
        )
    )
    unknown = {name: f"Kipengele {letter}" for name, letter in zip(kinds, "abcdefgh")}
    write_sheets(tmp_path / "my table.xlsx", {"IO": renamed(PLAIN, unknown)})
    refused = cli("sam", "build", "my table.xlsx", "--out", "new.xlsx")
    assert refused.status == 2 and not (tmp_path / "new.xlsx").exists()
    correct("my table-layout.xlsx", {unknown[name]: kind for name, kind in kinds.items()})
    assert cli(*printed_command(refused.err, "build")).status == 0
    assert tarazu.check_sam(tarazu.read_sam("new.xlsx")).gdp["income"] == pytest.approx(238)
    assert tarazu.build_sam("my table.xlsx", layout="my table-layout.xlsx")["labour", "a-farming"] == 38
    assert "my table-layout-2.xlsx" in cli("sam", "build", "my table.xlsx").err


def test_a_gap_is_refused_unless_the_layout_accepts_it(cli, tmp_path):
    rows = [[cell * 100 if isinstance(cell, int) else cell for cell in row] for row in PLAIN]
    rows[1][4] += 150
    refused = cli("sam", "build", write_sheets(tmp_path / "t.xlsx", {"IO": rows}))
    assert refused.status == 2 and "most for Farming (-150" in refused.err
    correct("t-layout.xlsx", {"gaps": "accept"})
    assert "As the layout asks" in cli(*printed_command(refused.err, "build")).out
    assert tarazu.read_sam("t-sam.xlsx")["c-farming", "stocks"] == -150


def test_printed_value_added_settles_a_heading_or_refuses_the_table(tmp_path):
    rows = [*PLAIN[:-1], ["Import and output charges", 3, 5, 1], ["Operating surplus", 27, 50, 9]]
    path = write_sheets(tmp_path / "t.xlsx", {"IO": [*rows, ["Value added", 68, 110, 40]]})
    assert_has(figures(path), {"GDP": 238, "Other net taxes on production": 9})
    mistyped = [PLAIN[0], ["Farming", 19, *PLAIN[1][2:]], *PLAIN[2:4], ["Total", 30, 85, 10], *PLAIN[4:]]
    with pytest.raises(tarazu.InputError, match=r'"Total" is 30 for Farming, but .* adds up to 39'):
        figures(write_sheets(path, {"IO": mistyped}))
    with pytest.raises(tarazu.InputError, match=r'"Value added" is 130.0 for Capital goods, but .* adds up to 110'):
        figures(write_sheets(path, {"IO": [*PLAIN, ["Value added", 68, 130, 40]]}))


def test_duties_that_exceed_imports_are_asked_about(tmp_path):
    path = write_sheets(tmp_path / "t.xlsx", {"IO": renamed(PLAIN, {"Imports": "Duty-free imports"})})
    with pytest.raises(tarazu.InputError, match='not clear what "Duty-free imports" is'):
        figures(path)
    assert_has(figures(path, columns={"Duty-free imports": "imports"}), {"GDP": 238})


def test_several_economies_in_one_file_need_a_choice(cli, tmp_path):
    twice = [[cell * 2 if isinstance(cell, int) else cell for cell in row] for row in PLAIN]
    refused = cli("sam", "build", write_sheets(tmp_path / "t.xlsx", {"North": PLAIN, "South coast": twice}))
    commands = [shlex.split(line.split("run: tarazu ")[1]) for line in refused.err.splitlines() if "run: " in line]
    assert refused.status == 2 and len(commands) == 2
    for command in commands:
        assert "GDP at market prices: 238" in cli(*command, "--out", "sam.xlsx").out
    with pytest.raises(tarazu.InputError, match="names other tables than --sheet"):
        figures("t.xlsx", layout="t-layout.xlsx", sheet="South coast")


def test_an_option_about_a_table_that_was_not_read_is_refused(tmp_path):
    path = write_sheets(
        tmp_path / "t.xlsx", {"IO": PLAIN, "Prices": [["", "Old", "New"], ["Oil", 5, 7], ["Gas", 4, 9]]}
    )
    with pytest.raises(tarazu.InputError, match="--row Oil: this is not in the tables that were read"):
        figures(path, rows={"Oil": "skip"})


def test_a_typed_layout_names_ranges_in_several_files(tmp_path):
    write_sheets(tmp_path / "a.xlsx", {"Both": [[*row, *[None] * (10 - len(row)), *row] for row in PLAIN[:5]]})
    write_sheets(tmp_path / "b.xlsx", {"Incomes": [PLAIN[0][:4], *PLAIN[5:]]})
    layout = "what,kind,heading,at,sheet,file\ntable,use,,L2:S5,Both,\ntable,use,,A1:D3,,b.xlsx\n"
    (tmp_path / "layout.csv").write_text(layout + "column,stocks,,Q,,\ncolumn,stocks,Government,,,\n")
    assert_has(figures(tmp_path / "a.xlsx", layout=tmp_path / "layout.csv"), {"GDP": 238, "Change in stocks": 103})


@pytest.mark.parametrize(
    ("options", "complaint"),
    [
        ({"columns": {"Exports": "skip"}}, 'adds up if "Exports" has the kind exports, and not skip'),
        ({"columns": {"Exports": "labour"}}, "a column cannot be of the kind labour"),
        ({"rows": {"Wagez": "labour"}}, "the table has no such row"),
        ({"year": 2019}, "no sheet has 2019"),
        ({"use": "Nowhere"}, "has no sheet Nowhere"),
    ],
)
def test_no_option_is_ignored(tmp_path, options, complaint):
    with pytest.raises(tarazu.InputError, match=complaint):
        tarazu.build_sam(write_sheets(tmp_path / "t.xlsx", {"IO": PLAIN}), **options)


@pytest.mark.parametrize(
    ("name", "options", "gdp", "part"),
    [
        ("australia_io_2022.csv", [], 2_333_221, "Government consumption 513,757.0"),
        ("eurostat_manual_io.csv", [], 1_801_300, "Less imports -385,100.0"),
        ("hormozgan_supply_use.xlsx", [], 1_436_051_298, "Less imports -1,352,762,126.4"),
        ("china_provinces_io_2007.xls", ["--sheet", "BEJ"], 95_794_159.9, "Activities: 42."),
        ("usa_make.xlsx", ["--year", "2017", "--use", "usa_use.xlsx"], 19_519_424, "Investment 3,995,291.0"),
        ("brazil_supply_2019.xls", ["--use", "brazil_use_2019.xls"], 7_389_131, "Wages 3,217,680.0"),
        ("croatia_2010.xlsx", [], 328_040_520, "Activities: 65."),
    ],
)
def test_published_tables_give_their_figures_and_run_ten_years(cli, name, options, gdp, part):
    options = [outside(option) if ".xls" in option else option for option in options]
    assert part in " ".join(cli("sam", "build", outside(name), *options, "--out", "sam.xlsx").out.split())
    assert assert_runs_smoothly("sam.xlsx").level("gdp", "base", 1) == pytest.approx(gdp, rel=1e-6)
