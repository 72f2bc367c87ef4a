"""The fixtures give the server that the settings ask for."""

import pytest

from tests.support import servers


@pytest.mark.database
def test_the_server_is_of_the_chosen_version_and_scheme(neo4j_env, driver):
    records = driver.execute_query("CALL dbms.components() YIELD versions RETURN versions").records
    assert [servers.RELEASE.version] in [record["versions"] for record in records]
    assert neo4j_env.uri.startswith(f"{servers.SCHEME}://")
