"""Find rows by what a user typed."""

import difflib
from collections.abc import Iterable, Sequence
from itertools import islice

import numpy as np

from planner.model.arrays import Mask
from planner.model.network import Value

SUGGESTION_POOL = 20_000


def _comparable(value: Value) -> str:
    whole = isinstance(value, float) and value.is_integer()
    return str(value).removesuffix(".0") if whole else str(value).strip().casefold()


def rows_where(column: Sequence[Value], wanted: Iterable[Value]) -> Mask:
    """True where a property has a wanted value, whatever its case, and as text or as a number."""
    accepted = {_comparable(value) for value in wanted}
    return np.array([v is not None and _comparable(v) in accepted for v in column], dtype=np.bool_)


def did_you_mean(name: str, known: Iterable[str]) -> str:
    """` (did you mean 'x'?)`, or nothing if no known name is near."""
    by_folded = {each.casefold(): each for each in islice(known, SUGGESTION_POOL)}
    close = difflib.get_close_matches(name.casefold()[:200], by_folded, n=1, cutoff=0.7)
    return f" (did you mean {by_folded[close[0]]!r}?)" if close else ""
