"""Read a network from a file, a folder or TopoHub."""

import logging
from pathlib import Path

from planner.formats import detect, sources
from planner.formats.collector import without_collecting
from planner.formats.export_tables import network_sheets, records
from planner.formats.graph import Graph, tables_of_graph
from planner.formats.node_link import TOPOHUB, read_topohub
from planner.formats.options import PathLike, Reading, ReadOptions
from planner.formats.sources import Source
from planner.formats.tables.assemble import Tables, assemble, noting_problems
from planner.formats.tables.table import Grid, Table
from planner.formats.tables.vocabulary import KINDS
from planner.model.draft import Draft
from planner.model.errors import InputError, listing
from planner.model.network import Network
from planner.model.plan import Plan
from planner.prepare import complete

__all__ = ["ReadOptions", "default_name", "read_demands", "read_draft", "read_network"]

_log = logging.getLogger("planner")


def read_network(
    path: PathLike, options: ReadOptions | None = None, name: str | None = None
) -> Network:
    """The checked network in `path`. Guesses and warnings go to the logger `planner`."""
    draft = read_draft(path, options)
    for note in draft.notes:
        _log.info("%s", note)
    for warning in draft.warnings:
        _log.warning("%s", warning)
    return draft.build(name or default_name(path))


def default_name(path: PathLike) -> str:
    """The name of the folder or file; for a bare `links.csv`, that of its folder."""
    if str(path).startswith(TOPOHUB):
        return str(path).removeprefix(TOPOHUB).replace("/", "-")
    path = Path(path).resolve()
    if path.is_dir():
        return path.name or "network"
    return (path.parent.name if path.stem.lower() == "links" else path.stem) or "network"


def read_draft(
    path: PathLike, options: ReadOptions | None = None, *, require_demands: bool = True
) -> Draft:
    """What `path` holds, completed as the options ask. `build` then reports every problem."""
    reading = Reading(options or ReadOptions())
    options, completion = reading.options, reading.options.completion
    with without_collecting():
        given = {
            kind: file
            for kind, file in zip(
                KINDS[1:], (options.demands, options.sites_file, options.price_list), strict=True
            )
            if file is not None
        }
        tables = _tables(path, [kind for kind in KINDS if kind not in given], reading)
        for kind, file in given.items():
            tables.by_kind.pop(kind, None)
            with noting_problems(reading):
                tables.by_kind[kind] = _table_of_kind(file, kind, reading)
        draft, faultless = reading.draft, not reading.draft.problems
        has_demands = "demands" in tables.by_kind or bool(draft.demands.ids)
        has_links = "links" in tables.by_kind or bool(draft.links.ids)
        assemble(tables, reading)
    if not has_links and not (completion and completion.candidates):
        raise InputError([*draft.problems, _no_links(path, draft)])
    complete(draft, completion)
    if not draft.demands.ids and not (completion and completion.generate_demands) and faultless:
        if has_demands:
            reading.warn(f"{path} lists no demands, so a plan for it builds nothing.")
        elif require_demands and options.tables.get("demands") != "":
            reading.problem(
                f"{path} has no demands. Give a list or a matrix with --demands FILE, or ask for "
                "--generate-demands gravity or all-pairs, or --hub SITE. To go on without any, "
                "give --table demands="
            )
    return draft


def read_demands(path: PathLike, options: ReadOptions | None = None) -> Draft:
    """A draft that holds only the demands of a list or a matrix."""
    reading = Reading(options or ReadOptions())
    with without_collecting():
        assemble(Tables({"demands": _table_of_kind(path, "demands", reading)}), reading)
    return reading.draft


