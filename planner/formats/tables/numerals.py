"""One number as people write it: `€ 1.234,50`, `1 200`, `(12)`, `100G`."""

import re
import unicodedata
from typing import NamedTuple

from planner.formats.tables.vocabulary import CURRENCY_CODES

BLANKS = frozenset({"", "-", "–", "—", "n/a", "na", "n.a.", "nan", "null", "none"})
_CURRENCIES = {
    **{code: code.upper() for code in CURRENCY_CODES.split()},
    **dict.fromkeys(("€", "euro", "euros"), "EUR"),
    **dict.fromkeys(("$", "us$"), "USD"),
    **{"£": "GBP", "¥": "JPY", "₹": "INR", "zł": "PLN", "kč": "CZK", "r$": "BRL"},
    **{"kr": "kr", "kr.": "kr", "fr.": "CHF", "c$": "CAD", "a$": "AUD"},
}
_PARTS = re.compile(
    r"(?P<sign>[+-]?) ?(?P<before>[^\d\s.,+-]{1,4}\.?)?? ?(?P<late_sign>[+-]?)"
    r"(?P<digits>[.,]?\d(?:[\d.,' ]*\d)?)(?:[.,]-{0,2})?(?P<exponent>e[+-]?\d{1,3})?"
    r" ?(?P<after>[^\d\s.,+-][^\d\s]{0,9})?"
)
# Groups of three, or of two and then three as in India.
_GROUPED = re.compile(r"[1-9]\d{0,2}(?P<mark>[.,' ])(?:\d{2,3}(?P=mark))*\d{3}")
_LOOKALIKES = str.maketrans({"−": "-", "–": "-", "’": "'", "\0": None})


class Numeral(NamedTuple):
    """A number's value under each decimal mark. They differ only for the likes of `1,234`."""

    if_point: float
    if_comma: float
    mark: str  # the decimal mark that this spelling proves, if any
    currency: str
    unit: str

    @property
    def is_open(self) -> bool:
        return self.if_point != self.if_comma

    def value(self, mark: str) -> float:
        return self.if_comma if mark == "," else self.if_point


def parse_numeral(text: str) -> Numeral | None:
    """The number in `text`, or None if there is none."""
    if len(text) > 100:
        return None
    text = " ".join(unicodedata.normalize("NFKC", text).translate(_LOOKALIKES).lower().split())
    in_brackets = text.startswith("(") and text.endswith(")")
    parts = _PARTS.fullmatch(text[1:-1] if in_brackets else text)
    if not parts or (parts["sign"] and parts["late_sign"]):
        return None
    before, after = parts["before"] or "", parts["after"] or ""
    if before and not _currency(before):
        return None
    currency = _currency(before) or _currency(after)
    unit = "" if _currency(after) else after
    sign = "-" if in_brackets or "-" in (parts["sign"], parts["late_sign"]) else ""
    digits, exponent = parts["digits"], parts["exponent"] or ""
    readings = {}
    for mark in ".,":
        whole, _, fraction = digits.partition(mark)
        if not exponent and (grouped := _GROUPED.fullmatch(whole)):
            whole = whole.replace(grouped["mark"], "")
        if (whole + fraction).isdecimal():
            readings[mark] = float(f"{sign}{whole or 0}.{fraction or 0}{exponent}")
    if not readings:
        return None
    if len(readings) == 2:
        return Numeral(readings["."], readings[","], "", currency, unit)
    ((mark, value),) = readings.items()
    return Numeral(value, value, mark, currency, unit)


def _currency(text: str) -> str:
    is_sign = len(text) == 1 and unicodedata.category(text) == "Sc"
    return _CURRENCIES.get(text, text if is_sign else "")
