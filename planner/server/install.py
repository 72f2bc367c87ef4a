"""Download jars into a cache, and let none be used whose sum is not the manifest's."""

import hashlib
import re
import shutil
import time
from concurrent.futures import ThreadPoolExecutor, as_completed
from pathlib import Path

from planner.server.errors import ServerError
from planner.server.locks import taking_turn
from planner.server.progress import OnProgress, Step
from planner.server.releases import Jar

THREADS = 4
ATTEMPTS = 3
TIMEOUT_SECONDS = 30


def install(
    jars: list[Jar], folder: Path, mirror: str | None, on_progress: OnProgress
) -> list[Path]:
    """Make sure that `folder` holds every jar intact, and return their paths."""
    folder.mkdir(parents=True, exist_ok=True)
    with taking_turn(folder / "lock", "downloading Neo4j", on_progress):
        partial = folder / "partial"
        shutil.rmtree(partial, ignore_errors=True)
        missing = [jar for jar in jars if not _is_intact(folder / jar.filename, jar)]
        if missing:
            try:
                _download_all(missing, partial, mirror, on_progress)
            finally:
                shutil.rmtree(partial, ignore_errors=True)
    return [folder / jar.filename for jar in jars]


def _is_intact(path: Path, jar: Jar) -> bool:
    if not path.is_file() or path.stat().st_size != jar.size:
        return False
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest() == jar.sha256


def _download_all(
    jars: list[Jar], partial: Path, mirror: str | None, on_progress: OnProgress
) -> None:
    total = sum(jar.size for jar in jars)
    text = f"Downloading {total / 1e6:.1f} MB of Neo4j Community (GPL 3), once, to {partial.parent}"
    done = 0
    on_progress(Step(text, done, total))
    pool = ThreadPoolExecutor(THREADS)
    try:
        downloads = {pool.submit(_download, jar, partial, mirror): jar for jar in jars}
        for download in as_completed(downloads):
            download.result()
            done += downloads[download].size
            on_progress(Step(text, done, total))
    finally:
        pool.shutdown(cancel_futures=True)


def _download(jar: Jar, partial: Path, mirror: str | None) -> None:
    """Fetch into `partial`, as jgo writes in place, and move the jar up once it is checked."""
    from jgo.maven import MavenContext

    maven = MavenContext(
        repo_cache=partial,
        remote_repos={"mirror": mirror.rstrip("/")} if mirror else None,
        timeout=TIMEOUT_SECONDS,
    )
    component = maven.project(jar.group, jar.artifact).at_version(jar.version)
    artifact = component.artifact(classifier=jar.classifier)
    for attempt in range(ATTEMPTS):
        time.sleep(0.25 * attempt)
        artifact.cached_path.unlink(missing_ok=True)
        try:
            path = artifact.resolve()
        except RuntimeError:  # jgo's word for any answer but 200
            cause = "the repository does not have it, or refuses it"
        except OSError as error:  # those of requests among them
            cause = re.sub(r"://\S*@", "://", str(error))
        else:
            if _is_intact(path, jar):
                path.replace(partial.parent / jar.filename)
                return
            cause = "its SHA-256 sum is not the expected one, so it was thrown away"
    source = "PLANNER_MAVEN_MIRROR" if mirror else "Maven Central"
    raise ServerError(
        f"Cannot download {artifact.filename} from {source}: {cause}.\n"
        "Run the command again to go on from here. Behind a firewall, set HTTPS_PROXY, or set "
        "PLANNER_MAVEN_MIRROR to your company's Maven repository. To use a Neo4j of your own, "
        "give --uri."
    )