def _open(path: PathLike, reading: Reading) -> detect.Content:
    if str(path).startswith(TOPOHUB):
        return read_topohub(str(path).removeprefix(TOPOHUB))
    path = Path(path)
    if not path.is_dir():
        return detect.open_file(path, reading)
    found = sources.sources_of_folder(path, reading)
    others = [each for each in sorted(path.iterdir()) if each.suffix.lower() in detect.SUFFIXES]
    if len(found) == 1 and found[0].name.lower().endswith(".txt") and not others:
        return detect.open_file(path / found[0].name, reading)
    if not found and len(others) == 1:
        return detect.open_file(others[0], reading)
    if not found:
        inside = listing([each.name for each in others])
        raise InputError(
            f"{path} holds no links.csv and no other table. "
            + (f"Give one of its files: {inside}." if inside else "Check the path.")
        )
    return found


def _tables(path: PathLike, kinds: list[str], reading: Reading) -> Tables:
    content = _open(path, reading)
    if isinstance(content, Draft):
        content.notes[:0] = reading.draft.notes
        reading.draft = content
        return Tables()
    if not isinstance(content, list):
        tables = tables_of_graph(_graph(content, path), reading)
        for kind in (kind for kind, name in reading.options.tables.items() if not name):
            tables.by_kind.pop(kind, None)
        return tables
    if len(content) == 1 and Path(path).is_file():
        chosen = _file_and_companions(Path(path), content[0], kinds, reading)
    else:
        chosen = sources.choose(content, kinds, reading)
    if "links" not in chosen and "prices" in chosen:
        completion = reading.options.completion
        if not (completion and completion.candidates):
            chosen["links"] = chosen.pop("prices")  # a carrier's list names the links itself
    tables = Tables()
    for kind in (kind for kind in KINDS if kind in chosen):
        with noting_problems(reading):
            tables.by_kind[kind] = chosen[kind].grid()
    if "links" in chosen and "links" not in tables.by_kind:
        raise InputError(reading.draft.problems)
    return tables


def _graph(content: Graph | Plan, path: PathLike) -> Graph:
    if isinstance(content, Graph):
        return content
    if content.input is None:
        raise InputError(f"{path} is a plan without its network. Give the network's own files.")
    sheets = network_sheets(content.input)
    nodes, edges, demands = (records(sheets[title]) for title in ("nodes", "links", "demands"))
    return Graph(Path(path).name, nodes, edges, demands, keep_ids=True)


def _file_and_companions(
    path: Path, source: Source, kinds: list[str], reading: Reading
) -> dict[str, Source]:
    told = reading.options.tables
    kind = "links" if told.get("links") else sources.kind_by_content(source, reading)
    if kind == "sites":
        return {"sites": source}
    if kind == "demands":
        raise InputError(
            f"{path} holds demands. Give the links, or their folder, and add --demands {path}."
        )
    chosen = {"links": source}
    for kind, other in sources.companions(path):
        if kind in kinds and kind not in told:
            chosen[kind] = sources.sources_in(other, reading)[0]
            reading.note(f"Took the {kind} from {other.name}. --table {kind}= leaves them out.")
    for kind in (kind for kind in kinds[1:] if told.get(kind)):
        chosen[kind] = sources.named(
            sources.sources_of_folder(path.parent, reading), kind, told[kind]
        )
    return chosen


def _table_of_kind(path: PathLike, kind: str, reading: Reading) -> Grid | Table:
    """The table in a file that an option names for one purpose."""
    content = _open(path, reading)
    table: Grid | Table | None = None
    if isinstance(content, list):
        source = content[0] if len(content) == 1 else None
        source = source or sources.choose(content, [kind], reading).get(kind)
        table = source.grid() if source else None
    elif not isinstance(content, Draft):
        table = tables_of_graph(_graph(content, path), reading).by_kind.get(kind)
    if table is None:
        raise InputError(f"{path} holds no {kind}. In a workbook, add --table {kind}=SHEET.")
    return table


def _no_links(path: PathLike, draft: Draft) -> str:
    if draft.sites is not None:
        return (
            f"{path} has sites and no links. Add a table of links, or propose candidates with "
            "--candidates delaunay or --candidates nearest."
        )
    return (
        f"{path} has no table of links. Call it 'links', or name it with --table links=NAME and "
        "its ends with --column source=HEADER --column target=HEADER."
    )
