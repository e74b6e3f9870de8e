"""A chart by itself: it shows in a notebook, and saves as SVG or PNG."""

from os import PathLike
from pathlib import Path

from tarazu.frame.exhibits import Chart
from tarazu.report.svg import render_chart
from tarazu.report.words import Wording
from tarazu.support.errors import InputError
from tarazu.support.files import new_file
from tarazu.support.messages import Message

_PNG_WIDTH = 1560


class Figure:
    def __init__(self, chart: Chart, language: str) -> None:
        self.title = Wording(language).words(chart.title)
        self.svg = render_chart(chart, Wording(language)).replace("<svg ", '<svg width="520" ', 1)

    def __repr__(self) -> str:
        return f"<Figure: {self.title}>"

    def _repr_svg_(self) -> str:
        return self.svg

    def save(self, path: str | PathLike[str]) -> Path:
        """As SVG or PNG, by the file's ending."""
        path = Path(path)
        if path.suffix.lower() not in (".svg", ".png"):
            raise InputError(
                Message("{path}: a chart is saved as .svg or .png. Give the file one of these endings.", path=path)
            )
        with new_file(path) as draft:
            draft.write_bytes(self.svg.encode() if path.suffix.lower() == ".svg" else self._png())
        return path

    def _png(self) -> bytes:
        import resvg_py

        return bytes(resvg_py.svg_to_bytes(svg_string=self.svg.replace(' width="520"', "", 1), width=_PNG_WIDTH))
