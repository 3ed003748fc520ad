"""Lay tables and text out on a workbook's sheets. Text is always stored as text, never as a formula."""

import math
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import pandas as pd
from openpyxl import Workbook
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.chart import BarChart, Reference
from openpyxl.styles import Alignment, Border, Font, NamedStyle, PatternFill, Side
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.worksheet import Worksheet

PERCENT, WHOLE = "0.0%", "#,##0"
_ACCENT = "46199B"
_AFTER_FIGURE = Alignment("left", indent=1)
_LINE_POINTS = 15
_WIDEST = 60  # characters


class Column(NamedTuple):
    key: str
    title: str
    number_format: str = ""  # by default, as many decimals as its values need


def new_workbook() -> Workbook:
    book = Workbook()
    book.remove(book.active)
    top = Alignment(vertical="top", wrap_text=True)

    def font(**options: Any) -> Font:
        return Font(name="Calibri", **({"size": 11} | options))

    for style in (
        NamedStyle("cover", font=font(size=18, bold=True, color=_ACCENT)),
        NamedStyle("section", font=font(size=13, bold=True, color=_ACCENT)),
        NamedStyle(
            "head",
            font=font(bold=True, color="FFFFFF"),
            fill=PatternFill("solid", fgColor=_ACCENT),
            alignment=top,
        ),
        NamedStyle("sum", font=font(bold=True), border=Border(top=Side("thin"))),
        NamedStyle("words", font=font(), alignment=top),
        NamedStyle("aside", font=font(size=10, color="565D6D"), alignment=top),
    ):
        book.add_named_style(style)
    return book


def decimals_for(values: Iterable[float]) -> str:
    """Return a number format that shows three digits of a typical value."""
    sizes = pd.Series(list(values), dtype=float).abs()
    typical = sizes[sizes > 0].median()
    decimals = min(max(2 - math.floor(math.log10(typical)), 0), 6) if typical > 0 else 0
    return f"{WHOLE}.{'0' * decimals}".rstrip(".")


class Sheet:
    """A sheet that is filled from the top, and prints one page wide."""

    def __init__(self, book: Workbook, title: str, *, footer: str, widths: Sequence[float] = ()) -> None:
        self.sheet: Worksheet = book.create_sheet(title)
        self.rows = 0
        self.set_widths(widths)
        self.sheet.sheet_view.showGridLines = not widths
        self.sheet.sheet_properties.pageSetUpPr.fitToPage = True
        self.sheet.page_setup.orientation, self.sheet.page_setup.fitToHeight = "landscape", 0
        self.sheet.page_setup.paperSize = self.sheet.PAPERSIZE_A4
        self.sheet.oddFooter.left.text = _legal(footer)[:120].replace("&", "&&")
        self.sheet.oddFooter.right.text = "&A, page &P of &N"

    def set_widths(self, widths: Sequence[float]) -> None:
        self.widths = widths
        for number, width in enumerate(widths, start=1):
            self.sheet.column_dimensions[get_column_letter(number)].width = width

    def row(self, *values: Any, style: str | None = None, formats: Sequence[str] = ()) -> None:
        self.rows += 1
        for place, value in enumerate(values):
            cell = self.sheet.cell(self.rows, place + 1)
            if style:
                cell.style = style
            if isinstance(value, str):
                cell.value = _legal(value) or None
                if place and not isinstance(values[place - 1], str):
                    cell.alignment = _AFTER_FIGURE
                if cell.data_type in ("f", "e"):  # the prefix keeps it text when the cell is edited
                    cell.data_type, cell.quotePrefix = "s", True
            elif not pd.isna(value):
                cell.value = value
                cell.number_format = formats[place] if formats else decimals_for([value])
        if style in ("words", "head"):
            self._fit(zip(values, self.widths, strict=False))

    def header(self, *titles: str, figures: Iterable[int] = ()) -> None:
        """Add a row of titles. Those at the places `figures` stand to the right, over their numbers."""
        self.row(*titles, style="head")
        for place in figures:  # in order, so that only a title of text keeps its indent
            if place + 1 < len(titles):
                self.sheet.cell(self.rows, place + 2).alignment = Alignment(
                    "left", "top", wrap_text=True, indent=1
                )
            self.sheet.cell(self.rows, place + 1).alignment = Alignment("right", "top", wrap_text=True)

    def heading(self, text: str) -> None:
        self.rows += bool(self.rows)
        self.row(text, style="section")

    def paragraph(self, text: str, *, style: str = "words") -> None:
        """Add text across all columns."""
        self.row(text, style=style)
        self.sheet.merge_cells(
            start_row=self.rows, end_row=self.rows, start_column=1, end_column=len(self.widths)
        )
        self._fit([(text, sum(self.widths))])

    def table(
        self, table: pd.DataFrame, columns: Sequence[Column], *, total: pd.Series | None = None
    ) -> None:
        """Fill the sheet with those of the columns that the table has, under a row of titles."""
        columns = [column for column in columns if column.key in table]
        table = table[[column.key for column in columns]]
        is_figure = [pd.api.types.is_numeric_dtype(table[key]) for key in table]
        formats = [
            column.number_format or (decimals_for(table[column.key].head(100)) if figure else "@")
            for column, figure in zip(columns, is_figure, strict=True)
        ]
        longest = (
            14 if figure else table[key].fillna("").str.len().max()
            for key, figure in zip(table, is_figure, strict=True)
        )
        self.set_widths([min(max(length, 13) + 2, _WIDEST) for length in longest])
        self.header(
            *(column.title for column in columns), figures=(n for n, one in enumerate(is_figure) if one)
        )
        for values in table.itertuples(index=False):
            self.row(*values, formats=formats)
        if total is None:
            self.sheet.auto_filter.ref = self.sheet.dimensions
        else:
            self.row("Total", *total.reindex(table.columns[1:]), style="sum", formats=formats)
        self.sheet.freeze_panes, self.sheet.print_title_rows = "A2", "1:1"

    def bar_chart(self, title: str, *, rows: int) -> None:
        """Draw the second column of the table by its first, below what the sheet holds."""
        chart = BarChart(gapWidth=50)
        chart.add_data(Reference(self.sheet, min_col=2, min_row=2, max_row=rows + 1))
        chart.set_categories(Reference(self.sheet, min_col=1, min_row=2, max_row=rows + 1))
        chart.series[0].graphicalProperties.solidFill = _ACCENT
        chart.title, chart.legend, chart.width, chart.height = title, None, 24, 9
        chart.title.overlay = chart.x_axis.delete = chart.y_axis.delete = False
        self.sheet.add_chart(chart, f"A{self.rows + 2}")
        self.sheet.page_setup.fitToHeight = 1  # a page break would cut the chart

    def _fit(self, texts: Iterable[tuple[Any, float]]) -> None:
        """Make room for wrapped text, which a spreadsheet does not do for merged cells."""
        lines = max(
            math.ceil(1.05 * len(text) / width) if isinstance(text, str) else 1 for text, width in texts
        )
        self.sheet.row_dimensions[self.rows].height = _LINE_POINTS * max(lines, 1) + 2


def _legal(text: str) -> str:
    """Replace what XML cannot hold."""
    text = ILLEGAL_CHARACTERS_RE.sub(" ", text).translate({0xFFFE: " ", 0xFFFF: " "})
    return text.encode(errors="replace").decode()
