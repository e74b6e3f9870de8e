"""The manual as web pages, since Windows has no program that shows Markdown. They need no network."""

import re
import shutil
from html import escape
from pathlib import Path

from latex2mathml.converter import convert
from markdown_it import MarkdownIt
from mdit_py_plugins.anchors import anchors_plugin
from mdit_py_plugins.dollarmath import dollarmath_plugin

_STYLE = (
    "body{font:16px/1.6 'Segoe UI',Tahoma,sans-serif;color:#1b2430;max-width:58em;margin:2em auto;padding:0 1em}"
    "table{border-collapse:collapse}td,th{border:1px solid #d5dae1;padding:.3em .6em;text-align:start}"
    "pre{background:#f3f5f8;padding:.7em;overflow:auto;direction:ltr}code{direction:ltr;unicode-bidi:isolate}"
    "img{max-width:100%}math[display=block]{overflow-x:auto;padding:.4em 0}"
)
_MATH_BLOCK = re.compile(r"^```math\n(.*?)\n```$", re.MULTILINE | re.DOTALL)
_LINK_TO_A_PAGE = re.compile(r'(href="[^":#]+)\.md(?=["#])')
_PICTURES = (".png", ".svg")


def _formula(latex: str, options: dict[str, bool]) -> str:
    """A formula in MathML, which browsers draw by themselves."""
    # The converter does not know the environment `aligned`, and a table with its columns on the left looks the same.
    latex = latex.replace(r"\begin{aligned}", r"\begin{array}{ll}").replace(r"\end{aligned}", r"\end{array}")
    return convert(latex.strip("`"), display="block" if options["display_mode"] else "inline")


def as_page(markdown: str, language: str) -> str:
    parser = MarkdownIt().enable("table").use(anchors_plugin, max_level=6)
    parser.use(dollarmath_plugin, allow_space=False, allow_digits=False, renderer=_formula)
    body = parser.render(_MATH_BLOCK.sub(r"$$\n\1\n$$", markdown))
    body = _LINK_TO_A_PAGE.sub(r"\1.html", body)
    heading = re.search(r"^# (.+)", markdown, re.MULTILINE)
    return (
        f'<!DOCTYPE html>\n<html lang="{language}" dir="{"rtl" if language == "fa" else "ltr"}">\n'
        '<meta charset="utf-8">\n'
        f"<title>{escape(heading[1] if heading else 'tarazu')}</title>\n<style>{_STYLE}</style>\n{body}</html>\n"
    )


def write_manual(root: Path, manual: Path) -> None:
    """Converts the pages of the checkout `root`. They keep their places, so that their links still lead somewhere."""
    for source in (*root.glob("*.md"), *root.glob("benchmarks/*.md"), *(root / "docs").rglob("*")):
        target = manual / source.relative_to(root)
        if source.suffix in (".md", *_PICTURES):
            target.parent.mkdir(parents=True, exist_ok=True)
        if source.suffix == ".md":
            language = "fa" if source.stem.endswith("-fa") else "en"
            target.with_suffix(".html").write_text(as_page(source.read_text("utf-8"), language), "utf-8")
        elif source.suffix in _PICTURES:
            shutil.copyfile(source, target)
