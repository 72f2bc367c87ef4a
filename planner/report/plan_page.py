"""The page of one plan."""

import math
import re
from collections import Counter
from dataclasses import replace
from itertools import chain, islice

from planner.model.network import Network, Status
from planner.model.plan import Plan
from planner.model.scenario import Scenario
from planner.report import wording
from planner.report.document import Card, Document, Section, table
from planner.report.drawing import MOST_CANDIDATES, Columns, Drawing, Kind
from planner.report.failures import critical_links
from planner.report.figures import (
    amount,
    brief,
    counted,
    percent_above,
    percent_saved,
    rounded,
    share,
)
from planner.report.link_kinds import link_kinds

# Told apart with the common kinds of colour blindness too.
PALETTE = ("#1b5fa8", "#e08a00", "#0a9470", "#b5508f", "#56b4e9", "#6b4fbb", "#8a6420")
FAILURES_SHOWN = 10
OTHER_OFFERS = Kind("other offers", "#5d6875")


def plan_document(plan: Plan) -> Document:
    """Headline figures, the map, weak links, the search's progress, and the tables."""
    plan = replace(
        plan,
        links=sorted(plan.links, key=lambda link: (-link.flow, link.id)),
        routes=sorted(plan.routes, key=lambda route: (-route.volume, route.demand)),
    )
    split = f"{rounded(plan.buy_cost)} to buy links and {rounded(plan.rent_cost)} in rent"
    lead = [f"The total cost is {rounded(plan.cost)}: {split}.", wording.quality(plan)]
    notes = [wording.true_cost(plan), wording.scenario(plan), *plan.notes]
    about_links = (
        "Buy is paid once for a link; rent is paid for what it carries. Unnamed offers between "
        "the same sites are numbered from the cheapest to buy."
    )
    return Document(
        subject="Network plan",
        title=plan.network,
        subtitle=wording.extent(plan),
        lead=" ".join([*lead, wording.saving(plan) or ""]).strip(),
        cards=_cards(plan),
        notes=[note for note in notes if note],
        drawing=_drawing(plan),
        below_map=[
            _failures(plan),
            _progress(plan),
            Section("links", "Chosen links", about_links, table("links")),
            Section("demands", "Demands", "Each demand follows one route.", table("demands")),
        ],
        footer=f"Method {plan.method}, seed {plan.seed}, input {plan.fingerprint[:16]}.",
    )


def _cards(plan: Plan) -> list[Card]:
    cost_name = "Total cost" if plan.true_cost is None else "Total planning cost"
    cards = [Card(cost_name, brief(plan.cost), f"Buy plus rent: {amount(plan.cost)}")]
    if plan.true_cost is not None:
        remark = f"{amount(plan.true_cost)} with whole modules and exact curves"
        cards.append(Card("True cost", brief(plan.true_cost), remark))
    cards.append(
        Card(
            "Buy against rent",
            f"{share(plan.buy_cost, plan.cost)} / {share(plan.rent_cost, plan.cost)}",
            f"{brief(plan.buy_cost)} buy, {brief(plan.rent_cost)} rent",
            plan.buy_cost / plan.cost if plan.cost else None,
        )
    )
    above = percent_above(plan.cost, plan.lower_bound)
    figure = f"at most {above}" if above else "not proved"
    remark = f"No plan can cost less than {amount(plan.lower_bound)}"
    cards.append(Card("Above the best possible", figure, remark))
    if plan.separate_cost is not None:
        remark = f"Routing each demand separately costs {brief(plan.separate_cost)}"
        cards.append(Card("Saving", percent_saved(plan.cost, plan.separate_cost), remark))
    return cards


