"""Write tables as CSV files or as an Excel workbook, so that text stays text."""

import csv
from collections.abc import Sequence
from pathlib import Path

import xlsxwriter

from planner.formats.export_tables import Sheet, Sheets
from planner.formats.tables.cells import protect
from planner.model.errors import PlannerError
from planner.model.network import Value

_EXCEL_ROWS, _EXCEL_COLUMNS, _EXCEL_CHARACTERS = 1_048_576, 16_384, 32_767


def write_csv(sheet: Sheet, path: Path) -> None:
    """UTF-8, with the byte-order mark that Excel needs if there is more than ASCII."""
    columns = [[protect(name), *map(_csv_cell, column)] for name, column in sheet.items()]
    texts = "".join(cell for column in columns for cell in column if isinstance(cell, str))
    # With double quotes everywhere, no apostrophe or semicolon can pass for the file's own syntax.
    risky = any(mark in texts for mark in "';|\t")
    with path.open("w", encoding="ascii" if texts.isascii() else "utf-8-sig", newline="") as file:
        writer = csv.writer(file, quoting=csv.QUOTE_NONNUMERIC if risky else csv.QUOTE_MINIMAL)
        writer.writerows(zip(*columns, strict=True))


def _csv_cell(value: Value) -> Value:
    return protect(value) if isinstance(value, str) else value


class _Exact(float):
    """XlsxWriter formats numbers to 16 digits, and a float can need 17 to come back the same."""

    def __format__(self, _: str) -> str:
        return repr(float(self))


def write_workbook(sheets: Sheets, path: Path) -> None:
    """One sheet for each table, with a frozen header and filters."""
    for title, sheet in sheets.items():
        _require_fit(title, sheet)
    with xlsxwriter.Workbook(path) as book:
        bold = book.add_format({"bold": True})
        for title, sheet in sheets.items():
            page = book.add_worksheet(title)
            for at, (name, column) in enumerate(sheet.items()):
                page.write_string(0, at, protect(name, formulas=False), bold)
                page.set_column(at, at, _width(name, column))
                for row, value in enumerate(column, 1):
                    if isinstance(value, bool):
                        page.write_boolean(row, at, value)
                    elif isinstance(value, float) or (type(value) is int and abs(value) < 2**53):
                        page.write_number(row, at, _Exact(value))
                    elif value is not None:
                        page.write_string(row, at, protect(str(value), formulas=False))
            page.freeze_panes(1, 0)
            page.autofilter(0, 0, _height(sheet), len(sheet) - 1)


def _height(sheet: Sheet) -> int:
    return max(map(len, sheet.values()))


def _width(name: str, column: Sequence[Value]) -> int:
    return min(40, 4 + max(len(str(value or "")) for value in (name, *column[:200])))


def _require_fit(title: str, sheet: Sheet) -> None:
    """XlsxWriter would cut off what does not fit, and say nothing."""
    texts = (value for column in sheet.values() for value in column if isinstance(value, str))
    if (
        _height(sheet) >= _EXCEL_ROWS
        or len(sheet) > _EXCEL_COLUMNS
        or max(map(len, texts), default=0) >= _EXCEL_CHARACTERS
    ):
        raise PlannerError(
            f"The table {title!r} does not fit Excel's {_EXCEL_ROWS:,} rows, {_EXCEL_COLUMNS:,} "
            f"columns and {_EXCEL_CHARACTERS:,} characters a cell. Export it as CSV."
        )
