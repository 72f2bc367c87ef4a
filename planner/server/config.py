"""The text of neo4j.conf."""

from planner.server.folder import State
from planner.server.ports import HOST
from planner.server.releases import Release

SWITCHED_OFF = (
    "client.allow_telemetry",
    "db.tx_log.preallocate",
    "dbms.routing.enabled",
    "dbms.usage_report.enabled",
    "server.https.enabled",
)


def neo4j_conf(release: Release, state: State, page_cache: str, custom: str = "") -> str:
    """Settings under which the server listens only on loopback and sends nothing out.

    The lines of `custom` come on top.
    """
    bolt = f"{HOST}:{state.bolt_port}"
    settings = {
        "server.default_listen_address": HOST,
        "server.default_advertised_address": HOST,
        "server.bolt.enabled": "true",
        "server.bolt.listen_address": bolt,
        "server.bolt.advertised_address": bolt,
        "server.http.enabled": str(state.browser).lower(),
        "server.memory.pagecache.size": page_cache,
        "server.directories.import": "import",  # or LOAD CSV could read any file
        "dbms.security.auth_enabled": "true",
        "db.tx_log.rotation.retention_policy": "keep_none",  # the default hoards 2 GB
        **dict.fromkeys(SWITCHED_OFF, "false"),
        **release.settings,
    }
    if state.browser:
        settings |= {
            "server.http.listen_address": f"{HOST}:{state.http_port}",
            "server.http.advertised_address": f"{HOST}:{state.http_port}",
            # Or Browser would add every candidate, demand and other plan to the drawing of a plan.
            "browser.post_connect_cmd": "config autoComplete: false",
            # Without this, Browser loads fonts and analytics from outside.
            "dbms.security.http_static_content_security_policy_header": (
                f"default-src 'self' 'unsafe-inline' 'unsafe-eval' data: blob: ws://{bolt}"
            ),
        }
    for line in map(str.strip, custom.splitlines()):
        if line and not line.startswith("#"):
            key, _, value = line.partition("=")
            settings[key.strip()] = value.strip()
    lines = [f"{key}={value}\n" for key, value in settings.items()]
    return "# Written by planner at each start: put your own settings in custom.conf.\n" + "".join(
        lines
    )
