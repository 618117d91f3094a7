"""To and from networkx, for networks with no geography."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from faircut.errors import InputError
from faircut.model.network import Network

if TYPE_CHECKING:
    import networkx as nx


def from_networkx(graph: nx.Graph, cost: str | None = "cost") -> Network:
    """Make a network of any networkx graph. Node ids become text, and node attributes become columns.

    Each edge is a link, so the two directions of a directed pair add up. Links cost 1 if `cost` is None, or if it
    is left at its default and no edge has that attribute. A node with `transit=True` is not a region.
    """
    regions = [node for node, transit in graph.nodes(data="transit") if transit is not True]
    nodes = regions + [node for node, transit in graph.nodes(data="transit") if transit is True]
    position = {node: at for at, node in enumerate(nodes)}
    edges = list(graph.edges(data=True))
    if cost == "cost" and not any(cost in data for _, _, data in edges):
        cost = None
    costs = np.ones(len(edges))
    for link, (tail, head, data) in enumerate(edges if cost is not None else []):
        try:
            costs[link] = float(data[cost])
        except (KeyError, TypeError, ValueError):
            found = repr(data[cost]) if cost in data else "missing"
            raise InputError(f"The {cost!r} of edge {tail} – {head} is {found}; it must be a number.") from None
    return Network(
        ids=tuple(map(str, nodes)),
        tails=np.array([position[tail] for tail, _, _ in edges], dtype=np.int64),
        heads=np.array([position[head] for _, head, _ in edges], dtype=np.int64),
        costs=costs,
        names=tuple(str(graph.nodes[node].get("name", node)) for node in nodes),
        attributes=pd.DataFrame([graph.nodes[node] for node in regions]),
        transit_count=len(nodes) - len(regions),
    )


def to_networkx(network: Network) -> nx.MultiGraph:
    """Return a multigraph whose edge keys are link numbers and whose edges have a `cost`."""
    import networkx as nx

    graph = nx.MultiGraph()
    rows = network.attributes.to_dict("records") or [{}] * network.region_count
    rows += [{"transit": True}] * network.transit_count
    graph.add_nodes_from(
        (key, {"name": name, **row}) for key, name, row in zip(network.ids, network.names, rows, strict=True)
    )
    links = zip(network.tails.tolist(), network.heads.tolist(), network.costs.tolist(), strict=True)
    for link, (tail, head, cost) in enumerate(links):
        graph.add_edge(network.ids[tail], network.ids[head], key=link, cost=cost)
    return graph
