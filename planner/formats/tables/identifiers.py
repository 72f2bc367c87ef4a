"""Make the ids of all tables agree, once every table is read."""

import re
from collections import defaultdict

from planner.formats.options import Reading
from planner.formats.tables.cells import WHOLE_WITH_POINT, unprotect
from planner.formats.tables.vocabulary import squash
from planner.model.errors import listing

_WHOLE_LINE = re.compile(rf"^{WHOLE_WITH_POINT.pattern}$", re.MULTILINE)
_FRACTION_LINE = re.compile(r"^'?-?\d+[.,]\d*[1-9]\d*$", re.MULTILINE)


def without_point(name: str) -> str:
    """`7` for `7.0`; any other name as it is."""
    return name.rstrip("0")[:-1] if WHOLE_WITH_POINT.fullmatch(name) else unprotect(name)


def settle_ids(reading: Reading) -> None:
    """Turn `7.0` back into `7`, and take the apostrophe off protected ids."""
    draft = reading.draft
    links, demands = draft.links, draft.demands
    declared = draft.sites.ids if draft.sites else []
    ends = [links.source, links.target, demands.source, demands.target]
    for kind, own, uses in (
        ("site", declared, ends),
        ("link", links.ids, []),
        ("demand", demands.ids, []),
    ):
        if example := _settle(own, uses):
            reading.note(f"Read {kind} ids such as {example!r} as {without_point(example)!r}.")
    if draft.sites is None:
        _warn_of_lookalikes(reading)


def _settle(declared: list[str], uses: list[list[str]]) -> str | None:
    """Change the lists in place, and return an id that lost its `.0`."""
    lists = [declared, *uses]
    text = "\n".join("\n".join(names) for names in lists)
    whole = set(_WHOLE_LINE.findall(text)) if ".0" in text or ",0" in text else set()
    # Beside `1.1`, or declared beside `1`, the id `1.0` is meant as it stands.
    if whole and (
        _FRACTION_LINE.search("\n".join(declared) or text)
        or len(set(map(without_point, declared))) < len(set(declared))
    ):
        whole = set()
    whole -= {name[1:] for name in declared if name.startswith("'")} if whole else set()
    if whole or "'" in text:
        for names in lists:
            names[:] = [without_point(name) if name in whole else unprotect(name) for name in names]
    return min(whole, default=None)


def _warn_of_lookalikes(reading: Reading) -> None:
    """With no table of sites, a slip in a link's end makes a new site."""
    links = reading.draft.links
    names = list({*links.source, *links.target})
    groups = defaultdict(list)
    for name in names:
        plain = name.isascii() and name.isalnum()
        groups[name.lower() if plain else squash(name)].append(name)
    alike = sorted(
        " and ".join(map(repr, sorted(group)))
        for key, group in groups.items()
        if len(group) > 1 and key and not key.isdigit()
    )
    if alike:
        reading.warn(
            f"These are separate sites, though they differ only in case or punctuation: "
            f"{listing(alike)}. If they are one, spell it alike."
        )
