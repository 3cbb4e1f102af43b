"""One table in five formats. In each of them a name stays text."""

import csv
import html
import io
import re
from dataclasses import dataclass

from tabulate import DataRow, Line, TableFormat, tabulate

from rstp.io.cells import as_text_cell

_LATEX = str.maketrans(
    {
        **{character: f"\\{character}" for character in "&%$#_{}"},
        **{character: f"{{{character}}}" for character in "[]*"},  # special after \\
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
    }
)
_WRAPPED = 24  # characters
_SIZES = [(r"\small", 82), (r"\footnotesize", 92), (r"\scriptsize", 104)]  # characters in a line
_BOOKTABS = TableFormat(
    lineabove=Line(r"\toprule", "", "", ""),
    linebelowheader=Line(r"\midrule", "", "", ""),
    linebetweenrows=None,
    linebelow=Line(r"\bottomrule", "", "", ""),
    headerrow=DataRow("", "&", r"\\"),
    datarow=DataRow("", "&", r"\\"),
    padding=1,
    with_header_hide=None,
)


@dataclass(frozen=True)
class Table:
    """The first ``labels`` columns name a row, and the rest hold figures."""

    name: str
    title: str
    note: str
    header: list[str]
    rows: list[list[str]]
    labels: int = 1

    def _grid(self, header: list[str], rows: list[list[str]], style: str | TableFormat) -> str:
        align = ["left" if at < self.labels else "right" for at in range(len(header))]
        return tabulate(
            rows, header, style, disable_numparse=True, colalign=align if rows else None
        )

    def text(self) -> str:
        return f"{self.title}\n{self._grid(self.header, self.rows, 'simple')}\n{self.note}".rstrip()

    def markdown(self) -> str:
        def escaped(text: str) -> str:
            return re.sub(r"([\\`*_\[\]|$~])", r"\\\1", html.escape(text, quote=False))

        header, *rows = ([escaped(cell) for cell in row] for row in (self.header, *self.rows))
        grid = self._grid(header, rows, "pipe")
        return f"**{escaped(self.title)}**\n\n{grid}\n\n{escaped(self.note)}\n"

    def latex(self) -> str:
        """Needs the booktabs and longtable packages. Its head is repeated on every page."""
        header, *rows = (
            [cell.translate(_LATEX) for cell in row] for row in (self.header, *self.rows)
        )
        widths = [max(map(len, column)) for column in zip(self.header, *self.rows, strict=True)]
        kinds, size = self._latex_columns(widths)
        stop = "" if self.title.endswith(("?", ".")) else "."
        caption = f"{self.title}{stop} {self.note}".rstrip().translate(_LATEX)
        top, names, rule, *body = self._grid(header, rows, _BOOKTABS).splitlines()
        lines = [
            rf"{{{size}\setlength{{\tabcolsep}}{{3pt}}\setlength{{\LTcapwidth}}{{\linewidth}}",
            rf"\begin{{longtable}}{{{kinds}}}",
            rf"\caption{{{caption}}}\label{{tab:{self.name}}} \\",
            *(top, names, rule, r"\endfirsthead"),
            *(top, names, rule, r"\endhead"),
            *body,
            "\\end{longtable}}\n",
        ]
        return "\n".join(lines)

    def _latex_columns(self, widths: list[int]) -> tuple[str, str]:
        """So that it fits a page, long labels wrap, and a wide table has smaller type."""
        kinds = ["l" if at < self.labels else "r" for at in range(len(widths))]
        for at in range(self.labels):
            if widths[at] > _WRAPPED and sum(widths) + len(widths) > _SIZES[0][1]:
                kinds[at], widths[at] = f"p{{{_WRAPPED / 2}em}}", _WRAPPED
        fitting = (size for size, most in _SIZES if sum(widths) + 2 * len(widths) <= most)
        return "".join(kinds), next(fitting, r"\tiny")

    def csv(self) -> str:
        text = io.StringIO()
        rows = ([as_text_cell(cell) for cell in row] for row in (self.header, *self.rows))
        csv.writer(text, lineterminator="\n").writerows(rows)
        return text.getvalue()

    def html(self) -> str:
        grid = self._grid(self.header, self.rows, "html")
        title, note = html.escape(self.title), html.escape(self.note)
        box = '<div style="overflow-x:auto">'
        return f"<h3>{title}</h3>\n{box}{grid}</div>\n<p>{note}</p>\n"

    def _repr_html_(self) -> str:
        return self.html()

    def __repr__(self) -> str:
        return self.text()
