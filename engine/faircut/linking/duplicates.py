"""Notice links that are on the map twice, as when one file is added again."""

from __future__ import annotations

import numpy as np
import pandas as pd
import shapely

from faircut.arrays import Ints
from faircut.atlas.atlas import Atlas
from faircut.atlas.findings import Finding, Remedy
from faircut.text import counted

_ALIKE_METRES = 5


def duplicate_findings(atlas: Atlas) -> list[Finding]:
    """A link repeats another if its line does, or in tables its whole row. Within a layer, the cells must too."""
    owners = atlas.links["layer"].to_numpy(dtype=np.int64)
    layers = [at for at, layer in enumerate(atlas.layers) if layer.kind != "borders" and not layer.is_drawn]
    # A table reports its own repeated rows.
    if not layers or (len(layers) == 1 and atlas.layers[layers[0]].kind == "table"):
        return []
    links = pd.concat([_signed(atlas, at, np.flatnonzero(owners == at)) for at in layers])
    links["first"] = links.groupby("route")["layer"].transform("min")
    earliest = links.groupby(["layer", "route", "cells"])["row"].transform("min")
    within = (links["row"] != earliest) & links["is_line"]
    findings = []
    for (first, at), repeats in links[(links["first"] < links["layer"]) | within].groupby(["first", "layer"]):
        layer, other = atlas.layers[at], atlas.layers[first]
        count = int((owners == at).sum())
        # Two tables with nothing but ends may well share a few pairs, one by road and one by rail.
        if layer.kind == "table" and len(repeats) <= count / 2:
            continue
        numbers = tuple(repeats.index.tolist())
        if first != at and len(repeats) == count:
            problem = f"every link is a duplicate of one in {other.name}"
            remedy = Remedy(f"Remove {layer.name}", "remove", layer.name)
        else:
            where = "the same layer" if first == at else other.name
            problem = f"{counted(len(numbers), 'link is a duplicate', 'links are duplicates')} of others in {where}"
            remedy = Remedy("Delete the duplicates", "delete links", layer.name, links=numbers)
        message = f"{layer.name}: {problem}. Both copies count, so closing such a route costs double."
        places = atlas.plane.places(atlas.links.iloc[list(numbers)][["x", "y"]].to_numpy(dtype=float))
        findings.append(Finding("notice", message, (), places, remedies=(remedy,)))
    return findings


def _signed(atlas: Atlas, at: int, links: Ints) -> pd.DataFrame:
    """For each of a layer's links: checksums of its route and of its row's cells."""
    layer, network = atlas.layers[at], atlas.network
    features = layer.features.iloc[atlas.links["feature"].to_numpy(dtype=np.int64)[links]]
    lines, ends = np.asarray(features.geometry.array), np.sort([network.tails[links], network.heads[links]], axis=0)
    step = atlas.plane.length(_ALIKE_METRES, 1e-3)
    outline = np.nan_to_num(np.round(np.column_stack([shapely.bounds(lines), shapely.length(lines)]) / step))
    route = _checksums(pd.DataFrame(np.column_stack([outline, ends.T]) + 0.0))
    signed = pd.DataFrame({"layer": at, "row": features.index, "route": route, "is_line": layer.kind != "table"}, links)
    # A straight line says no more than its ends do, and a flight and a railway may have the same.
    straight = shapely.get_num_coordinates(lines) <= 2
    cells, needed = np.zeros(len(links), np.uint64), straight | signed["route"].duplicated(keep=False).to_numpy()
    cells[needed] = _checksums(pd.DataFrame(features[needed].drop(columns=features.geometry.name)))
    # A line that retraces another backwards is the other direction, which its layer reports.
    start = np.nan_to_num(np.round(shapely.bounds(shapely.get_point(shapely.get_geometry(lines, 0), 0)) / step))
    bare = straight & (layer.kind != "surface")
    return signed.assign(route=np.where(bare, route ^ cells, route), cells=cells ^ _checksums(pd.DataFrame(start)))


def _checksums(table: pd.DataFrame) -> np.ndarray:
    if table.empty:
        return np.zeros(len(table), np.uint64)
    return pd.util.hash_pandas_object(table, index=False).to_numpy()
