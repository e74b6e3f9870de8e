"""report.html: one file that opens offline and prints."""

import re
from html import escape
from itertools import groupby

from tarazu.exhibits import Chart, Entry, Section, Table
from tarazu.findings import Findings
from tarazu.report.common import checks_section, parameters_section
from tarazu.report.styles import INK, TINT
from tarazu.report.svg import dash_pattern, line_colour, render_chart
from tarazu.text import Phrase, Text, say

_MOST_ROWS = 400
_PERSIAN_DIGITS = str.maketrans("0123456789,.-", "۰۱۲۳۴۵۶۷۸۹٬٫−")
_FREE_NUMBER = re.compile(r"(?<![\w.\-\[=:/])(?<!= )\d+(?:[.,]\d+)*(?![\w\]]|[.,]\d)", re.ASCII)
_STYLE = f"""
body{{font:15px/1.55 "Segoe UI",system-ui,sans-serif;color:#1b2430;max-width:1180px;margin:0 auto;padding:28px}}
html[dir=rtl] body{{font-family:Vazirmatn,"Segoe UI",Tahoma,"Noto Sans Arabic",sans-serif;line-height:1.8}}
h1,h2{{color:{INK}}} h1{{font-size:26px;margin:0 0 8px}} h3{{font-size:15px;margin:20px 0 6px}}
h2{{font-size:20px;margin:36px 0 8px;border-bottom:2px solid {TINT}}}
nav a{{color:#1f5fa8;margin-inline-end:16px;white-space:nowrap;text-decoration:none}}
p{{max-width:880px}} .note{{color:#4b5563;font-size:13.5px}} .warning{{background:#fff4d6;padding:8px 12px}}
.scroll{{overflow-x:auto}} table{{border-collapse:collapse;font-size:13.5px;font-variant-numeric:tabular-nums}}
th,td{{padding:4px 10px;text-align:start;border-bottom:1px solid #e2e6ec;vertical-align:top}}
th{{background:{INK};color:#fff;vertical-align:bottom}} td:first-child{{min-width:130px}}
.number{{text-align:right}} td.number{{direction:ltr;white-space:nowrap}} .strong{{font-weight:600;background:{TINT}}}
.charts{{display:grid;grid-template-columns:repeat(auto-fill,minmax(min(440px,100%),1fr));
gap:22px 36px;margin-top:18px}}
.whole{{white-space:nowrap}} figure{{margin:0;break-inside:avoid}} figcaption{{font-weight:600;margin-bottom:4px}}
.legend{{font-size:13px}} .legend>span{{display:inline-block;margin-inline-end:14px}}
.legend svg{{margin-inline-end:5px}}
@media print{{nav{{display:none}} body{{padding:0;print-color-adjust:exact}} .scroll{{overflow:visible}}
table{{font-size:10px}} .charts{{grid-template-columns:1fr 1fr}} h2,h3{{break-after:avoid}} tr{{break-inside:avoid}}}}
"""


def render_report(findings: Findings) -> str:
    page = _Page(findings.language)
    sections = [s for s in (*findings.sections, parameters_section(findings), checks_section(findings)) if s.in_report]
    links = " ".join(f'<a href="#s{at}">{page.html(section.title)}</a>' for at, section in enumerate(sections))
    warnings = "".join(f'<p class="warning">{page.html(note)}</p>' for note in findings.notes)
    body = "\n".join(page.section(at, section) for at, section in enumerate(sections))
    direction = "rtl" if findings.language == "fa" else "ltr"
    return (
        f'<!DOCTYPE html>\n<html lang="{findings.language}" dir="{direction}"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width,initial-scale=1">'
        f"<title>{escape(page.words(findings.title))}</title><style>{_STYLE}</style></head>\n"
        f"<body><h1>{page.html(findings.title)}</h1><nav>{links}</nav>{warnings}\n{body}\n</body></html>\n"
    )


