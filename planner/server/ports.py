"""Choose the loopback ports that the server listens on."""

import os
import random
import socket
import time

from planner.server.errors import ServerError

HOST = "127.0.0.1"
# Clear of Neo4j's usual ports, which the user's own server may want, and of the ports that
# systems hand to outgoing connections.
PORTS = range(20_000, 32_000)
RELEASE_SECONDS = 2  # a killed server holds its ports a moment longer


def choose_port(last: int | None, avoid: int | None = None) -> int:
    """The port of last time if it is free, so that saved settings stay right, or else another."""
    if last is not None and last != avoid:
        deadline = time.monotonic() + RELEASE_SECONDS
        while time.monotonic() < deadline:
            if _is_free(last):
                return last
            time.sleep(0.1)
    for port in random.SystemRandom().sample(PORTS, 100):
        if port != avoid and _is_free(port):
            return port
    raise ServerError(f"Cannot listen on {HOST}: no port from {PORTS[0]} to {PORTS[-1]} is free.")


def _is_free(port: int) -> bool:
    with socket.socket() as probe:
        if os.name == "posix":  # as Java does, or closed connections would count as a holder
            probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        try:
            probe.bind((HOST, port))
        except OSError:
            return False
    return True
