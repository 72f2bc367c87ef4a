"""Print rows as a table or as CSV."""

import csv
import json
from types import SimpleNamespace
from typing import Any

from rich.cells import cell_len

from planner.formats.tables.cells import as_text, protect
from planner.report.figures import amount
from planner.report.summary import plain

Rows = list[dict[str, Any]]


def print_csv(columns: list[str], rows: Rows) -> None:
    """Every digit, and text that no spreadsheet runs as a formula. A list is JSON text."""

    def cell(value: Any) -> str:
        if isinstance(value, list):
            return json.dumps(value, ensure_ascii=False)
        return protect(value) if isinstance(value, str) else as_text(value)

    # Told to end lines with \n alone, the writer would leave a \r in a cell unquoted.
    writer = csv.writer(SimpleNamespace(write=lambda line: print(line.removesuffix("\r\n"))))
    writer.writerow(columns)
    writer.writerows([cell(row[column]) for column in columns] for row in rows)


def print_table(columns: list[str], rows: Rows) -> None:
    """Aligned text without the empty columns. Rich's tables cut ids, and are slow when long."""
    if not rows:
        print("No rows.")
        return
    padded = []
    for column in columns:
        values = [row[column] for row in rows]
        if any(value is not None for value in values):
            is_number = any(isinstance(value, int | float) for value in values)
            cells = [column, *map(_shown, values)]
            width = max(map(cell_len, cells))
            cells.insert(1, "-" * width)
            gaps = ((cell, " " * (width - cell_len(cell))) for cell in cells)
            padded.append([gap + cell if is_number else cell + gap for cell, gap in gaps])
    print("\n".join("  ".join(line).rstrip() for line in zip(*padded, strict=True)))


def _shown(value: Any) -> str:
    if isinstance(value, list):
        return ", ".join(map(_shown, value))
    if isinstance(value, int | float):
        return amount(value, digits=7, decimals=0)
    return "" if value is None else plain(value).plain
