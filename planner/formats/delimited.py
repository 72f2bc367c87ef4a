"""CSV and its relatives: find the delimiter and the quote, then split into columns."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice, repeat, zip_longest

from planner.formats import limits
from planner.formats.tables.table import Cells, Grid
from planner.model.errors import InputError

DELIMITERS = "\t;,|"
_SAMPLE_CHARACTERS = 200_000
_SAMPLE_ROWS = 200
_EXCEL_HINT = re.compile(r'"?sep=(.)"?\n', re.IGNORECASE)

Split = tuple[list[list[str]], list[int]]
"""The columns, and each row's own width."""


def read_delimited(text: str, name: str, delimiter: str | None = None) -> Grid:
    """The grid in `text`. Its rows are numbered as a spreadsheet would number them."""
    # The default of 128 kB a field is too little for a line's geometry.
    csv.field_size_limit(max(csv.field_size_limit(), limits.FILE_BYTES))
    limits.require_table_size(name, max(text.count("\n"), text.count("\r")), 1)
    if "\r" in text and '"' not in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    if hint := _EXCEL_HINT.match(text[:12].replace("\r\n", "\n")):
        delimiter = delimiter or hint[1]
        text = text[text.index("\n") :]
    delimiter, quote = _dialect(text, delimiter)
    if quote in text:
        columns, widths = _split_quoted(text, name, delimiter, quote)
    else:
        columns, widths = _split_plain(text, name, delimiter)
    return Grid(name, columns, Cells.TEXT, delimiter, widths)


def _rows(text: str, delimiter: str, quote: str) -> Iterator[list[str]]:
    lines = io.StringIO(text, newline="")
    return csv.reader(lines, delimiter=delimiter, quotechar=quote, skipinitialspace=True)


def _dialect(text: str, delimiter: str | None) -> tuple[str, str]:
    """The delimiter and quote under which most rows are equally wide."""
    sample = text[:_SAMPLE_CHARACTERS]

    def evenness(candidate: str, quote: str) -> tuple[int, int]:
        rows = islice(_rows(sample, candidate, quote), _SAMPLE_ROWS)
        widths = Counter(len(row) for row in rows if len(row) > 1)
        return max(((count, width) for width, count in widths.items()), default=(0, 0))

    def best_quote(candidate: str) -> str:
        edge = re.escape(candidate)
        field = re.compile(rf"(?:^|{edge}) *'(?:[^'\n]|'')*'(?={edge}|\r?$)", re.MULTILINE)
        if "'" not in sample or not field.search(sample):
            return '"'
        single, double = evenness(candidate, "'")[0], evenness(candidate, '"')[0]
        has_double = re.search(rf'(?:^|{edge}) *"', sample, re.MULTILINE)
        return "'" if single > double or (single == double and not has_double) else '"'

    dialects = [(candidate, best_quote(candidate)) for candidate in delimiter or DELIMITERS]
    # Of equals the first wins: a comma in every row of a semicolon file is a decimal comma.
    best = max(dialects, key=lambda dialect: evenness(*dialect))
    return best if delimiter or evenness(*best)[0] else (",", '"')


def _split_plain(text: str, name: str, delimiter: str) -> Split:
    """Without quotes, one split of the whole text does it, several times faster than `csv`."""
    lines = text.rstrip("\n").split("\n")
    counts = list(map(str.count, lines, repeat(delimiter)))
    most = max(counts)
    limits.require_table_size(name, len(lines), most + 1)
    if min(counts) < most:
        lines = [line + delimiter * (most - n) for line, n in zip(lines, counts, strict=True)]
    cells = delimiter.join(lines).split(delimiter)
    return [cells[column :: most + 1] for column in range(most + 1)], [n + 1 for n in counts]


def _split_quoted(text: str, name: str, delimiter: str, quote: str) -> Split:
    # A quote that is never closed would silently swallow every later row, and this one with them.
    sentinel = "\ue000"
    reader = _rows(f"{text}\n{sentinel}", delimiter, quote)
    rows: list[list[str]] = []
    width = 0
    try:
        while batch := list(islice(reader, 10_000)):
            rows += batch
            width = max(width, *map(len, batch))
            limits.require_table_size(name, len(rows), width)
    except csv.Error as error:
        raise InputError(f"{name} is not CSV after row {len(rows)}: {error}.") from None
    if rows.pop() != [sentinel]:
        raise InputError(
            f"{name} row {len(rows) + 1} opens a quote ({quote}) that is never closed. "
            "Close it or remove it."
        )
    return [list(column) for column in zip_longest(*rows, fillvalue="")], list(map(len, rows))