class _Page:
    def __init__(self, language: str) -> None:
        self.language = language

    def digits(self, number: str) -> str:
        return number.translate(_PERSIAN_DIGITS) if self.language == "fa" and "e" not in number else number

    def words(self, entry: Entry) -> str:
        text = "" if entry is None else say(entry, self.language)
        if isinstance(entry, int):
            return self.digits(text)
        # Only our own Persian phrases get Persian digits; a user's text stays as it is.
        is_ours = self.language == "fa" and isinstance(entry, Text) and entry.fa not in ("", entry.en)
        return _FREE_NUMBER.sub(lambda match: self.digits(match[0]), text) if is_ours else text

    def html(self, entry: Entry) -> str:
        return f"<bdi>{text}</bdi>" if (text := escape(self.words(entry))) and self.language == "fa" else text

    def section(self, number: int, section: Section) -> str:
        parts = [f'<h2 id="s{number}">{self.html(section.title)}</h2>']
        parts += [f"<p>{self.html(sentence)}</p>" for sentence in section.lead]
        for is_chart, items in groupby(section.items, lambda item: isinstance(item, Chart)):
            drawn = "".join(
                self.chart(item) if isinstance(item, Chart) else self.table(item, section.title) for item in items
            )
            parts.append(f'<div class="charts">{drawn}</div>' if is_chart else drawn)
        return "\n".join(parts + [f'<p class="note">{self.html(paragraph)}</p>' for paragraph in section.paragraphs])

    def table(self, table: Table, section_title: Phrase) -> str:
        classes = [' class="number"' if numeric else "" for numeric in table.numeric_columns()]
        head = "".join(f"<th{kind}>{self.html(heading)}</th>" for kind, heading in zip(classes, table.columns))
        rows = [
            ('<tr class="strong">' if number in table.strong_rows else "<tr>")
            + "".join(f"<td{classes[at]}>{self.cell(table, at, entry)}</td>" for at, entry in enumerate(row))
            + "</tr>"
            for number, row in enumerate(table.rows[:_MOST_ROWS])
        ]
        notes = [table.note] if table.note else []
        if len(table.rows) > _MOST_ROWS:
            notes.append(Text("The workbook has the remaining rows.", "ادامه سطرها در فایل اکسل آمده است."))
        title = "" if table.title == section_title else f"<h3>{self.html(table.title)}</h3>"
        body = "\n".join(rows)
        return (
            f'{title}<div class="scroll"><table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table></div>'
            + "".join(f'<p class="note">{self.html(note)}</p>' for note in notes)
        )

    def cell(self, table: Table, column: int, entry: Entry) -> str:
        if isinstance(entry, float):
            return self.digits(table.formatted(column, entry))
        is_short = isinstance(entry, Text) and " " in (words := self.words(entry)) and len(words) <= 16
        return f'<span class="whole">{self.html(entry)}</span>' if is_short else self.html(entry)

    def chart(self, chart: Chart) -> str:
        keys = []
        middle = len(chart.lines) // 2
        for number, line in enumerate(chart.lines[: middle + 1] if chart.kind == "fan" else chart.lines):
            name, look = (
                self.html(line.name),
                f'stroke-width="2.5" stroke-dasharray="{dash_pattern(number) or "none"}"',
            )
            if chart.kind == "fan":
                is_band = number < middle
                name += f" – {self.html(chart.lines[-1 - number].name)}" if is_band else ""
                look = (
                    f'stroke-width="10" stroke-opacity="{0.2 + 0.16 * number:.2f}"' if is_band else 'stroke-width="2.5"'
                )
            elif chart.kind != "line":
                look = 'stroke-width="10"'
            keys.append(
                f'<span><svg width="26" height="10"><path d="M0 5H26" stroke="{line_colour(chart, number)}" '
                f"{look}/></svg>{name}</span>"
            )
        drawing = render_chart(chart, self.words, self.digits)
        legend = f'<div class="legend">{"".join(keys)}</div>'
        return f"<figure><figcaption>{self.html(chart.title)}</figcaption>{drawing}{legend}</figure>"
