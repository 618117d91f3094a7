"""Check the map as a whole, once its layers are together."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from faircut.atlas.atlas import Atlas
from faircut.atlas.findings import Finding, Remedy, change, of_layer
from faircut.atlas.layers import LinkLayer
from faircut.linking.duplicates import duplicate_findings
from faircut.linking.traffic import ESTIMATE_NOTE, ESTIMATE_UNIT
from faircut.linking.unlinked_rows import unlinked_findings
from faircut.model.namesakes import region_names
from faircut.text import counted, listed

_ABOUT = "the whole map"


def checked(atlas: Atlas) -> Atlas:
    """Return the map with its unit of cost, and with fresh findings about the whole of it."""
    units = {layer.name: unit_of(layer) for layer in atlas.layers if layer.on and not layer.is_drawn}
    unit = next(iter(units.values())) if len(set(units.values())) == 1 else ""
    if unit != atlas.network.cost_unit:
        atlas = replace(atlas, network=replace(atlas.network, cost_unit=unit))
    fresh = [*duplicate_findings(atlas), *_lone_regions(atlas), *unlinked_findings(atlas), *_layers(atlas, units)]
    fresh += _drawn_costs(atlas)
    kept = (finding for finding in atlas.findings if finding.about != _ABOUT)
    return replace(atlas, findings=(*(replace(finding, about=_ABOUT) for finding in fresh), *kept))


def unit_of(layer: LinkLayer) -> str:
    if layer.source.estimate_from:
        return ESTIMATE_UNIT
    return layer.source.cost_unit or ("km" if layer.kind == "borders" and layer.source.cost_column else "")


def _lone_regions(atlas: Atlas) -> Iterator[Finding]:
    network = atlas.network
    alone = np.setdiff1d(np.arange(network.region_count), np.concatenate([network.tails, network.heads]))
    if len(alone) and atlas.layers:
        message = (
            f"{counted(len(alone), 'region has', 'regions have')} no links, and will count as protected whatever is "
            f"closed: {listed(region_names(network)[at] for at in alone)}. Check that no route is missing."
        )
        possible = atlas.has_polygons and all(layer.kind != "borders" for layer in atlas.layers)
        remedies = (Remedy("Link shared borders", "link borders"),) if possible else ()
        yield Finding("notice", message, tuple(network.ids[at] for at in alone), remedies=remedies)


def _drawn_costs(atlas: Atlas) -> Iterator[Finding]:
    """A drawn link's cost was typed in the unit that the map had then."""
    unit = atlas.network.cost_unit
    for layer in atlas.layers:
        if layer.is_drawn and layer.on and unit and unit_of(layer) != unit:
            columns = [other.source.estimate_from for other in atlas.layers if other.on and other is not layer]
            remedies = [change("Estimate them too", estimate_from=column) for column in columns[:1] if column]
            remedies.append(change("They are right", cost_unit=unit, estimate_from=None, cost_column="cost"))
            message = f"{layer.name}: their costs were given before the others were in {unit}. Check that they fit."
            yield from of_layer([Finding("notice", message, remedies=tuple(remedies))], layer.name)


def _layers(atlas: Atlas, units: dict[str, str]) -> Iterator[Finding]:
    if len(set(units.values())) > 1:
        each = listed(f"{name} ({unit or 'no unit'})" for name, unit in units.items())
        named = [unit for unit in dict.fromkeys(units.values()) if unit and ESTIMATE_UNIT not in units.values()]
        remedies = tuple(Remedy(f"All are in {unit}", "share unit", settings={"cost_unit": unit}) for unit in named)
        yield Finding("notice", f"Costs in different units are added together: {each}.", remedies=remedies)
    for layer in atlas.layers:
        if not layer.on:
            message = f"{layer.name} is switched off, so plans take no account of its links."
            yield Finding("left out", message, remedies=(Remedy("Switch it on", "switch on", layer.name),))
        elif column := layer.source.estimate_from:
            message = f"{layer.name}: each link costs its estimated traffic, from column {column!r}. {ESTIMATE_NOTE}"
            yield Finding("assumed", message, matters=True)
