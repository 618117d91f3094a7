"""Kept results as JSON values, and back. They do not lean on the project's layers, which a GIS may have edited."""

from __future__ import annotations

import base64
import zlib
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from faircut.atlas.link_origins import LinkOrigins
from faircut.model import Network
from faircut.project.input_changes import columns_read, figures_of
from faircut.project.kept import KeptResult
from faircut.project.records import answer_from, answer_record, goal_from, goal_record

Json = dict[str, Any]


def kept_record(kept: Sequence[KeptResult]) -> Json:
    """Results on one map share its record."""
    maps: list[Json] = []
    places: dict[int, int] = {}
    results = []
    for one in kept:
        if id(one.network) not in places:
            if (record := _map_record(one.network, one.origins)) not in maps:
                maps.append(record)
            places[id(one.network)] = maps.index(record)
        columns = {name: figures_of(one, name) for name in columns_read(one.answer.goal)}
        results.append(
            {
                **{"name": one.name, "sentence": one.sentence, "solved": one.solved, "map": places[id(one.network)]},
                "columns": {name: _packed(figures) for name, figures in columns.items() if figures is not None},
                "goal": goal_record(one.answer.goal),
                **answer_record(one.answer),
            }
        )
    return {"maps": maps, "results": results}


def kept_from(record: Json | None) -> tuple[KeptResult, ...]:
    return tuple(_one_from(result, record["maps"][result["map"]]) for result in record["results"]) if record else ()


def _map_record(network: Network, origins: LinkOrigins) -> Json:
    links = [network.tails, network.heads, network.costs, origins.layers, origins.rows, *origins.places.T]
    return {
        **{"ids": network.ids, "names": network.names, "transit_count": network.transit_count},
        **{"cost_unit": network.cost_unit, "layers": origins.layer_names, "links": _packed(links)},
    }


def _one_from(result: Json, its_map: Json) -> KeptResult:
    tails, heads, costs, layers, rows, x, y = _unpacked(its_map["links"]).reshape(7, -1)
    columns = pd.DataFrame({name: _unpacked(figures) for name, figures in result["columns"].items()})
    network = Network(
        its_map["ids"], tails, heads, costs, its_map["names"], columns, its_map["transit_count"], its_map["cost_unit"]
    )
    origins = LinkOrigins(tuple(its_map["layers"]), layers.astype(np.int64), rows.astype(np.int64), np.c_[x, y])
    answer = answer_from(result, network, goal_from(result["goal"]))
    return KeptResult(str(result["name"]), str(result["sentence"]), answer, origins, bool(result["solved"]))


def _packed(numbers: Sequence[Any]) -> str:
    return base64.b64encode(zlib.compress(np.array(numbers, dtype="<f8").tobytes(), 1)).decode()


def _unpacked(text: str) -> np.ndarray:
    return np.frombuffer(zlib.decompress(base64.b64decode(text)), "<f8")
