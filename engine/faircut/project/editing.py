"""Edits to a project's layers. Each returns a new project, so undoing one is keeping the old.

An edit that raises `InputError` or `Cancelled` has changed nothing.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from faircut.atlas.atlas import Atlas
from faircut.atlas.findings import Remedy, about_layer
from faircut.atlas.layers import REGIONS, ColumnLayer, LinkLayer, ReferenceLayer
from faircut.control import Control
from faircut.errors import InputError
from faircut.linking import drawing, loading, rebuilding
from faircut.linking.case_counts import case_counts, regions_reaching
from faircut.linking.catalogue import layer_called
from faircut.linking.columns import without_table
from faircut.linking.file_rows import stamp_of
from faircut.linking.geometry.borders import BorderCost
from faircut.linking.new_regions import Move, changed_ids, recoded_regions
from faircut.linking.references import add_reference, relabelled, with_reference
from faircut.linking.regions import read_regions
from faircut.project.carrying import Carrier
from faircut.project.state import Project
from faircut.sources import AddedSource, RegionSource
from faircut.text import amount


@dataclass(frozen=True)
class Changed:
    """A project after an edit. `losses` has a sentence for each thing that could not follow."""

    project: Project
    losses: tuple[str, ...] = ()


def carried(project: Project, atlas: Atlas, ids: Mapping[str, str] | None = None) -> Changed:
    """Move a project to a changed map. Its goal follows by id, and its results go if the links are not the same."""
    carrier = Carrier(project.atlas, atlas, project.goal, ids or {})
    return Changed(project.moved(carrier.atlas, carrier.goal), tuple(carrier.losses))


def add_layer(project: Project, source: AddedSource, control: Control | None = None) -> Changed:
    """Add links, a table, a grid of people or a reference layer."""
    return carried(project, loading.add_source(project.atlas, source, control))


def link_borders(project: Project, cost: BorderCost = "one", control: Control | None = None) -> Changed:
    """Link the regions that share a border, at 1 or at its length in km."""
    return carried(project, loading.add_borders(project.atlas, cost, control))


def change_layer(project: Project, name: str, control: Control | None = None, **settings: Any) -> Changed:
    """Change fields of a layer's source. Links and tables need their file only if it must be read differently."""
    return _rebuilt(project, name, settings, control or Control(), reload=False)


def reload_layer(project: Project, name: str, control: Control | None = None, **settings: Any) -> Changed:
    """Read a layer from its file again. `settings` answer any question that the new file raises."""
    return _rebuilt(project, name, settings, control or Control(), reload=True)


def _rebuilt(project: Project, name: str, settings: Mapping[str, Any], control: Control, reload: bool) -> Changed:
    atlas = project.atlas
    match layer := layer_called(atlas, name):
        case LinkLayer():
            source = rebuilding.changed_source(layer.source, settings)
            atlas = rebuilding.changed_links(atlas, layer, source, control, reload)
        case ColumnLayer():
            table = rebuilding.changed_source(layer.source, settings)
            atlas = rebuilding.changed_table(atlas, layer, table, control, reload)
        case ReferenceLayer():
            drawn = rebuilding.changed_source(layer.source, settings)
            if not reload and rebuilding.differences(layer.source, drawn) <= {"label_column"}:
                atlas = with_reference(atlas, relabelled(layer, drawn.label_column))
            else:
                rebuilding.need_file(name, drawn)
                atlas = add_reference(atlas, drawn, control, name)
        case None:
            return _with_region_settings(project, settings, control)
    return carried(project, atlas)


def _with_region_settings(project: Project, settings: Mapping[str, Any], control: Control) -> Changed:
    old, was = project.atlas, project.atlas.region_source or RegionSource("")
    source = rebuilding.changed_source(was, settings)
    changes, stamp = rebuilding.differences(was, source), stamp_of(source.path)
    if changes == {"encoding"} and not stamp:
        regions = recoded_regions(old, source)
    else:
        rebuilding.need_file(REGIONS.lower(), source)
        regions = read_regions(source, control)
    ids = old.network.region_ids, regions.network.region_ids
    # The very same rows under other ids are the same regions.
    respelt = (
        changes <= {"encoding", "id_column", "name_column"}
        and stamp in ("", old.region_stamp)
        and len(ids[0]) == len(ids[1])
    )
    return _on_regions(project, regions, dict(zip(*ids, strict=True)) if respelt else None, control)


