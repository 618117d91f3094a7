"""The map and the cost curve, as PNG or SVG. Pictures are for paper and slides, so they use the light theme."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QBuffer, QIODevice, QRect, QSize, Qt
from PySide6.QtGui import QColor, QImage, QImageWriter, QPainter
from PySide6.QtSvg import QSvgGenerator

from faircut.errors import InputError
from faircut.exporting.atomic import replacing
from faircut.exporting.guard import Inputs, check_target
from faircut.project.state import Project
from faircut_app.map.drawing import draw_map
from faircut_app.map.look import Look
from faircut_app.map.scene import Scene
from faircut_app.map.view import View
from faircut_app.share import curve_picture
from faircut_app.theme import LIGHT

Paint = Callable[[QPainter], object]

_DENSITY = 2
_CREDIT_PIXELS = 9


def write_picture(scene: Scene, look: Look, view: View, path: Path) -> None:
    def paint(painter: QPainter) -> None:
        draw_map(painter, scene, look, view, LIGHT)
        # Open data's licences ask for credit on every picture of it.
        font = painter.font()
        font.setPixelSize(_CREDIT_PIXELS)
        painter.setFont(font)
        painter.setPen(QColor(LIGHT.muted))
        painter.drawText(QRect(8, 4, view.width - 16, 4 * _CREDIT_PIXELS), Qt.TextFlag.TextWordWrap, look.atlas.credits)

    _write(paint, (view.width, view.height), "FairCut map", path, look.atlas.input_files)


def write_curve_picture(project: Project, path: Path) -> None:
    if (curve := project.curve) is None or not curve.points:
        raise InputError("The cost curve has no points yet, so there is nothing to write.")

    def paint(painter: QPainter) -> None:
        curve_picture.CurvePicture(painter, curve, project.curve_is_current).draw()

    _write(paint, curve_picture.SIZE, "FairCut cost curve", path, project.atlas.input_files)


def image_of(paint: Paint, size: tuple[int, int]) -> QImage:
    image = QImage(size[0] * _DENSITY, size[1] * _DENSITY, QImage.Format.Format_RGB32)
    image.setDevicePixelRatio(_DENSITY)
    with QPainter(image) as painter:
        paint(painter)
    return image


def _write(paint: Paint, size: tuple[int, int], title: str, path: Path, inputs: Inputs) -> None:
    """Qt does not report every failed write, so the picture is made in memory and written by Python."""
    buffer = QBuffer()
    buffer.open(QIODevice.OpenModeFlag.WriteOnly)
    if path.suffix.lower() == ".svg":
        drawing = QSvgGenerator()
        drawing.setOutputDevice(buffer)
        drawing.setSize(QSize(*size))
        drawing.setViewBox(QRect(0, 0, *size))
        drawing.setResolution(96)
        drawing.setTitle(title)
        drawing.setDescription("")
        with QPainter(drawing) as painter:
            paint(painter)
    else:
        QImageWriter(buffer, b"png").write(image_of(paint, size))
    write_buffer(buffer, path, inputs)


def write_buffer(buffer: QBuffer, path: Path, inputs: Inputs) -> None:
    check_target(path, inputs)
    with replacing(path) as draft:
        draft.write_bytes(buffer.data().data())
