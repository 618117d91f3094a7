"""What every format's reader is given, and what it gives back."""

from __future__ import annotations

import json
import re
import shutil
import tempfile
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely

from faircut.control import Control
from faircut.reading.limits import check_size
from faircut.reading.rows import Sheet, distinct_names
from faircut.sources import Source

# pyogrio takes a path for a URI, in which these have a meaning.
_SPECIAL_IN_URI = re.compile(r"[!;?\t\r\n\ud800-\udfff]|^//")


@dataclass(frozen=True)
class Request:
    """`name` is the layer's in messages, `wanted` has columns that the user named, and `most` cuts a preview short."""

    name: str
    source: Source
    wanted: Sequence[str]
    control: Control
    most: int | None = None


@dataclass(frozen=True)
class Layer:
    """One thing that a file holds. `kind` is its geometry type, or "table".

    `name` is empty where the format has one layer to a file. An `optional` layer is read only if it is asked for.
    A view shows the whole file in one way, so that reading it leaves nothing out.
    """

    name: str
    kind: str
    path: Path
    read: Callable[[Request], Sheet]
    optional: bool = False
    is_view: bool = False


@dataclass(frozen=True)
class OpenFile:
    """A file or folder, its name in messages, and a place for copies, since nothing may be written beside it."""

    path: Path
    name: str
    scratch: Path
    control: Control

    def new_folder(self) -> Path:
        return Path(tempfile.mkdtemp(dir=self.scratch))

    def parts(self, suffixes: Sequence[str]) -> dict[str, Path]:
        """The files that share this one's stem, in any letter case."""
        stem = self.path.stem
        return {
            file.suffix.lower(): file
            for file in sorted(self.path.parent.iterdir(), key=lambda file: file.stem == stem)
            if file.stem.casefold() == stem.casefold() and file.suffix.lower() in suffixes
        }

    def copied(self, sidecars: Iterable[Path] = ()) -> Path:
        """Copy the file, with its sidecars, under a plain name."""
        folder = self.new_folder()
        for file in {self.path, *sidecars}:
            self.control.check()
            shutil.copyfile(file, folder / f"layer{file.suffix.lower()}")
        return folder / f"layer{self.path.suffix.lower()}"


@dataclass
class StopSheet(Sheet):
    """Lines that join two named stops, and nothing in between. `stop_columns` hold the stops' ids."""

    stop_columns: tuple[str, str] = ("from_stop", "to_stop")


def suits_gdal(path: str | Path) -> bool:
    return not _SPECIAL_IN_URI.search(str(path))


def kind_of(shapes: np.ndarray) -> str:
    """The geometry type of a layer that does not declare one."""
    dimensions = set(shapely.get_dimensions(shapes).tolist()) - {-1}
    return ("Point", "LineString", "Polygon")[dimensions.pop()] if len(dimensions) == 1 else "Unknown"


def tidy_table(table: pd.DataFrame, name: str) -> pd.DataFrame:
    """Number the rows from 1, make the column names distinct, and leave only numbers and text in the cells."""
    check_size(name, "columns", len(table.columns))
    table.index = pd.RangeIndex(1, len(table) + 1)
    table.columns = pd.Index(distinct_names((str(column).strip() for column in table.columns), ["geometry"]))
    for column in table.columns:
        if table[column].dtype.kind not in "biuf":
            cells = [_plain(cell) for cell in table[column].tolist()]
            table[column] = pd.Series(cells, index=table.index, dtype=object)
    return table


def _plain(cell: Any) -> str | None:
    """Dates, lists and bytes become text, which every export format can hold."""
    if isinstance(cell, str):
        return cell.strip()
    if isinstance(cell, list | dict | np.ndarray):
        return json.dumps(cell.tolist() if isinstance(cell, np.ndarray) else cell, ensure_ascii=False, default=str)
    return None if pd.isna(cell) else str(cell)
