"""Regenerate the list of jars and sums that the local Neo4j is installed from.

    python scripts/update_manifest.py 5.26.30

Needs Maven. Maven resolves the dependencies here, once, so that users' machines only download
exact files. A new version also needs an entry in planner/server/releases.py.
"""

import argparse
import hashlib
import subprocess
import tempfile
from pathlib import Path

MANIFESTS = Path(__file__).resolve().parents[1] / "planner" / "server" / "manifests"
BROWSER_VERSION = "5.24.0"
POM = """<project>
  <modelVersion>4.0.0</modelVersion>
  <groupId>planner</groupId><artifactId>manifest</artifactId><version>0</version>
  <dependencies>
    <dependency>
      <groupId>org.neo4j</groupId><artifactId>neo4j</artifactId><version>{version}</version>
    </dependency>
    <dependency>
      <groupId>org.neo4j.client</groupId><artifactId>neo4j-browser</artifactId>
      <version>{browser}</version>
      <exclusions><exclusion><groupId>*</groupId><artifactId>*</artifactId></exclusion></exclusions>
    </dependency>
  </dependencies>
</project>
"""


def manifest_line(jar: Path, repository: Path) -> str:
    """`group:artifact:version[:classifier] bytes sha256`, from a jar's place in a repository."""
    *group, artifact, version, _ = jar.relative_to(repository).parts
    classifier = jar.stem.removeprefix(f"{artifact}-{version}").removeprefix("-")
    coordinates = ":".join(filter(None, [".".join(group), artifact, version, classifier]))
    content = jar.read_bytes()
    return f"{coordinates} {len(content)} {hashlib.sha256(content).hexdigest()}"


def resolve(version: str) -> list[str]:
    """One manifest line for each runtime dependency of a Neo4j version."""
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        (folder / "pom.xml").write_text(POM.format(version=version, browser=BROWSER_VERSION))
        command = [
            *("mvn", "--batch-mode", "--quiet", "--strict-checksums"),
            "dependency:copy-dependencies",
            *("-DincludeScope=runtime", "-DoutputDirectory=jars"),
            "-Dmdep.useRepositoryLayout=true",
        ]
        subprocess.run(command, cwd=folder, check=True)
        return sorted(manifest_line(jar, folder / "jars") for jar in folder.rglob("*.jar"))


def main() -> None:
    parser = argparse.ArgumentParser(description="Regenerate a manifest of Neo4j's jars.")
    parser.add_argument("version", help="a version of org.neo4j:neo4j, such as 5.26.30")
    version = parser.parse_args().version
    lines = resolve(version)
    heading = "# Written by scripts/update_manifest.py: coordinates, bytes, SHA-256."
    target = MANIFESTS / f"{version}.txt"
    target.write_text("\n".join([heading, *lines]) + "\n")
    print(f"{target}: {len(lines)} jars")


if __name__ == "__main__":
    main()
