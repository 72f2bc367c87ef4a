"""Fixtures for every test: a clean environment, and a real Neo4j on request."""

import os
import shutil
import tempfile

import pytest
from hypothesis import HealthCheck, settings

from planner.server.local import LocalServer
from tests.support import servers

settings.register_profile(
    "repeatable",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("repeatable")

# Where the jars are and come from; every other setting of the user's is hidden from tests.
KEPT_VARIABLES = ("PLANNER_TEST_", "PLANNER_CACHE", "PLANNER_MAVEN_MIRROR")


def pytest_configure(config):
    """Hide the user's databases before any test module or fixture of any scope can see them."""
    patch = pytest.MonkeyPatch()
    config.add_cleanup(patch.undo)
    for name in list(os.environ):
        upper = name.upper()
        if upper.startswith(("NEO4J_", "PLANNER_")) and not upper.startswith(KEPT_VARIABLES):
            patch.delenv(name)
    home = tempfile.mkdtemp(prefix="planner-tests-")
    patch.setenv("PLANNER_HOME", home)
    patch.setenv("PLANNER_JAVA_OPTIONS", servers.QUICK_JAVA)
    stray = LocalServer(home)  # started by any command that a test gives no connection
    config.add_cleanup(lambda: shutil.rmtree(home, ignore_errors=True))
    config.add_cleanup(stray.stop)


@pytest.fixture(autouse=True)
def _restored_environment():
    """No test hands its variables on to the next."""
    before = dict(os.environ)
    yield
    for name in os.environ.keys() | before.keys():
        if name.startswith(("NEO4J_", "PLANNER_")):
            os.environ.pop(name, None)
            if name in before:
                os.environ[name] = before[name]


@pytest.fixture(scope="session")
def _local_server(tmp_path_factory):
    home = tmp_path_factory.mktemp("server") / "José's planner home"
    server = LocalServer(home, servers.RELEASE.series)
    server.folder.make()
    server.folder.custom_conf.write_text("\n".join(map("=".join, servers.QUICK_NEO4J.items())))
    yield server
    server.stop()
    shutil.rmtree(home, ignore_errors=True)


@pytest.fixture(scope="session")
def neo4j_server(_local_server):
    """The Address of this test process's Neo4j."""
    if servers.use_docker():
        with servers.container() as address:
            yield servers.with_scheme(address)
    else:
        yield servers.with_scheme(_local_server.start())


@pytest.fixture
def driver(neo4j_server):
    """A driver on the emptied database."""
    with servers.open_driver(neo4j_server) as driver:
        servers.empty_database(driver)
        yield driver


@pytest.fixture
def neo4j_env(neo4j_server, driver, monkeypatch):
    """The Address of the emptied database, with NEO4J_* pointing at it."""
    for name, value in servers.variables(neo4j_server).items():
        monkeypatch.setenv(name, value)
    return neo4j_server


@pytest.fixture
def own_server(_local_server):
    """A running, emptied LocalServer that the test may stop or kill. Its folder is `.home`.

    Without Docker it is the server behind `neo4j_server`, which saves a start.
    """
    with servers.open_driver(_local_server.start()) as driver:
        servers.empty_database(driver)
    yield _local_server
    _local_server.start()
