"""The sheets that a run reads: their names, and each column's heading with its other accepted spellings."""

from dataclasses import dataclass

from tarazu.scenarios.parsing import SCENARIO_KEYS
from tarazu.tables.records import Columns

_ASSIGNMENT = {"name": ("parameter", "variable", "shock", "setting", "key", "نام", "پارامتر"), "value": ("مقدار",)}
_INDEX = {"index": ("account", "commodity", "activity", "sector", "اندیس", "حساب", "کالا", "فعالیت", "بخش")}
DATES = {
    "from": ("start", "from year", "start year", "first year", "از", "از سال"),
    "to": ("end", "to year", "end year", "last year", "تا", "تا سال"),
    "phase_in": (),
}
REMARKS = {
    "source": ("منبع",),
    "note_fa": (),
    "note": ("notes", "comment", "comments", "یادداشت", "توضیحات"),
    "unit": ("units", "واحد"),
    "meaning": ("معنی",),
}
_SCENARIO = {"scenario": ("سناریو",)}
HOLD_AND_FREE = {"hold": ("هدف",), "free": ("ابزار",)}
_GOAL = {"at": ("value", "مقدار"), "hold_index": (), "free_index": ()}


@dataclass(frozen=True)
class SheetLayout:
    sheets: tuple[str, ...]
    """The names that the sheet may have. The first is the one that tarazu writes."""
    required: Columns
    optional: Columns


SETTINGS = SheetLayout(("Settings", "تنظیمات"), _ASSIGNMENT, _INDEX | REMARKS)
PARAMETERS = SheetLayout(
    ("Parameters", "پارامترها"), _ASSIGNMENT, _INDEX | DATES | REMARKS | {"default": (), "valid": ()}
)
SCENARIOS = SheetLayout(
    ("Scenarios", "سناریوها"),
    _SCENARIO | _ASSIGNMENT,
    _INDEX | DATES | REMARKS | dict.fromkeys(SCENARIO_KEYS, ()) | {"compare_to": ("compare with", "مقایسه با")},
)
TARGETS = SheetLayout(
    ("Targets", "هدف‌ها", "اهداف"), _SCENARIO | HOLD_AND_FREE, _GOAL | DATES | REMARKS | {"long_run": ()}
)
BASELINE = SheetLayout(
    ("Baseline", "مسیر پایه", "خط پایه"),
    _ASSIGNMENT,
    _INDEX | DATES | REMARKS | HOLD_AND_FREE | _GOAL | {"at": ()},
)
"""A row with something to free is a target. Its outcome and goal stand under name and value, or hold and at."""
FITS = SheetLayout(("Fit", "برازش"), HOLD_AND_FREE, _GOAL | REMARKS)
GROUPS = SheetLayout(
    ("Groups", "گروه‌ها"), {"group": ("گروه",), "accounts": ("account", "members", "حساب", "حساب‌ها")}, REMARKS
)
TABLES = SheetLayout(
    ("Tables", "جدول‌ها"),
    {"table": ("جدول",), "result": ("results", "variable", "نتیجه", "متغیر")},
    _INDEX
    | {"scenarios": ("scenario", "سناریو"), "years": ("year", "periods", "سال"), "as": ("show",), "title_fa": ()},
)
FIGURES = SheetLayout(
    ("Figures", "ارقام"),
    {"result": ("results", "variable", "نتیجه", "متغیر"), "value": ("figure", "مقدار", "رقم")},
    _SCENARIO
    | _INDEX
    | {key: REMARKS[key] for key in ("source", "note", "note_fa")}
    | {"periods": ("period", "years", "year", "سال", "دوره"), "measure": ("سنجه",), "fit": ("برازش",)}
    | {"against": ("compare_to", "مقایسه با"), "tolerance": ("رواداری",), "source_fa": ()},
)
"""Many workbooks have charts on a sheet of this name, so the name alone does not make a workbook a job."""
LAYOUTS = (TARGETS, FITS, SCENARIOS, PARAMETERS, BASELINE, SETTINGS, GROUPS, TABLES)
"""A sheet that has the required columns of several layouts is taken for the first of them."""
KNOWN_BY_NAME = (TARGETS, FITS, SCENARIOS, PARAMETERS, BASELINE)
"""A sheet with a name like one of these is surely meant for the run. The other names are common in any workbook."""
