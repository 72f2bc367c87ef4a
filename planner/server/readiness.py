"""Wait for a launched server to answer, or say why it does not."""

import re
import time
from typing import NamedTuple

import psutil

from planner.server import java
from planner.server.errors import ServerError
from planner.server.folder import Folder

START_SECONDS = 600  # recovery after a kill during heavy writes takes a while
ANSWER_SECONDS = 60


class Address(NamedTuple):
    """Where a server is and how to log in."""

    uri: str
    username: str
    password: str

    def __repr__(self) -> str:
        return f"Address(uri={self.uri!r}, username={self.username!r}, password=…)"


class ServerDiedError(ServerError):
    """The process ended before it answered."""

    def __init__(self, folder: Folder) -> None:
        log = _read_log(folder)
        self.port_was_taken = "already in use" in log
        super().__init__(
            f"The local Neo4j ended while starting: {_cause(log)}\nIts log is {folder.console_log}."
        )


def wait_until_ready(process: psutil.Process, folder: Folder, address: Address) -> None:
    """Return once a query succeeds."""
    deadline = time.monotonic() + START_SECONDS
    # Until the server says that it has the port, a login could go to some other program.
    while not re.search(r"INFO\s+Started\.", _read_log(folder)):
        if not java.is_alive(process):
            raise ServerDiedError(folder)
        if time.monotonic() > deadline:
            raise ServerError(
                f"The local Neo4j has not started after {START_SECONDS} s. Read "
                f"{folder.console_log}, then run `planner db stop` and try again."
            )
        time.sleep(0.1)
    _wait_for_answer(process, folder, address)


def _wait_for_answer(process: psutil.Process, folder: Folder, address: Address) -> None:
    from neo4j import GraphDatabase
    from neo4j.exceptions import AuthError, DriverError, Neo4jError

    deadline = time.monotonic() + ANSWER_SECONDS
    with GraphDatabase.driver(address.uri, auth=address[1:], telemetry_disabled=True) as driver:
        while java.is_alive(process):
            try:
                with driver.session() as session:
                    session.run("RETURN 1").consume()
                return
            except AuthError as error:
                raise ServerError(
                    f"The local Neo4j refuses the password in {folder.password_file}. "
                    "If you changed the password, write the new one into that file."
                ) from error
            except (DriverError, Neo4jError) as error:
                if time.monotonic() > deadline:
                    raise ServerError(
                        f"The local Neo4j runs but does not answer: {error}\n"
                        f"Its logs are in {folder.console_log.parent}."
                    ) from error
            time.sleep(0.2)
    raise ServerDiedError(folder)


def _read_log(folder: Folder) -> str:
    try:
        return folder.console_log.read_text(encoding="utf-8", errors="replace")
    except FileNotFoundError:
        return ""


def _cause(log: str) -> str:
    """The innermost cause of a Java stack trace, or else the last lines."""
    lines = [line for line in log.splitlines() if line.strip() and not line.startswith("\t")]
    causes = [line.removeprefix("Caused by: ") for line in lines if line.startswith("Caused by: ")]
    return (causes[-1] if causes else " ".join(lines[-3:]))[:600] or "it was killed."
