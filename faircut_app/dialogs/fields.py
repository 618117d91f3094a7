"""The words for a source's settings, which the import dialog and a layer's settings share."""

from __future__ import annotations

TITLES = {
    "role": "Use it as",
    "layer": "Layer",
    "kind": "Kind of link",
    "id_column": "Region id",
    "name_column": "Name",
    "key_column": "Region ids are in",
    "label_column": "Labels",
    "from_column": "From",
    "to_column": "To",
    "cost_column": "Cost of closing",
    "cost_unit": "Costs are in",
    "blank_cost": "Cost where blank",
    "both_directions": "If listed both ways",
    "traffic_column": "Travellers a day",
    "traffic_factor": "Multiply them by",
    "fill_blanks": "Fill blanks with",
    "column": "Column",
    "values": "Its values are",
    "band": "Band",
    "snap_km": "Snap ends by (km)",
    "crs": "CRS",
    "encoding": "Text encoding",
    "decimal": "Decimal mark",
    "header_row": "Header is in row",
    "layout": "The table is",
    "leave_out": "Leave out the rows",
}
OPTIONS: dict[str, list[tuple[str, str | None]]] = {
    "kind": [
        ("Surface (roads): every region on its way", "surface"),
        ("Direct (flights): only its two ends", "direct"),
    ],
    "both_directions": [("Add the two costs up", "sum"), ("Count the link once", "once")],
    "decimal": [("Detect it", None), ("Point: 1,234.5", "."), ("Comma: 1.234,5", ",")],
    "layout": [("Detect it", None), ("A list, with a row for each link", "list"), ("A matrix", "matrix")],
    "values": [("People in each cell (counts)", "counts"), ("People a km² (density)", "density")],
}
# For each setting that names a column, what choosing none means.
COLUMNS = {
    "id_column": "Choose a column",
    "name_column": "Use the id",
    "key_column": "Choose a column",
    "label_column": "No labels",
    "from_column": "Choose a column",
    "to_column": "Choose a column",
    "cost_column": "1 for each link",
    "traffic_column": "Not known",
}
# For each setting that is typed, what leaving it empty means.
HINTS = {
    "cost_unit": "No unit, or such as euros a day",
    "blank_cost": "Ask me",
    "traffic_factor": "1",
    "fill_blanks": "Leave them blank",
    "column": "population",
    "band": "The only one",
    "snap_km": "How far outside a region a line may end",
    "crs": "The file's, or such as EPSG:32629",
    "encoding": "Detect it, or such as cp1252",
    "header_row": "Detect it, or 0 for no header",
    "leave_out": "Ids of totals or notes, with commas between",
}
