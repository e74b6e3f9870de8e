"""A planning ministry's job in one workbook, for tests and benchmarks. Every entry is as an analyst would type it."""

import openpyxl

KENYA = "002_IFPRI_SAM_KEN_2019_SAM.csv"
KENYAN_CROPS = "amaiz, arice, aocer, apuls, aoils, aroot, avege, asugr, atoba, acott, afrui, acoff, aocrp"
_HEADINGS_ROW = 3


def fill_in(path, base_year=2019, crops=KENYAN_CROPS, towns="hhd-u*", villages="hhd-r*"):
    """Edits a workbook that `tarazu new` wrote: a baseline of 16 years, lower yields, and irrigation on a loan."""
    book = openpyxl.load_workbook(path)
    _set(book["Settings"], title="Does irrigation pay, if crop yields fall?")
    _set(book["Parameters"], base_year=base_year, years=17, public_debt="60% of GDP", discount_rate="8%")
    _replace_rows(book["Groups"], {"group": "crops", "accounts": crops})
    _replace_rows(
        book["Baseline"],
        {"name": "real_gdp", "value": "5% a year", "free": "productivity"},
        {"name": "population_growth", "index": towns, "value": "4% a year"},
        {"name": "population_growth", "index": villages, "value": "1% a year"},
        {"name": "closing_debt_to_gdp", "value": "60% of GDP", "free": "direct_tax_shift"},
    )
    building = {"from": base_year + 7, "to": base_year + 9}
    _replace_rows(
        book["Scenarios"],
        {"scenario": "dry", "label": "Crop yields fall"},
        {"name": "productivity", "index": "crops", "value": "-10%", "from": base_year + 6},
        {"scenario": "irrigation", "label": "Irrigation on a foreign loan", "extends": "dry"},
        {"name": "directed_investment", "index": "crops", "value": "0.5% of GDP"} | building,
        {"name": "foreign_loan", "value": "0.5% of GDP"} | building,
        {"name": "directed_public_share", "value": 1},
    )
    _replace_rows(book["Targets"])
    book.save(path)
    return path


def _set(sheet, **values):
    """Types each value beside its name."""
    column = _columns(sheet)["value"]
    rows = {cell.value: cell.row for cell in sheet["A"]}
    for name, value in values.items():
        sheet.cell(rows[name], column, value)


def _replace_rows(sheet, *rows):
    """Clears the examples, and types these rows, each given by its headings."""
    sheet.delete_rows(_HEADINGS_ROW + 1, sheet.max_row)
    columns = _columns(sheet)
    for number, row in enumerate(rows, _HEADINGS_ROW + 1):
        for heading, value in row.items():
            sheet.cell(number, columns[heading], value)


def _columns(sheet):
    return {cell.value: cell.column for cell in sheet[_HEADINGS_ROW]}
