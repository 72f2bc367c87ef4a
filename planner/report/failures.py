"""Which single failures would leave traffic with no path."""

import networkx as nx

from planner.model.plan import ChosenLink


def critical_links(links: list[ChosenLink]) -> list[int]:
    """The rows of the links in use that no other chosen links can stand in for, busiest first.

    Such a link is a bridge. Exactly the demands routed over it have an end on either side,
    so its failure cuts off its own flow.
    """
    graph = nx.Graph()
    for row, link in enumerate(links):
        parallel = graph.has_edge(link.source, link.target)
        graph.add_edge(link.source, link.target, row=None if parallel else row)
    rows = (graph.edges[ends]["row"] for ends in nx.bridges(graph))
    in_use = [row for row in rows if row is not None and links[row].flow > 0]
    return sorted(in_use, key=lambda row: (-links[row].flow, row))
