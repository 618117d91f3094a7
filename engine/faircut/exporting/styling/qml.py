"""Write a style as QML, the XML in which QGIS keeps one."""

from __future__ import annotations

from dataclasses import dataclass, replace
from xml.etree.ElementTree import Element, SubElement, tostring

from faircut.reporting.palette import CASING, INK

# The oldest long-term release that the styles are checked with. Later ones read its QML.
_QGIS_VERSION = "3.22.0"
_OUTLINE = "#8b949e"


@dataclass(frozen=True)
class Category:
    """Features whose expression gives `value`; "" takes all the rest. `size` is a line's width in mm.

    `bold` ones are drawn last, and as lines they get a white casing. With no size, they are listed but switched off.
    """

    value: str
    label: str
    colour: str
    size: float = 0.6
    hatched: bool = False
    bold: bool = False


@dataclass(frozen=True)
class Style:
    """`dimensions` is 0, 1 or 2 for points, lines or polygons. `expression` and `labels` are QGIS expressions."""

    dimensions: int
    expression: str
    categories: tuple[Category, ...]
    labels: str = ""


def qml(style: Style) -> str:
    labelled = "1" if style.labels else "0"
    root = Element("qgis", version=_QGIS_VERSION, styleCategories="Symbology|Labeling", labelsEnabled=labelled)
    renderer = SubElement(root, "renderer-v2", type="categorizedSymbol", attr=style.expression, symbollevels="1")
    categories, symbols = SubElement(renderer, "categories"), SubElement(renderer, "symbols")
    for at, category in enumerate(style.categories):
        drawn = "true" if category.size else "false"
        SubElement(categories, "category", value=category.value, label=category.label, symbol=str(at), render=drawn)
        symbol = SubElement(symbols, "symbol", name=str(at), type=("marker", "line", "fill")[style.dimensions])
        for level, (kind, options) in enumerate(_symbol_layers(style.dimensions, category)):
            _add_layer(symbol, kind, options, level + (2 if category.bold else 0))
        if style.dimensions == 1 and category.bold:
            # A crossing's stretch of road is too short to see on the whole map, so it gets a dot too.
            middle = _add_layer(symbol, "MarkerLine", {"placement": "centralpoint"}, 4)
            dot = SubElement(middle, "symbol", name=f"@{at}@2", type="marker")
            _add_layer(dot, *_symbol_layers(0, replace(category, size=category.size / 4 + 0.35))[0], 0)
    if style.labels:
        _add_labels(root, style)
    return tostring(root, encoding="unicode")


def _add_layer(symbol: Element, kind: str, options: dict[str, object], order: int) -> Element:
    layer = SubElement(symbol, "layer", {"class": kind, "enabled": "1", "pass": str(order)})
    table = SubElement(layer, "Option", type="Map")
    for name, value in options.items():
        SubElement(table, "Option", type="QString", name=name, value=str(value))
    return layer


def _symbol_layers(dimensions: int, category: Category) -> list[tuple[str, dict[str, object]]]:
    colour, size = _rgba(category.colour), category.size or 0.3
    if dimensions == 2:
        fill = {"color": colour, "outline_color": _rgba(_OUTLINE), "outline_width": 0.15}
        hatching: dict[str, object] = {"color": _rgba(_OUTLINE), "style": "b_diagonal", "outline_style": "no"}
        return [("SimpleFill", fill), ("SimpleFill", hatching)] if category.hatched else [("SimpleFill", fill)]
    if dimensions == 1:
        line = {"line_color": colour, "line_width": size, "capstyle": "round", "joinstyle": "round"}
        casing = line | {"line_color": _rgba(CASING), "line_width": size + 0.5}
        return [("SimpleLine", casing), ("SimpleLine", line)] if category.bold else [("SimpleLine", line)]
    dot = {"name": "diamond" if category.hatched else "circle", "color": colour, "size": 4 * size}
    return [("SimpleMarker", dot | {"outline_color": _rgba(CASING if category.bold else INK), "outline_width": 0.15})]


def _add_labels(root: Element, style: Style) -> None:
    settings = SubElement(SubElement(root, "labeling", type="simple"), "settings")
    font = {"fontSize": "9", "fontWeight": "75", "textColor": _rgba(INK), "textOpacity": "1"}
    text = SubElement(settings, "text-style", font, fieldName=style.labels, isExpression="1")
    SubElement(text, "text-buffer", bufferDraw="1", bufferSize="0.9", bufferColor=_rgba(CASING), bufferOpacity="1")
    SubElement(settings, "text-format")
    # 0 is around a point, and 4 upright within an area. A line is labelled at its middle point.
    middle = {
        "geometryGeneratorEnabled": "1" if style.dimensions == 1 else "0",
        "geometryGeneratorType": "PointGeometry",
        "geometryGenerator": "closest_point($geometry, centroid($geometry))",
    }
    SubElement(settings, "placement", middle, placement="4" if style.dimensions == 2 else "0", dist="1.5", priority="8")
    SubElement(settings, "rendering", drawLabels="1", obstacle="0")


def _rgba(colour: str) -> str:
    """From #rrggbb, or #rrggbbaa."""
    return ",".join(map(str, bytes.fromhex(colour[1:].ljust(8, "f"))))
