"""Write what the map shows: as data, as a picture, or as a briefing."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path

from faircut.analysis.sweep import Sweep
from faircut.exporting.results import export_closures, export_regions
from faircut.exporting.sweep_files import export_sweep
from faircut.model import Lottery, Plan
from faircut.text import counted
from faircut_app.dialogs import asking
from faircut_app.document import Shown
from faircut_app.map.canvas import MapCanvas
from faircut_app.map.look import look_of
from faircut_app.map.scene import scene_for
from faircut_app.share.briefing import write_briefing
from faircut_app.share.pictures import write_picture
from faircut_app.workspace import Workspace

_DATA = {".geojson": "GeoJSON", ".gpkg": "GeoPackage", ".shp": "Shapefile", ".csv": "CSV table"}
_PICTURES = {".png": "PNG picture", ".svg": "SVG drawing"}


class Exporting:
    """Exports follow the map. While it shows the groups, they take what `result_shown` gives."""

    def __init__(self, space: Workspace, canvas: MapCanvas, result_shown: Callable[[], Shown | None]) -> None:
        self.space, self.document, self.canvas, self._result_shown = space, space.document, canvas, result_shown

    @property
    def subject(self) -> Shown | None:
        return self.document.shown or self._result_shown()

    def closures(self) -> None:
        shown, atlas = self.subject, self.document.project.atlas
        if shown is None:
            return
        result = shown.subject
        if isinstance(result, Sweep):
            if folder := asking.folder_to_write(self.space, "Export the sweep into a folder"):
                self._write(lambda: export_sweep(atlas, result, folder), "the sweep", shown, folder)
        elif path := self._ask("Export the closed links", shown, "closures", _DATA):
            what = (
                counted(len(result.closed), "closed link") if isinstance(result, Plan) else "every plan's closed links"
            )
            self._write(lambda: export_closures(atlas, result, path), what, shown, path)

    def regions(self) -> None:
        shown, atlas = self.subject, self.document.project.atlas
        if shown and isinstance(result := shown.subject, Plan | Lottery):
            what = "each region's status" if isinstance(result, Plan) else "each region's chance"
            if path := self._ask("Export the regions", shown, "regions", _DATA):
                self._write(lambda: export_regions(atlas, shown.goal, result, path), what, shown, path)

    def picture(self) -> None:
        project, shown = self.document.project, self.document.shown
        if path := self._ask("Export the map", shown, "map", _PICTURES):
            scene = scene_for(project.atlas)
            with self.space.reporting():
                write_picture(scene, look_of(scene, project, shown, self.document.hidden), self.canvas.view, path)
                self._tell("the map", shown, path)

    def briefing(self) -> None:
        shown = self.subject
        if shown and (path := self._ask("Export a briefing", shown, "briefing", {".pdf": "PDF document"})):
            with self.space.reporting():
                write_briefing(self.document.project, shown, None if self.canvas.fitted else self.canvas.view, path)
                self._tell("a briefing", shown, path)

    def _ask(self, title: str, shown: Shown | None, what: str, kinds: dict[str, str]) -> Path | None:
        stem = f"{shown.title.lower() if shown else 'groups'} {what}".replace(" ", "-").replace("%", "")
        return asking.file_to_write(self.space, title, stem, kinds)

    def _write(self, write: Callable[[], None], what: str, shown: Shown, path: Path) -> None:
        self.space.jobs.start("Exporting", lambda _: write(), lambda _: self._tell(what, shown, path), background=True)

    def _tell(self, what: str, shown: Shown | None, path: Path) -> None:
        news = f"{shown.title + ': w' if shown else 'W'}rote {what} to {path}"
        if shown and not shown.current:
            self.space.banner.problem(
                f"{news}\nThat result is out of date: its inputs have changed since it was solved."
            )
        else:
            self.space.banner.news(news)
