"""Write what the map shows: as data, as a picture, or as a briefing."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

from faircut.analysis.sweep import Sweep
from faircut.exporting.curve_files import export_curve
from faircut.exporting.formats import Warn
from faircut.exporting.results import export_closures, export_regions
from faircut.exporting.sweep_files import export_sweep
from faircut.model import Lottery, Plan
from faircut.project.state import Project
from faircut.reporting.cover import Cover
from faircut.text import counted
from faircut_app.dialogs import asking
from faircut_app.dialogs.cover import CoverDialog
from faircut_app.document import Shown
from faircut_app.map.canvas import MapCanvas
from faircut_app.share.briefing import default_title, write_briefing
from faircut_app.share.pictures import write_curve_picture, write_picture
from faircut_app.widgets.banner import always
from faircut_app.workspace import Workspace

DATA_FORMATS = {".geojson": "GeoJSON", ".gpkg": "GeoPackage", ".shp": "Shapefile", ".csv": "CSV table"}
_PICTURES = {".png": "PNG picture", ".svg": "SVG drawing"}
_REGION_VALUES = {Plan: "status", Lottery: "chance", Sweep: "cost of containment"}
_OUT_OF_DATE = "That result is out of date: its inputs have changed since it was solved."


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
                self._write(lambda _: export_sweep(atlas, result, folder), "the sweep", shown, folder)
        elif path := self._ask("Export the closed links", shown, "closures", DATA_FORMATS):
            what = (
                counted(len(result.closed), "closed link") if isinstance(result, Plan) else "every plan's closed links"
            )
            self._write(lambda warn: export_closures(atlas, result, path, warn), what, shown, path)

    def regions(self) -> None:
        shown, atlas = self.subject, self.document.project.atlas
        if shown and (path := self._ask("Export the regions", shown, "regions", DATA_FORMATS)):
            what = f"each region's {_REGION_VALUES[type(shown.subject)]}"
            self._write(lambda warn: export_regions(atlas, shown.goal, shown.subject, path, warn), what, shown, path)

    def picture(self) -> None:
        shown, canvas = self.document.shown, self.canvas
        if (path := self._ask("Export the map", shown, "map", _PICTURES)) and canvas.scene and canvas.look:
            with self.space.reporting():
                write_picture(canvas.scene, canvas.look.unselected(), canvas.view, path)
                self._tell("the map", shown, path)

    def curve_table(self) -> None:
        self._curve({".csv": "CSV table"}, _write_curve_table)

    def curve_picture(self) -> None:
        self._curve(_PICTURES, write_curve_picture)

    def briefing(self) -> None:
        if shown := self.subject:
            dialog = CoverDialog(self.space.window, self.document.project.cover, default_title(shown))
            dialog.accepted.connect(lambda: self._brief(dialog.cover))
            dialog.finished.connect(dialog.deleteLater)
            dialog.open()

    def _brief(self, cover: Cover) -> None:
        if cover != self.document.project.cover:
            self.document.edit("Describe the briefing", replace(self.document.project, cover=cover))
        if not (path := self._ask("Export a briefing", self.subject, "briefing", {".pdf": "PDF document"})):
            return
        # A solve may have ended while the dialogs were open.
        if shown := self.subject:
            project, view = self.document.project, None if self.canvas.fitted else self.canvas.view
            self.space.banner.news(f"Writing the briefing to {path}…", cause=always)
            self._write(lambda _: write_briefing(project, shown, view, path), "a briefing", shown, path)

    def _curve(self, kinds: dict[str, str], write: Callable[[Project, Path], None]) -> None:
        if path := asking.file_to_write(self.space, "Export the cost curve", "cost-curve", kinds):
            with self.space.reporting():
                write(project := self.document.project, path)
                self._announce(f"Wrote the cost curve to {path}", [] if project.curve_is_current else [_OUT_OF_DATE])

    def _ask(self, title: str, shown: Shown | None, what: str, kinds: dict[str, str]) -> Path | None:
        stem = f"{shown.title.lower() if shown else 'groups'} {what}".replace(" ", "-").replace("%", "")
        return asking.file_to_write(self.space, title, stem, kinds)

    def _write(self, write: Callable[[Warn], None], what: str, shown: Shown, path: Path) -> None:
        warnings: list[str] = []
        self.space.jobs.start(
            "Exporting",
            lambda _: write(warnings.append),
            lambda _: self._tell(what, shown, path, warnings),
            background=True,
        )

    def _tell(self, what: str, shown: Shown | None, path: Path, warnings: Sequence[str] = ()) -> None:
        stale = [_OUT_OF_DATE] if shown and not shown.current else []
        self._announce(f"{shown.title + ': w' if shown else 'W'}rote {what} to {path}", [*stale, *warnings])

    def _announce(self, news: str, warnings: list[str]) -> None:
        if warnings:
            self.space.banner.problem("\n".join([news, *warnings]))
        else:
            self.space.banner.news(news)


def _write_curve_table(project: Project, path: Path) -> None:
    export_curve(project.curve.points if project.curve else (), path, project.atlas.input_files)
