"""One measurement: what the harness asks of a child process, and what it records."""

from dataclasses import dataclass

OURS = ("auto", "exact", "approx")
STEINER_ONLY = ("networkx", "steinerpy", "steinerpy-heuristic")
CONTENDERS = (*OURS, "highs", *STEINER_ONLY)


@dataclass(frozen=True)
class Job:
    """A contender on a case. `gap` and `iterations` apply to our own methods only."""

    path: str
    contender: str
    time_limit: float
    threads: int
    seed: int = 0
    gap: float | None = None
    iterations: int | None = None


@dataclass
class Result:
    """`status` is ok, declined, no design, killed or failed, and `note` says why."""

    status: str = "ok"
    note: str = ""
    cost: float | None = None
    bound: float | None = None
    seconds: float | None = None  # from the network in memory to the answer
    first_plan_seconds: float | None = None
    approx_cost: float | None = None
    wall_seconds: float = 0.0  # the whole process: imports and reading too
    peak_megabytes: float = 0.0
    chosen: list[int] | None = None  # a peer's rows of `Network.offers`, until they are priced

    @property
    def gap(self) -> float | None:
        if self.cost is None or self.bound is None:
            return None
        return max(0.0, 1 - self.bound / self.cost) if self.cost else 0.0
