"""What is said about the place under the pointer: its coordinates, and the region or link there."""

from __future__ import annotations

import math

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLabel, QWidget

from faircut.arrays import Floats
from faircut_app.map.projection import Projection
from faircut_app.map.view import View
from faircut_app.widgets.basics import label

_OFFSET = 18


def floating_label(canvas: QWidget, *, small: bool = False) -> QLabel:
    floating = label(wrap=False)
    floating.setObjectName("hover")
    floating.setParent(canvas)
    floating.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
    if small:
        floating.setStyleSheet("font-size: 11px; padding: 2px 5px;")
    floating.hide()
    return floating


def move_beside(floating: QLabel, pixel: Floats, view: View) -> None:
    floating.adjustSize()
    size = np.array([floating.width(), floating.height()])
    fits = pixel + _OFFSET + size < [view.width, view.height]
    x, y = np.maximum(np.where(fits, pixel + _OFFSET, pixel - _OFFSET - size), 0).tolist()
    floating.move(int(x), int(y))


def coordinates(projection: Projection, view: View, pixel: Floats) -> str:
    """Latitude and longitude to about a pixel, then x and y if the map is projected. Blank off the Earth."""
    point = view.to_scene(pixel)
    lon, lat = projection.to_lon_lat(point[None, :])[0].tolist()
    if not (math.isfinite(lon) and abs(lat) <= 90):
        return ""
    lon, degrees_a_pixel = (lon + 180) % 360 - 180, projection.plane.metres_a_unit / view.scale / 111_195
    digits = min(max(math.ceil(-math.log10(degrees_a_pixel)), 2), 6)
    text = f"{abs(lat):.{digits}f}° {'S' if lat < 0 else 'N'}, {abs(lon):.{digits}f}° {'W' if lon < 0 else 'E'}"
    if projection.plane.wraps:
        return text
    x, y = (point / projection.stretch).tolist()
    return f"{text} · x {x:,.0f}, y {y:,.0f}"
