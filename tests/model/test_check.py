from dataclasses import replace

import numpy as np
import pytest

from planner import Demand, Link, Network, check_plan
from planner.model.assemble import assemble_plan
from planner.model.errors import PlanCheckError

NETWORK = Network.build(
    [Link("A", "B", 10, 1, "ab"), Link("B", "C", 5, 2, "bc"), Link("A", "C", 99, 1, "ac")],
    [Demand("A", "C", 3, "far"), Demand("B", "A", 1, "near")],
)
PLAN = assemble_plan(NETWORK, [np.array([0, 1]), np.array([0])], "auto", 0)


def with_route(**changes):
    return replace(PLAN, routes=[replace(PLAN.routes[0], **changes), PLAN.routes[1]])


def with_link(**changes):
    return replace(PLAN, links=[replace(PLAN.links[0], **changes), PLAN.links[1]])


def test_a_sound_plan_passes():
    check_plan(NETWORK, PLAN)
    assert (PLAN.buy_cost, PLAN.rent_cost, PLAN.routes[0].sites) == (15, 10, ["A", "B", "C"])


@pytest.mark.parametrize(
    ("plan", "fault"),
    [
        (with_route(links=["ac"], sites=["A", "C"]), "not chosen"),
        (with_route(links=["bc", "ab"]), "no path"),
        (with_route(links=["ab"], sites=["A", "B"]), "no path"),
        (with_route(links=[], sites=["A"]), "no path"),
        (with_route(links=["ab"] * 3 + ["bc"], sites=list("ABABC")), "no path"),
        (with_route(volume=2), "has volume 3"),
        (with_route(target="B"), "other ends"),
        (with_route(cost=1), "does not cost"),
        (replace(PLAN, routes=PLAN.routes[:1]), "'near' has no route"),
        (replace(PLAN, routes=PLAN.routes * 2), "routed twice"),
        (replace(PLAN, links=PLAN.links * 2), "chosen twice"),
        (with_link(id="nowhere"), "not in the network"),
        (with_link(target="C"), "does not join"),
        (with_link(flow=8, rent_cost=8), "claims a flow of 8"),
        (with_link(buy_cost=9), "not priced"),
        (replace(PLAN, cost=24.999), "the cost is 25"),
        (replace(PLAN, lower_bound=25.001), "lower bound"),
    ],
)
def test_each_kind_of_fault_is_found(plan, fault):
    with pytest.raises(PlanCheckError, match=fault):
        check_plan(NETWORK, plan)
