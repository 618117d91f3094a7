"""Lay a map's layers and edits over other regions."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field, replace

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from faircut.atlas.atlas import Atlas
from faircut.atlas.findings import about_layer
from faircut.atlas.layers import ColumnLayer, LinkLayer
from faircut.control import Control
from faircut.errors import Cancelled, FairCutError, InputError, Undecided
from faircut.linking.assembly import assembled, with_layer
from faircut.linking.columns import (
    add_raster,
    cells_by_id,
    names_of,
    with_cell_edits,
    with_table,
    without_cell_edits,
    without_table,
)
from faircut.linking.file_rows import known_encodings, stamp_of
from faircut.linking.ids import match_regions
from faircut.linking.joins import joined
from faircut.linking.rebuilding import rebuilt_layer
from faircut.linking.recoding import recoded_atlas
from faircut.model import Network
from faircut.reading.rows import encoding_note
from faircut.sources import RasterSource, RegionSource
from faircut.text import listed

# Rows that named a region which has gone must go too, or no newer file could be taken.
_MAY_DROP = ("drop_unknown_ids", "drop_unplaced")


def changed_ids(old: Network, new: Network) -> dict[str, str]:
    """The regions whose id is only written differently now, as 1001 for 01001."""
    gone = [key for key in old.region_ids if key not in new]
    loose = {key: now for key, now in match_regions(new, gone).loose.items() if now not in old}
    claims = Counter(loose.values())
    return {key: now for key, now in loose.items() if claims[now] == 1}


def recoded_regions(atlas: Atlas, source: RegionSource) -> Atlas:
    """The regions alone, decoded again without their file."""
    chosen = atlas.region_source.encoding if atlas.region_source else None
    was, encoding = known_encodings("the regions", chosen or atlas.guessed_encoding, source.encoding)
    atlas = without_cell_edits(atlas)
    for table in atlas.tables:
        atlas = without_table(atlas, table)
    network, size, nothing = atlas.network, atlas.network.region_count, np.zeros(0, np.int64)
    regions = Atlas(
        Network(network.region_ids, nothing, nothing, np.zeros(0), network.names[:size], network.attributes),
        atlas.shapes.iloc[:size],
        findings=tuple(item for item in atlas.findings if not item.about and encoding_note(was) not in item.message),
        source_crs=atlas.source_crs,
        region_source=source,
        region_stamp=atlas.region_stamp,
    )
    return replace(recoded_atlas(regions, was, encoding), guessed_encoding=None)


@dataclass
class Move:
    """Takes all that `old` has to the regions of another map. `losses` collects what could not come."""

    old: Atlas
    ids: dict[str, str]
    control: Control
    losses: list[str] = field(default_factory=list)

    def onto(self, regions: Atlas) -> Atlas:
        old, crs, unedited = self.old, regions.shapes.crs, without_cell_edits(self.old)
        references = tuple(replace(layer, features=layer.features.to_crs(crs)) for layer in old.references)
        theirs = {about_layer(layer.name) for layer in references}
        atlas = replace(
            regions,
            name=old.name,
            credits=old.credits,
            backdrop=tuple(gpd.GeoSeries(list(old.backdrop), crs=old.shapes.crs).to_crs(crs)),
            input_files=tuple(dict.fromkeys([*old.input_files, *regions.input_files])),
            findings=(*regions.findings, *(finding for finding in old.findings if finding.about in theirs)),
            references=references,
            deleted=old.deleted,
            waiting=tuple(replace(link, key=link.key.renamed(self.ids)) for link in old.waiting),
        )
        if old.region_source is None or not old.region_source.path:
            atlas = self._with_loose_columns(unedited, atlas)
        layers: list[ColumnLayer | LinkLayer] = [*old.tables, *old.layers]
        for layer in layers:
            try:
                if isinstance(layer, ColumnLayer):
                    atlas = self._with_table(unedited, atlas, layer)
                else:
                    atlas = self._with_links(atlas, layer)
            except Cancelled:
                raise
            except FairCutError as error:
                problem = error.problem if isinstance(error, Undecided) else error
                advice = "Change or remove that layer first."
                raise InputError(f"{layer.name} does not fit the new regions. {problem} {advice}") from error
        names = [layer.name for layer in old.layers]
        return assembled(old, with_cell_edits(old, atlas, self.ids), names, self.control, self.ids)

    def _with_loose_columns(self, old: Atlas, atlas: Atlas) -> Atlas:
        """An early project does not say which columns were joined, so those that the new file lacks stay."""
        taken = {str(name).casefold() for name in atlas.network.attributes}
        taken |= {name.casefold() for table in old.tables for name in table.columns}
        columns = [name for name in old.network.attributes if str(name).casefold() not in taken]
        if columns:
            self.losses.append(f"The new file lacks {listed(map(repr, columns))}, so the earlier values stay.")
        attributes = atlas.network.attributes.join(cells_by_id(old, atlas, columns, self.ids))
        return replace(atlas, network=replace(atlas.network, attributes=attributes))

    def _with_table(self, old: Atlas, atlas: Atlas, layer: ColumnLayer) -> Atlas:
        source = layer.source
        if not isinstance(source, RasterSource):
            assert layer.rows is not None
            return joined(atlas, layer.name, layer.rows, source)
        earlier = dict(zip((self.ids.get(key, key) for key in old.network.region_ids), old.region_shapes, strict=True))
        shapes = np.array([earlier.get(key) for key in atlas.network.region_ids], dtype=object)
        moved = ~shapely.equals_exact(shapes, atlas.region_shapes)
        same = not moved.any() and len(shapes) == len(earlier)
        if not same and stamp_of(source.path):
            return add_raster(atlas, source, self.control, layer.name)
        if moved.any():
            self.losses.append(f"{source.path} is gone, so {source.column!r} is blank for {names_of(atlas, moved)}.")
        cells = cells_by_id(old, atlas, [name for name in layer.columns if name in old.network.attributes], self.ids)
        cells.loc[moved] = np.nan
        findings = [finding for finding in old.findings if same and finding.about == about_layer(layer.name)]
        return with_table(atlas, layer, cells, findings)

    def _with_links(self, atlas: Atlas, layer: LinkLayer) -> Atlas:
        if layer.is_drawn and layer.rows:
            table = self._drawn_rows(atlas, layer.rows.table)
            if table.empty:
                return atlas
            layer = replace(layer, rows=replace(layer.rows, table=table))
        while True:
            try:
                return with_layer(atlas, rebuilt_layer(atlas, layer, self.control))
            except Undecided as question:
                if question.option not in _MAY_DROP or getattr(layer.source, question.option):
                    raise
                self.losses.append(f"{question.problem} Such rows are now left out.")
                layer = replace(layer, source=replace(layer.source, **{question.option: True}))  # type: ignore[arg-type]

    def _drawn_rows(self, atlas: Atlas, table: pd.DataFrame) -> pd.DataFrame:
        table = table.assign(**{end: [self.ids.get(key, key) for key in table[end]] for end in ("from", "to")})
        kept = table[["from", "to"]].isin(atlas.network.region_ids).all(axis=1)
        if not kept.all():
            lost = listed(" – ".join(ends) for ends in table.loc[~kept, ["from", "to"]].to_numpy())
            self.losses.append(f"Drawn links went with their regions: {lost}.")
        return table[kept]
