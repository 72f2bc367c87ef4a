"""A network and options for tests of what-ifs."""

from planner.model.network import Network
from planner.model.records import Demand, Link
from planner.model.scenario import Change, Scenario
from planner.solver.options import SolveOptions

QUICK = SolveOptions(iterations=2, threads=1)
EXACT = SolveOptions(method="exact", gap=0, threads=1)


def triangle(direct=30):
    """At volume 1 the direct link `ac` does not pay. The spur `cd` is the only way to d."""
    return Network.build(
        [
            Link("a", "b", 10, 2, "ab"),
            Link("b", "c", 10, 2, "bc"),
            Link("a", "c", direct, 1, "ac"),
            Link("c", "d", 5, 0, "cd"),
        ],
        [Demand(*ends, 1, ends) for ends in ("ab", "bc", "ac", "cd")],
        name="triangle",
    )


def growth(*factors):
    return [Scenario(f"x{factor}", [Change("demand", factor)]) for factor in factors]
