"""`planner db`: the local Neo4j."""

import json
import shlex
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from planner.server.local import LocalServer


def register(app: typer.Typer) -> None:
    db = typer.Typer(no_args_is_help=True, rich_markup_mode=None)
    for command in (start, stop, status, env):
        db.command()(command)
    app.add_typer(db, name="db", help="The local Neo4j, used when no connection is given.")


def _server() -> "LocalServer":
    from planner.server.local import LocalServer

    return LocalServer()


def start() -> None:
    """Start it, installing it first if need be."""
    server = _server()
    server.start()
    _describe(server)


def stop() -> None:
    """Stop it. The data is kept."""
    server = _server()
    if server.stop():
        print(f"Stopped the local Neo4j. Its data is kept in {server.folder.path}.")
    else:
        print("The local Neo4j is not running.")


def status(
    as_json: Annotated[bool, typer.Option("--json", help="Print the result as JSON.")] = False,
) -> None:
    """Say whether it runs, and where."""
    server = _server()
    if as_json:
        now = server.status()
        print(json.dumps({"running": now.running, **vars(now), "folder": str(now.folder)}))
    else:
        _describe(server)


def env() -> None:
    """Print its NEO4J_* lines, with the password. Starts it if need be."""
    address = _server().start()
    for name, value in (address._asdict() | {"database": "neo4j"}).items():
        print(f"NEO4J_{name.upper()}={shlex.quote(value)}")


def _describe(server: "LocalServer") -> None:
    now = server.status()
    if now.running:
        print(f"The local Neo4j {now.version} is running at {now.uri} (pid {now.pid}).")
    elif now.version:
        print(f"The local Neo4j {now.version} is stopped. `planner db start` starts it.")
    else:
        print("The local Neo4j is not set up yet. `planner db start` sets it up.")
    print(f"Folder: {now.folder}")
    if now.browser_url:
        print(f"Browser: {now.browser_url}")
