"""Whatever a user calls a table or a scenario, the workbook and the charts are sound and can be read."""

import json
import re
from functools import partial
from xml.dom.minidom import parseString
from zipfile import ZipFile

import openpyxl
import pytest
import resvg_py

from helpers import IRAN
from tarazu.frame.exhibits import Chart, Line
from tarazu.report import figure
from tarazu.support.errors import InputError

TITLES = [
    "Effect on the urban households' welfare",
    "Effect on the urban households' welfare too",
    "'quoted'",
    "GDP\x0bby\tyear\n\x00\uffff",
    "History",
    "HISTORY'",
    "📈" * 20,
    "[]",
    "A1",
    'a "b" <c> & d!',
]


def test_any_title_or_label_gives_a_sound_workbook_and_charts(cli, tmp_path):
    quoted = partial(json.dumps, ensure_ascii=False)
    lines = [f'model = "cge"\nsam = "{IRAN.as_posix()}"\ntitle = {quoted(TITLES[3])}\n[set]\nyears = 3']
    lines.append(f'[scenarios.a]\nlabel = {quoted(TITLES[3])}\ngovernment_consumption = "+1%"')
    for number, title in enumerate(TITLES):
        lines.append(f'[tables.t{number}]\ntitle = {quoted(title)}\nresults = ["real_gdp"]')
    (tmp_path / "run.toml").write_text("\n".join(lines), "utf-8")
    assert cli("run", "run.toml", "--out", "out").status == 0
    with ZipFile("out/results.xlsx") as archive:
        for part in archive.namelist():
            parseString(archive.read(part))
    sheets = openpyxl.load_workbook("out/results.xlsx").sheetnames
    assert {"Effect on the urban households", "History 2", "📈" * 15} <= set(sheets)
    assert [name for name in sheets if re.search(r"(?i)^'|'$|^history$|[\x00-\x1f]", name)] == []
    assert cli("export", "out", "--charts", "svg", "--out", "charts").status == 0
    drawings = [parseString(path.read_bytes()).toxml() for path in (tmp_path / "charts").iterdir()]
    assert any("GDP by" in drawing for drawing in drawings)


def falling_chart(language):
    return figure.Figure(Chart("تولید", "line", [1, 2], [Line("a\x0bb", [-0.5, -1500.5])]), language)


def test_a_persian_number_keeps_its_minus_on_the_left():
    ticks = re.findall(r">([^<]*−[^<]*)</text>", falling_chart("fa").svg)
    assert "−۱٬۰۰۰" in ticks
    assert not any("\u2067" in tick for tick in ticks)


def test_a_png_is_refused_where_it_would_lose_its_text(tmp_path, monkeypatch):
    monkeypatch.setattr(figure, "_has_font_for", figure._has_font_for.__wrapped__)
    monkeypatch.setattr(resvg_py, "svg_to_bytes", partial(resvg_py.svg_to_bytes, skip_system_fonts=True))
    with pytest.raises(InputError, match="DejaVu Sans"):
        falling_chart("en").save(tmp_path / "chart.png")
    assert list(tmp_path.iterdir()) == []


def test_compare_shows_rates_beside_large_amounts(cli):
    for folder, rate in (("one", 0.0123), ("other", 0.0456)):
        cli("run", IRAN, "--set", f"tariff_rate={rate}", "--out", folder)
    rows = [line.split() for line in cli("compare", "one", "other").out.splitlines() if " tariff_rate " in line]
    assert rows
    assert all(row[-4:-1] == ["0.0123", "0.0456", "0.0333"] for row in rows)
