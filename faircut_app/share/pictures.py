"""The map with its legend, as PNG or SVG. Pictures are for paper and slides, so they use the light theme."""

from __future__ import annotations

from pathlib import Path

from PySide6.QtCore import QBuffer, QIODevice, QRect, QSize, Qt
from PySide6.QtGui import QColor, QImage, QImageWriter, QPaintDevice, QPainter
from PySide6.QtSvg import QSvgGenerator

from faircut.exporting.atomic import replacing
from faircut.exporting.guard import Inputs, check_target
from faircut_app.map.drawing import Drawing
from faircut_app.map.furniture import draw_furniture
from faircut_app.map.look import Look
from faircut_app.map.scene import Scene
from faircut_app.map.view import View
from faircut_app.theme import LIGHT

_DENSITY = 2
_CREDIT_PIXELS = 9


def _paint(device: QPaintDevice, scene: Scene, look: Look, view: View) -> None:
    with QPainter(device) as painter:
        painter.fillRect(0, 0, view.width, view.height, QColor(LIGHT.sea))
        for _ in Drawing(painter, scene, look, view, LIGHT).steps():
            pass
        draw_furniture(painter, scene, look, view, LIGHT)
        # Open data's licences ask for credit on every picture of it.
        font = painter.font()
        font.setPixelSize(_CREDIT_PIXELS)
        painter.setFont(font)
        painter.setPen(QColor(LIGHT.muted))
        painter.drawText(
            QRect(8, 4, view.width - 16, 4 * _CREDIT_PIXELS), Qt.TextFlag.TextWordWrap, scene.atlas.credits
        )


def map_image(scene: Scene, look: Look, view: View) -> QImage:
    image = QImage(view.width * _DENSITY, view.height * _DENSITY, QImage.Format.Format_RGB32)
    image.setDevicePixelRatio(_DENSITY)
    _paint(image, scene, look, view)
    return image


def write_picture(scene: Scene, look: Look, view: View, path: Path) -> None:
    """Qt does not report every failed write, so the picture is made in memory and written by Python."""
    buffer = QBuffer()
    buffer.open(QIODevice.OpenModeFlag.WriteOnly)
    if path.suffix.lower() == ".svg":
        drawing = QSvgGenerator()
        drawing.setOutputDevice(buffer)
        drawing.setSize(QSize(view.width, view.height))
        drawing.setViewBox(QRect(0, 0, view.width, view.height))
        drawing.setResolution(96)
        drawing.setTitle("FairCut map")
        drawing.setDescription("")
        _paint(drawing, scene, look, view)
    else:
        QImageWriter(buffer, b"png").write(map_image(scene, look, view))
    write_buffer(buffer, path, scene.atlas.input_files)


def write_buffer(buffer: QBuffer, path: Path, inputs: Inputs) -> None:
    check_target(path, inputs)
    with replacing(path) as draft:
        draft.write_bytes(buffer.data().data())