def _drawing(plan: Plan) -> Drawing:
    links, routes, names = plan.links, plan.routes, link_kinds(plan)
    kind_of = _kinds(names)
    demands_on = Counter(chain.from_iterable(route.links for route in routes))
    network = Scenario.from_record(plan.scenario).apply(plan.input) if plan.input else None
    drawing = Drawing(
        networks=[network] if network else [],
        links=links,
        link_kinds=[kind_of[name] for name in names],
        legend=list(dict.fromkeys(kind_of.values())),
        link_facts={
            "Offer": names,
            "Status": [_status(network, link.id) if network else "" for link in links],
            "Equipment": [link.equipment for link in links],
            "Flow": [link.flow for link in links],
            "Demands": [demands_on[link.id] for link in links],
            "Buy": [link.buy_cost for link in links],
            "Rent": [link.rent_cost for link in links],
            "Cost": [link.buy_cost + link.rent_cost for link in links],
            "True cost": [link.true_cost for link in links],
        },
        routes=routes,
        demand_facts={
            "Volume": [route.volume for route in routes],
            "Links": [len(route.links) for route in routes],
            "Rent": [route.cost for route in routes],
        },
    )
    if network:
        _add_candidates(drawing, network)
    return drawing


def _kinds(names: list[str]) -> dict[str, Kind]:
    """A colour for each of the commonest offers, in the order of their names."""
    if not any(names):
        return {"": Kind("chosen link", PALETTE[0])}
    common = sorted((name for name, _ in Counter(names).most_common(len(PALETTE))), key=_natural)
    kinds = {
        name: Kind(name or "single offer", colour)
        for name, colour in zip(common, PALETTE, strict=False)
    }
    return kinds | {name: OTHER_OFFERS for name in names if name not in kinds}


def _natural(name: str) -> str:
    return re.sub(r"\d+", lambda number: number[0].zfill(20), name)


def _status(network: Network, link: str) -> str:
    row = network.links.row_of.get(link)
    status = Status.CANDIDATE if row is None else Status(network.links.status[row])
    return "" if status == Status.CANDIDATE else status.name.lower()


def _add_candidates(drawing: Drawing, network: Network) -> None:
    links, sites = network.links, network.sites.ids
    chosen = {link.id for link in drawing.links}
    rows = [row for row, link in enumerate(links.ids) if link not in chosen]
    if len(rows) > MOST_CANDIDATES:
        drawing.notes.append(
            f"Simplified for size: the {len(rows):,} candidates that were not chosen are not drawn."
        )
        return
    drawing.candidates = [
        (links.ids[row], sites[links.source[row]], sites[links.target[row]]) for row in rows
    ]
    tariffs = links.tariffs
    drawing.candidate_facts = {
        "Status": [_status(network, links.ids[row]) for row in rows],
        "Price to buy": [None if row in tariffs else float(links.buy[row]) for row in rows],
        "Rent per unit": [None if row in tariffs else float(links.rent[row]) for row in rows],
        "Tariff": [tariffs[row].text() if row in tariffs else None for row in rows],
    }


def _failures(plan: Plan) -> Section:
    links = plan.links
    critical = critical_links(links)
    sentence = "None would: whichever link fails, the other chosen links still join every demand."
    if critical:
        sentence = (
            f"For {len(critical):,} of the {counted(len(links), 'chosen link')}, the others offer "
            "no way round. The plan is made for low cost, not for spare paths."
        )
    # A short list goes on with the links whose failure would displace most traffic.
    busiest = (row for row, link in enumerate(links) if link.flow and row not in critical)
    displaced = list(islice(busiest, max(0, FAILURES_SHOWN - len(critical))))
    cut_off = [links[row].flow for row in critical] + [0.0] * len(displaced)
    total = math.fsum(route.volume for route in plan.routes if route.links)
    columns: Columns = {
        "Cut off": cut_off,
        "Of all traffic": [f"{amount(100 * flow / total, 3, 0)}%" for flow in cut_off],
        "Can detour": [None] * len(critical) + [links[row].flow for row in displaced],
    }
    heading = "Links whose failure would cut off most traffic"
    content = table("links", columns, critical + displaced)
    return Section("failures", heading, sentence, content, half_width=True)


def _progress(plan: Plan) -> Section:
    points = [list(point) for point in plan.history if all(map(math.isfinite, point))]
    end = max([plan.seconds, *(point[0] for point in points)])
    chart = {"type": "progress", "points": [*points, [end, plan.cost, plan.lower_bound]]}
    sentence = f"The best possible cost lies between the two lines. {wording.why_stopped(plan)}"
    if plan.approx_cost is not None:
        sentence += f" APPROX's own design cost {rounded(plan.approx_cost)}."
    return Section("progress", "Cost and bound over solving time", sentence, chart, half_width=True)
