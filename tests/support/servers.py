"""The real Neo4j that tests run against, chosen by PLANNER_TEST_* variables."""

import os
import secrets
from contextlib import closing, contextmanager
from pathlib import Path

from neo4j import GraphDatabase

from planner.server.local import Address
from planner.server.releases import find_release

RELEASE = find_release(os.environ.get("PLANNER_TEST_NEO4J", "5.26"))
SCHEME = os.environ.get("PLANNER_TEST_SCHEME", "bolt")
SOURCE = os.environ.get("PLANNER_TEST_SERVER", "auto")
assert SCHEME in ("bolt", "neo4j"), "PLANNER_TEST_SCHEME must be bolt or neo4j"
assert SOURCE in ("auto", "local", "docker"), "PLANNER_TEST_SERVER must be auto, local or docker"

# A test server lives for minutes, so starting quickly matters more than its top speed.
QUICK_JAVA = "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC -Xms256m"
# Emptying the database upsets its statistics, and Neo4j would plan each query again every 10 s.
QUICK_NEO4J = {"dbms.cypher.min_replan_interval": "1h"}


def use_docker():
    """Whether the server comes from testcontainers."""
    return SOURCE == "docker" or (SOURCE == "auto" and docker_runs())


def docker_runs():
    """Whether an engine answers. A `docker` command alone proves nothing."""
    sockets = [Path("/var/run/docker.sock"), Path.home() / ".docker/run/docker.sock"]
    if not (os.environ.get("DOCKER_HOST") or os.name == "nt" or any(map(os.path.exists, sockets))):
        return False
    import docker

    try:
        with closing(docker.from_env(timeout=5)) as client:
            return client.ping()
    except (docker.errors.DockerException, OSError):
        return False


@contextmanager
def container():
    """A throwaway Neo4j in Docker."""
    from testcontainers.community.neo4j import Neo4jContainer

    from planner.server.ports import HOST, choose_port

    password, port = secrets.token_hex(16), choose_port(None)
    neo4j = Neo4jContainer(f"neo4j:{RELEASE.version}", username="neo4j", password=password)
    # Routing hands clients the advertised address, so the port must be known beforehand.
    neo4j.with_bind_ports(7687, (HOST, port))
    settings = (
        RELEASE.settings
        | QUICK_NEO4J
        | {
            "server.bolt.advertised_address": f"{HOST}:{port}",
            "dbms.usage_report.enabled": "false",
        }
    )
    for key, value in settings.items():
        neo4j.with_env("NEO4J_" + key.replace("_", "__").replace(".", "_"), value)
    with neo4j:
        yield Address(f"bolt://{HOST}:{port}", "neo4j", password)


def with_scheme(address):
    """The address under the scheme being tested."""
    return address._replace(uri=address.uri.replace("bolt", SCHEME, 1))


def open_driver(address):
    return GraphDatabase.driver(
        address.uri, auth=(address.username, address.password), notifications_min_severity="OFF"
    )


def variables(address):
    """The environment that points planner at an address."""
    return {f"NEO4J_{name.upper()}": value for name, value in address._asdict().items()}


def empty_database(driver):
    """Delete all but planner's own indexes: dropping one makes Neo4j compile every query again."""
    with driver.session() as session:
        foreign = "type <> 'LOOKUP' AND NOT name STARTS WITH 'planner_'"
        for index in session.run(f"SHOW INDEXES WHERE {foreign}").data():
            kind = "CONSTRAINT" if index["owningConstraint"] else "INDEX"
            session.run(f"DROP {kind} `{index['name'].replace('`', '``')}`").consume()
        session.run("MATCH ()-[r]->() CALL (r) { DELETE r } IN TRANSACTIONS").consume()
        session.run("MATCH (n) CALL (n) { DETACH DELETE n } IN TRANSACTIONS").consume()
