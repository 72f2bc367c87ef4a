"""Count what reading costs the server."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import neo4j


@contextmanager
def counted_hits() -> Iterator[list[int]]:
    """Profile every statement of the block; the list gets the database hits of each."""
    hits: list[int] = []
    run = neo4j.Transaction.run

    def total(operator: Any) -> int:
        return int(operator.get("dbHits", 0) + sum(map(total, operator.get("children", []))))

    def profiled(tx: Any, cypher: str, *parameters: Any, **more: Any) -> Any:
        if "CREATE" not in cypher and "MERGE" not in cypher and "DELETE" not in cypher:
            hits.append(total(run(tx, f"PROFILE {cypher}", *parameters, **more).consume().profile))
        return run(tx, cypher, *parameters, **more)

    neo4j.Transaction.run = profiled  # type: ignore[method-assign,assignment]
    try:
        yield hits
    finally:
        neo4j.Transaction.run = run  # type: ignore[method-assign]
