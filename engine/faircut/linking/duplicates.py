"""Notice links that are on the map twice, as when one file is added again."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd
import shapely

from faircut.arrays import Floats, Ints
from faircut.atlas.atlas import Atlas
from faircut.atlas.findings import Finding, Remedy
from faircut.text import counted

_ALIKE_METRES = 5


def duplicate_findings(atlas: Atlas) -> list[Finding]:
    """A link repeats another if its line does. A table's row, or a straight direct line, must repeat its cells too."""
    owners = atlas.links["layer"].to_numpy(dtype=np.int64)
    layers = [at for at, layer in enumerate(atlas.layers) if layer.kind != "borders" and not layer.is_drawn]
    # A table reports its own repeated rows.
    if not layers or (len(layers) == 1 and atlas.layers[layers[0]].kind == "table"):
        return []
    routes = np.zeros(len(owners), np.uint64)
    for at in layers:
        routes[owners == at] = _routes(atlas, at, np.flatnonzero(owners == at))
    suspect = pd.Series(routes).duplicated(keep=False).to_numpy() & np.isin(owners, layers)
    if not suspect.any():
        return []
    links = pd.concat([_signed(atlas, at, np.flatnonzero(suspect & (owners == at)), routes) for at in layers])
    links["first"] = links.groupby("route")["layer"].transform("min")
    earliest = links.groupby(["layer", "route", "service"])["row"].transform("min")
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


def _lines(atlas: Atlas, at: int, links: Ints) -> np.ndarray:
    return np.asarray(atlas.layers[at].features.geometry.array)[atlas.links["feature"].to_numpy(np.int64)[links]]


def _routes(atlas: Atlas, at: int, links: Ints) -> np.ndarray:
    """A checksum of each link's two ends, and of its line's extent and length."""
    lines, network = _lines(atlas, at, links), atlas.network
    ends = np.sort([network.tails[links], network.heads[links]], axis=0)
    return _checksums([*_rounded(atlas, [*shapely.bounds(lines).T, shapely.length(lines)]), *ends])


def _signed(atlas: Atlas, at: int, links: Ints, routes: np.ndarray) -> pd.DataFrame:
    """Links of two layers are the same if their `route` is. Within a layer, their `service` must be too."""
    layer, lines, route = atlas.layers[at], _lines(atlas, at, links), routes[links]
    features = layer.features.iloc[atlas.links["feature"].to_numpy(np.int64)[links]]
    # A line that retraces another backwards is the other direction, which its layer reports.
    service = _checksums(_rounded(atlas, shapely.bounds(shapely.get_point(shapely.get_geometry(lines, 0), 0)).T))
    if layer.kind != "surface":
        columns = [name for name in features.columns if name not in (features.geometry.name, "fid")]
        cells = _checksums([service * 0, *(features[name].to_numpy() for name in columns)])
        # A straight line says no more than its ends do, and a flight and a railway may have the same.
        route, service = np.where(shapely.get_num_coordinates(lines) <= 2, route ^ cells, route), service ^ cells
    columns_of_links = {"layer": at, "row": features.index, "route": route, "service": service}
    return pd.DataFrame(columns_of_links | {"is_line": layer.kind != "table"}, links)


def _rounded(atlas: Atlas, lengths: Iterable[Floats]) -> list[Ints]:
    step = atlas.plane.length(_ALIKE_METRES, 1e-3)
    return [np.round(np.nan_to_num(values) / step).astype(np.int64) for values in lengths]


def _checksums(columns: Sequence[np.ndarray]) -> np.ndarray:
    sums = np.zeros(len(columns[0]), np.uint64)
    for cells in columns:
        sums = pd.util.hash_array(sums) ^ pd.util.hash_array(
            cells.astype(str).astype(object) if cells.dtype == object else cells
        )
    return sums
