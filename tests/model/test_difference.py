from dataclasses import replace

from planner.model.difference import compare_plans
from tests.support.drawn_plans import SHORT_CUT, square


def test_links_added_and_dropped_and_flows_moved():
    difference = compare_plans(square(), square(SHORT_CUT))
    assert [link.id for link in difference.added] == ["ac"]
    assert [link.id for link in difference.dropped] == ["ab"]
    assert [(link.after.id, link.flow_change) for link in difference.changed] == [("bc", -30)]
    assert [link.after.id for link in difference.unchanged] == ["cd"]
    assert [route.after.demand for route in difference.rerouted] == ["big"]
    changes = difference.cost_change, difference.buy_change, difference.rent_change
    assert changes == (330, 300, 30)


def test_direction_means_nothing():
    plan = square()
    turned = replace(
        plan,
        links=[replace(x, source=x.target, target=x.source) for x in plan.links],
        routes=[
            replace(r, source=r.target, target=r.source, links=r.links[::-1], sites=r.sites[::-1])
            for r in plan.routes
        ],
    )
    difference = compare_plans(plan, turned)
    assert len(difference.unchanged) == 3
    assert difference.rerouted == difference.demands_added == []


def test_an_id_reused_for_other_ends_is_another_link_or_demand():
    plan = square()
    other = replace(
        plan,
        links=[replace(plan.links[0], target="D"), *plan.links[1:]],
        routes=[replace(plan.routes[0], target="D"), plan.routes[1]],
    )
    difference = compare_plans(plan, other)
    assert [link.target for link in (*difference.added, *difference.dropped)] == ["D", "B"]
    assert len(difference.demands_added) == len(difference.demands_dropped) == 1


def test_another_tier_at_the_same_flow_is_a_change():
    plan = square()
    other = replace(plan, links=[replace(plan.links[0], offer="tier 2"), *plan.links[1:]])
    assert [link.after.id for link in compare_plans(plan, other).changed] == ["ab"]