def replace_regions(
    project: Project, source: RegionSource | str | Path, control: Control | None = None, **settings: Any
) -> Changed:
    """Lay the links, tables, grids and edits over other regions, read with any further `settings`.

    A bare path keeps the present choice of columns and rows.
    """
    control, was = control or Control(), project.atlas.region_source or RegionSource("")
    if isinstance(source, str | Path):
        source = replace(was, path=source, layer=None, crs=None, encoding=None, decimal=None, header_row=None)
    return _on_regions(project, read_regions(rebuilding.changed_source(source, settings), control), None, control)


def _on_regions(project: Project, regions: Atlas, ids: dict[str, str] | None, control: Control) -> Changed:
    move = Move(project.atlas, changed_ids(project.network, regions.network) if ids is None else ids, control)
    changed = carried(project, move.onto(regions), move.ids)
    return Changed(changed.project, (*changed.losses, *move.losses))


def switch_layer(project: Project, name: str, on: bool, control: Control | None = None) -> Changed:
    """Solve with or without a layer's links, or show or hide a reference layer. Locks and edits wait meanwhile."""
    atlas = project.atlas
    layer = layer_called(atlas, name)
    if not isinstance(layer, LinkLayer | ReferenceLayer):
        raise InputError(f"{name} cannot be switched off: only links and reference layers can.")
    if layer.on == on:
        return Changed(project)
    if isinstance(layer, ReferenceLayer):
        return carried(project, with_reference(atlas, replace(layer, on=on)))
    return carried(project, rebuilding.switched(atlas, layer, on, control or Control()))


def remove_layer(project: Project, name: str, control: Control | None = None) -> Changed:
    """Take any layer but the regions off the map."""
    atlas = project.atlas
    match layer := layer_called(atlas, name):
        case LinkLayer():
            return carried(project, loading.remove_layer(atlas, atlas.layers.index(layer), control))
        case ColumnLayer():
            return carried(project, without_table(atlas, layer))
        case None:
            raise InputError("The regions can be replaced, but not removed.")
    references = tuple(other for other in atlas.references if other is not layer)
    findings = tuple(finding for finding in atlas.findings if finding.about != about_layer(name))
    return carried(project, replace(atlas, references=references, findings=findings))


def draw_link(project: Project, one: str, other: str, cost: float = 1) -> Changed:
    """Add a link between two regions, as the last of the layer "Drawn links"."""
    return carried(project, drawing.with_drawn_link(project.atlas, one, other, cost))


def delete_links(project: Project, links: Iterable[int]) -> Changed:
    """Take links off the map. They stay deleted when their layer is changed or reloaded."""
    return carried(project, drawing.without_links(project.atlas, links))


def restore_links(project: Project, control: Control | None = None) -> Changed:
    """Bring back every deleted link that comes from a layer's rows or from a border."""
    return carried(project, drawing.with_links_restored(project.atlas, control or Control()))


def mark_outbreak(project: Project, column: str | None, at_least: float = 1) -> Changed:
    """Make the outbreak every region where a column reaches `at_least`, now and after each reload. None ends that."""
    if column is None:
        return Changed(replace(project, goal=replace(project.goal, outbreak_column=None)))
    network = project.network
    if not (outbreak := regions_reaching(network, column, at_least)):
        most = amount(case_counts(network, column).max())
        raise InputError(f"No region has {amount(at_least)} or more in column {column!r}. The most is {most}.")
    column = str(network.column(column).name)
    goal = replace(project.goal, outbreak=outbreak, outbreak_column=column, outbreak_at_least=at_least)
    return Changed(replace(project, goal=goal))


def apply_remedy(project: Project, remedy: Remedy, value: object = None, control: Control | None = None) -> Changed:
    """Do what a finding of this project offers. `value` answers the remedy's `prompt`."""
    if remedy.prompt and value is None:
        raise InputError(f"{remedy.label.rstrip('…')} needs a value: {remedy.prompt}.")
    match remedy.action:
        case "change":
            settings = dict.fromkeys(remedy.settings, value) if remedy.prompt else remedy.settings
            return change_layer(project, remedy.layer, control, **settings)
        case "switch on":
            return switch_layer(project, remedy.layer, True, control)
        case "remove":
            return remove_layer(project, remedy.layer, control)
        case "delete links":
            return delete_links(project, remedy.links)
        case "link borders":
            return link_borders(project, control=control)
        case "share unit":
            for layer in project.atlas.layers:
                project = change_layer(project, layer.name, control, **remedy.settings).project
            return Changed(project)
