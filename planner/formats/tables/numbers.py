"""Columns of numbers. `1,234` is read as the other numbers of its column or table are."""

import re
from collections.abc import Iterable
from contextlib import suppress
from functools import cached_property

import numpy as np

from planner.formats.options import Reading
from planner.formats.tables.cells import as_text, unprotect
from planner.formats.tables.numerals import BLANKS, Numeral, parse_numeral
from planner.formats.tables.table import Cells, Table
from planner.model.arrays import Floats
from planner.model.errors import OFFENDERS_SHOWN, listing

_MARKS = {"point": ".", "comma": ","}
_MARK_NAMES = {".": "point", ",": "comma"}
_PROVES_POINT = re.compile(r"\.(?!\d{3}$)\d|^[+-]?(?:0?|\d{4,})\.\d", re.MULTILINE)
_PLAIN = re.compile(r"[0-9.e+\-\n]*")
_MEASURE = re.compile(
    r"[kmgt](?:bps|bit/?s?|b/s|b|be|e|wh?)|g|t|tonnes?|tons?|teu|kg|km|m|mi|miles|ft|nmi"
    r"|units?|(?:[$€£]|eur|usd|gbp)?/\w+"
)


class Numbers:
    """Reads the numeric columns of one table."""

    def __init__(self, table: Table, headers: Iterable[str], reading: Reading) -> None:
        self.table, self.headers, self.reading = table, list(headers), reading
        self.units: dict[str, str] = {}  # what a column's cells all end in, such as `g`
        self._marks: dict[str, set[str]] = {}

    def share_marks(self) -> None:
        """Let tables that are read later, and were saved alike, follow this one."""
        self.reading.decimal_marks.setdefault(self.table.delimiter, set()).update(self._table_marks)

    def read(self, header: str) -> Floats:
        """NaN for a blank. A bad cell is reported and becomes 0, so that it is reported once."""
        cells = self.table.columns[header]
        is_text = self.table.cells is Cells.TEXT
        if (not is_text and {*map(type, cells)} <= {float}) or (
            is_text and self._mark(header) == "." and "_" not in "".join(cells)  # type: ignore[arg-type]
        ):
            with suppress(ValueError):
                return np.fromiter(map(float, cells), np.float64, len(cells))  # type: ignore[arg-type]
        numbers = np.full(len(cells), np.nan)
        texts: dict[int, str] = {}
        for row, (cell, text) in enumerate(zip(cells, self.table.texts(header), strict=True)):
            if isinstance(cell, float) or (type(cell) is int and abs(cell) < 1e300):
                numbers[row] = cell
            elif text.lower() not in BLANKS:
                texts[row] = unprotect(text)
        if texts:
            self._read_texts(header, texts, numbers)
        return numbers

    def _read_texts(self, header: str, texts: dict[int, str], numbers: Floats) -> None:
        parsed = {text: parse_numeral(text) for text in set(texts.values())}
        mark = self._mark(header)
        unread, unsettled, guessed = [], [], ""
        units: dict[str, int] = {}
        for row, text in texts.items():
            numeral = parsed[text]
            numbers[row] = 0
            if numeral is None or not self._unit_is_harmless(header, numeral):
                unread.append(row)
                continue
            if numeral.currency and numeral.currency not in self.reading.currencies:
                self.reading.currencies[numeral.currency] = f"{self.table.place(row)} ({text!r})"
            units.setdefault(numeral.unit, row)
            if numeral.is_open and not mark:
                unsettled.append(row)
                continue
            numbers[row] = numeral.if_comma if mark == "," else numeral.if_point
            if numeral.is_open and not guessed and (mark == "," or "," in text):
                guessed = f"{text!r} as {as_text(float(numbers[row]))}"
        column = f"{self.table.name} column {header!r}"
        if unread:
            self.reading.problem(
                f"Not a number: {column}, {self._cells(unread, texts)}. "
                "Give a plain number such as 1500 or 0.25."
            )
        if unsettled:
            self.reading.problem(
                f"Ambiguous number: {column}, {self._cells(unsettled, texts)}. The mark could "
                "separate thousands or decimals. Say which mark is the decimal one with "
                "--decimal point or --decimal comma."
            )
        if guessed and not self.reading.options.decimal:
            self.reading.note(
                f"{column}: read {guessed}, taking the {_MARK_NAMES[mark]} as the decimal mark. "
                "--decimal sets it."
            )
        units.pop("", None)
        if len(units) > 1:
            self.reading.problem(
                f"Mixed units: {column}, {self._cells(list(units.values()), texts)}. "
                "Give the whole column in one unit."
            )
        elif units:
            self.units[header] = next(iter(units))
            self.reading.note(f"{column}: all numbers are taken to be in {self.units[header]!r}.")

    def _unit_is_harmless(self, header: str, numeral: Numeral) -> bool:
        """`100G` is a capacity of 100, but `1.2M` and `5k` may be millions and thousands."""
        if numeral.unit == "m":
            return bool(re.search("len|dist", header, re.IGNORECASE))
        return not numeral.unit or bool(_MEASURE.fullmatch(numeral.unit))

    def _cells(self, rows: list[int], texts: dict[int, str]) -> str:
        word, numbers = self.table.row_word, self.table.rows
        shown = [f"{word} {numbers[row]} ({texts[row][:40]!r})" for row in rows[:OFFENDERS_SHOWN]]
        return listing(shown, len(rows))

    def _mark(self, header: str) -> str:
        """The decimal mark for the likes of `1,234`, or "" if nothing tells."""
        if self.reading.options.decimal:
            return _MARKS[self.reading.options.decimal]
        marks = self._column_marks(header) or self._table_marks
        if not marks and self.table.cells is Cells.TEXT:
            marks = self.reading.decimal_marks.get(self.table.delimiter, set())
        text = self._text(header)
        if len(marks) == 1:
            # A comma-separated file whose numbers have no comma is a plain one.
            plain = self.table.delimiter == "," and "," not in text and not self._table_marks
            return "." if plain else next(iter(marks))
        if marks or (self.table.delimiter == ";" and "." in text):
            return ""
        return "." if "," not in text or re.search(r"^[$£]", text, re.MULTILINE) else ""

    @cached_property
    def _table_marks(self) -> set[str]:
        return set().union(*map(self._column_marks, self.headers))

    def _column_marks(self, header: str) -> set[str]:
        if header not in self._marks:
            text = self._text(header)
            if _PLAIN.fullmatch(text) and not re.search(r"\.\d+\.", text):
                self._marks[header] = {"."} if "." in text and _PROVES_POINT.search(text) else set()
            else:
                numerals = map(parse_numeral, set(text.split("\n")))
                self._marks[header] = {each.mark for each in numerals if each and each.mark}
        return self._marks[header]

    def _text(self, header: str) -> str:
        cells = self.table.columns[header]
        if self.table.cells is Cells.TEXT:
            return "\n".join(cells)  # type: ignore[arg-type]
        return "\n".join(cell for cell in cells if isinstance(cell, str))
