"""A chart by itself: it shows in a notebook, and saves as SVG or PNG."""

from functools import cache
from os import PathLike
from pathlib import Path

from tarazu.frame.exhibits import Chart
from tarazu.report.svg import FONTS, WIDTH, render_chart
from tarazu.report.words import PERSIAN_LETTER, TextFormatter
from tarazu.support.errors import InputError
from tarazu.support.files import new_file
from tarazu.support.messages import Message

_PNG_WIDTH = 3 * WIDTH
_NO_FONT = Message(
    "A PNG chart would lose its text, since this computer has no font for it. Install the font DejaVu Sans (on Debian, "
    "the package fonts-dejavu-core), or save the chart as SVG."
)


class Figure:
    """A chart, as `Results.plot` returns it. A notebook shows it, and `save` writes it to a file.

    Args:
        chart: The title and the numbers to draw.
        language: "en" for English, or "fa" for Persian.

    Attributes:
        title: The chart's title, in its language.
        svg: The whole drawing, as the text of an SVG file.
    """

    def __init__(self, chart: Chart, language: str) -> None:
        formatter = TextFormatter(language)
        self.title = formatter.words(chart.title)
        self._scalable_svg = render_chart(chart, formatter)
        self.svg = self._scalable_svg.replace("<svg ", f'<svg width="{WIDTH}" ', 1)

    def __repr__(self) -> str:
        return f"<Figure: {self.title}>"

    def _repr_svg_(self) -> str:
        return self.svg

    def save(self, path: str | PathLike[str]) -> Path:
        """Saves the chart as a picture.

        Args:
            path: The file to write. Its ending, `.svg` or `.png`, chooses the format.

        Returns:
            The path of the file.

        Example:
            results.plot("real_gdp").save("gdp.png")
        """
        path = Path(path)
        if path.suffix.lower() not in (".svg", ".png"):
            raise InputError(
                Message("{path}: a chart is saved as .svg or .png. Give the file one of these endings.", path=path)
            )
        picture = self.svg.encode() if path.suffix.lower() == ".svg" else self._png()
        with new_file(path) as draft:
            draft.write_bytes(picture)
        return path

    def _png(self) -> bytes:
        if not _has_font_for("a", "b") or (PERSIAN_LETTER.search(self.svg) and not _has_font_for("پ", "گ")):
            raise InputError(_NO_FONT)
        return _as_png(self._scalable_svg, _PNG_WIDTH)


def _as_png(svg: str, width: int) -> bytes:
    import resvg_py

    return bytes(resvg_py.svg_to_bytes(svg_string=svg, width=width))


@cache
def _has_font_for(letter: str, other_letter: str) -> bool:
    """Without a font, two letters look the same: both are left out, or both are drawn as a box."""
    sample = '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 20 20"><text y="15" font-family="{}">{}</text></svg>'
    return _as_png(sample.format(FONTS, letter), 20) != _as_png(sample.format(FONTS, other_letter), 20)
