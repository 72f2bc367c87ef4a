"""What changes from one plan to another."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from planner.model.plan import ChosenLink, Plan, Route


class LinkChange(NamedTuple):
    """A link that both plans choose."""

    before: ChosenLink
    after: ChosenLink

    @property
    def flow_change(self) -> float:
        return self.after.flow - self.before.flow


class RouteChange(NamedTuple):
    """A demand that both plans carry."""

    before: Route
    after: Route


@dataclass(frozen=True)
class Difference:
    """From a plan `before` to a plan `after`. Each list has its largest flow or change first."""

    added: list[ChosenLink]
    dropped: list[ChosenLink]
    changed: list[LinkChange]  # in both, with another flow or offer
    unchanged: list[LinkChange]  # in both, with the same flow and offer; the price may differ
    rerouted: list[RouteChange]  # in both, over other links
    demands_added: list[Route]
    demands_dropped: list[Route]
    cost_change: float
    buy_change: float
    rent_change: float


def compare_plans(before: Plan, after: Plan) -> Difference:
    """Match links and demands by id and ends: ids made from row numbers can change meaning."""
    old_links, new_links = _links(before), _links(after)
    old_routes, new_routes = _routes(before), _routes(after)
    kept = [LinkChange(old_links[key], link) for key, link in new_links.items() if key in old_links]
    carried = [RouteChange(old_routes[k], r) for k, r in new_routes.items() if k in old_routes]
    return Difference(
        added=_only_links(new_links, old_links),
        dropped=_only_links(old_links, new_links),
        changed=sorted(filter(_link_changed, kept), key=lambda link: -abs(link.flow_change)),
        unchanged=[link for link in kept if not _link_changed(link)],
        rerouted=sorted(filter(_rerouted, carried), key=lambda route: -route.after.volume),
        demands_added=_only_routes(new_routes, old_routes),
        demands_dropped=_only_routes(old_routes, new_routes),
        cost_change=after.cost - before.cost,
        buy_change=after.buy_cost - before.buy_cost,
        rent_change=after.rent_cost - before.rent_cost,
    )


_Key = tuple[str, ...]


def _links(plan: Plan) -> dict[_Key, ChosenLink]:
    return {(link.id, *sorted((link.source, link.target))): link for link in plan.links}


def _routes(plan: Plan) -> dict[_Key, Route]:
    return {(route.demand, *sorted((route.source, route.target))): route for route in plan.routes}


def _only_links(these: dict[_Key, ChosenLink], others: dict[_Key, ChosenLink]) -> list[ChosenLink]:
    return sorted((these[key] for key in these if key not in others), key=lambda x: -x.flow)


def _only_routes(these: dict[_Key, Route], others: dict[_Key, Route]) -> list[Route]:
    return sorted((these[key] for key in these if key not in others), key=lambda x: -x.volume)


def _link_changed(link: LinkChange) -> bool:
    before, after = link
    return before.offer != after.offer or not math.isclose(before.flow, after.flow, rel_tol=1e-9)


def _rerouted(route: RouteChange) -> bool:
    before, after = route
    step = 1 if before.source == after.source else -1
    return (before.links[::step], before.sites[::step]) != (after.links, after.sites) and bool(
        before.links or after.links
    )
