"""Sum a population grid into a new column of the regions."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from pathlib import Path

from faircut.atlas.findings import about_layer
from faircut.control import Control
from faircut.errors import FairCutError
from faircut.project import editing
from faircut.project.editing import Changed
from faircut.project.state import Project
from faircut.reading.rasters import RASTER_SUFFIXES
from faircut.sources import RasterSource
from faircut_app.dialogs import asking
from faircut_app.dialogs.raster import RasterDialog
from faircut_app.flows.layering import run_edit
from faircut_app.workspace import Workspace

_GRIDS = f"GeoTIFF ({' '.join(f'*{suffix} *{suffix.upper()}' for suffix in RASTER_SUFFIXES)});;All files (*)"
_TITLE = "Add a population grid"


def add_raster(space: Workspace, path: Path | None = None) -> None:
    """Ask for what is not yet known, and sum the grid in a job that Stop can end."""
    if not space.document.loaded or not space.document.project.atlas.has_polygons:
        space.banner.problem("A population grid is summed into regions that are polygons. Open those first.")
    elif path := path or asking.file_to_open(space, _TITLE, _GRIDS):
        _ask(space, RasterDialog(space, path))


def _ask(space: Workspace, dialog: RasterDialog) -> None:
    dialog.accepted.connect(lambda: _sum(space, dialog.source, dialog.weigh.isChecked()))
    dialog.finished.connect(dialog.deleteLater)
    dialog.open()


def _sum(space: Workspace, source: RasterSource, weigh: bool) -> None:
    def edit(project: Project, control: Control) -> Changed:
        changed = editing.add_layer(project, source, control)
        goal = replace(changed.project.goal, weight=source.column) if weigh else changed.project.goal
        return replace(changed, project=replace(changed.project, goal=goal))

    def ask_again(error: FairCutError) -> None:
        dialog = RasterDialog(space, Path(source.path))
        dialog.resume(source, weigh, error)
        _ask(space, dialog)

    run_edit(space, _TITLE, edit, partial(_news, source), on_error=ask_again)


def _news(source: RasterSource, project: Project) -> str:
    atlas = project.atlas
    total = round(atlas.network.column(source.column).sum())
    own = (finding for finding in atlas.findings if finding.about == about_layer(atlas.tables[-1].name))
    doubts = [finding.message for finding in own if finding.matters]
    return " ".join([f"Column {source.column!r} has {total:,} people.", *doubts[-1:]])
