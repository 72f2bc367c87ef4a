"""Downloads, against a small Maven repository served on loopback."""

import hashlib
import threading
from concurrent.futures import ThreadPoolExecutor
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from planner.server.errors import ServerError
from planner.server.install import install
from planner.server.progress import progress_display
from planner.server.releases import RELEASES, Jar

PLAIN = "/org/example/core/1.0/core-1.0.jar"
NATIVE = "/org/example/net/2.0/net-2.0-linux.jar"
CONTENTS = {PLAIN: b"core" * 20_000, NATIVE: b"net" * 10_000}


def jar(artifact, version, classifier, content):
    digest = hashlib.sha256(content).hexdigest()
    return Jar("org.example", artifact, version, classifier, len(content), digest)


JARS = [jar("core", "1.0", "", CONTENTS[PLAIN]), jar("net", "2.0", "linux", CONTENTS[NATIVE])]


class Repository(BaseHTTPRequestHandler):
    def do_GET(self):
        content = self.server.files.get(self.path)
        if content is None:
            return self.send_error(404)
        self.server.fetched.append(self.path)
        self.send_response(200)
        self.send_header("Content-Length", str(len(content)))
        self.end_headers()
        cut = self.server.fetched.count(self.path) <= self.server.cuts.get(self.path, 0)
        self.wfile.write(content[: len(content) // 2] if cut else content)

    def log_message(self, *_):
        pass


@pytest.fixture
def mirror(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with ThreadingHTTPServer(("127.0.0.1", 0), Repository) as server:
        server.files, server.fetched, server.cuts = dict(CONTENTS), [], {}
        server.url = f"http://someone:hunter2@127.0.0.1:{server.server_port}/"
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()


def installed(folder, mirror):
    return [path.read_bytes() for path in install(JARS, folder, mirror.url, lambda step: None)]


def test_downloads_once_and_shows_progress(tmp_path, mirror, capsys):
    with progress_display(None) as display:
        install(JARS, tmp_path, mirror.url, display)
    shown = capsys.readouterr()
    assert "Downloading 0.1 MB" in shown.err and "100%" in shown.err and not shown.out
    assert installed(tmp_path, mirror) == list(CONTENTS.values())
    assert sorted(mirror.fetched) == [PLAIN, NATIVE]


def test_two_commands_at_once_download_once(tmp_path, mirror):
    with ThreadPoolExecutor(2) as pool:
        results = list(pool.map(lambda _: installed(tmp_path, mirror), range(2)))
    assert results == [list(CONTENTS.values())] * 2
    assert sorted(mirror.fetched) == [PLAIN, NATIVE]


def test_a_connection_cut_once_is_retried(tmp_path, mirror):
    mirror.cuts[PLAIN] = 1
    assert installed(tmp_path, mirror) == list(CONTENTS.values())
    assert mirror.fetched.count(PLAIN) == 2


def test_an_interrupted_download_goes_on_at_the_next_run(tmp_path, mirror):
    mirror.cuts[PLAIN] = 99
    with pytest.raises(ServerError, match=r"core-1\.0\.jar.*\n.*again"):
        installed(tmp_path, mirror)
    assert [path.name for path in tmp_path.rglob("*.jar")] == [JARS[1].filename]
    left_by_a_kill = tmp_path / "partial" / PLAIN[1:]
    left_by_a_kill.parent.mkdir(parents=True)
    left_by_a_kill.write_bytes(b"cor")
    mirror.cuts.clear()
    assert installed(tmp_path, mirror) == list(CONTENTS.values())
    assert mirror.fetched.count(NATIVE) == 1


@pytest.mark.parametrize("damage", [b"", b"CORE" * 20_000], ids=["emptied", "same size"])
def test_a_damaged_jar_is_fetched_again(tmp_path, mirror, damage):
    installed(tmp_path, mirror)
    (tmp_path / JARS[0].filename).write_bytes(damage)
    assert installed(tmp_path, mirror) == list(CONTENTS.values())


@pytest.mark.parametrize(
    ("served", "cause"), [(b"CORE" * 20_000, "SHA-256"), (None, "does not have it")], ids=[1, 2]
)
def test_a_wrong_or_missing_jar_is_refused(tmp_path, mirror, served, cause):
    mirror.files[PLAIN] = served
    with pytest.raises(ServerError, match=cause) as refusal:
        installed(tmp_path, mirror)
    assert "hunter2" not in str(refusal.value)
    assert not list(tmp_path.rglob("*core*"))


@pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.series)
def test_manifests_pin_every_jar(release):
    jars = release.jars(browser=True)
    assert len({jar.filename for jar in jars}) == len(jars) > 200
    assert all(len(bytes.fromhex(jar.sha256)) == 32 for jar in jars)
    assert ("org.neo4j", "neo4j", release.version) in [jar[:3] for jar in jars]
    assert [jar.artifact for jar in set(jars) - set(release.jars(False))] == ["neo4j-browser"]
