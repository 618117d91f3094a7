"""The light and dark themes, and icons in their colours."""

from __future__ import annotations

from dataclasses import asdict, dataclass
from functools import cache
from pathlib import Path
from string import Template

from PySide6.QtCore import QByteArray, Qt
from PySide6.QtGui import QColor, QIcon, QImage, QPainter, QPalette, QPixmap
from PySide6.QtSvg import QSvgRenderer
from PySide6.QtWidgets import QApplication, QWidget

_FONT_PIXELS = 13


@dataclass(frozen=True)
class Theme:
    """`sea` is the map's background, and `ground` the land under regions that are points. `tick` is a ticked box."""

    panel: str
    field: str
    soft: str
    line: str
    edge: str
    text: str
    muted: str
    faint: str
    accent: str
    accent_hover: str
    on_accent: str
    tint: str
    warning: str
    short: str
    tick: str
    sea: str
    ground: str


LIGHT = Theme(
    panel="#fafbfc", field="#ffffff", soft="#eceff3", line="#dfe3e8", edge="#c3cad3", text="#1b232c", muted="#5c6773",
    faint="#9aa3ad", accent="#1d5f8f", accent_hover="#164b72", on_accent="#ffffff", tint="#dfedf7", warning="#fdebcf",
    short="#c2570c", tick="#1d5f8f", sea="#f3f4f2", ground="#e3e5e0",
)  # fmt: skip
DARK = Theme(
    panel="#22272e", field="#2b313a", soft="#353d47", line="#39414b", edge="#4d5763", text="#e6eaef", muted="#a3adb9",
    faint="#6d7885", accent="#7ab8e6", accent_hover="#9bcbef", on_accent="#10212e", tint="#2a4256", warning="#56401f",
    short="#f2a35c", tick="#3a7fb3", sea="#233242", ground="#33424f",
)  # fmt: skip


def shipped(folder: str) -> Path:
    """Resources and docs are inside the package once installed, and at the top of a checkout."""
    package = Path(__file__).resolve().parent
    installed = package / folder
    return installed if installed.is_dir() else package.parent / folder


def resource(*parts: str) -> Path:
    return shipped("resources").joinpath(*parts)


def current_theme() -> Theme:
    return DARK if QApplication.palette().color(QPalette.ColorRole.Window).lightness() < 128 else LIGHT


def apply_theme(name: str, window: QWidget) -> None:
    """Apply "light", "dark", or for any other name whichever the system uses."""
    dark = name == "dark" or (name != "light" and QApplication.styleHints().colorScheme() == Qt.ColorScheme.Dark)
    theme, role = DARK if dark else LIGHT, QPalette.ColorRole
    palette = QPalette(QColor(theme.field), QColor(theme.panel))
    texts = (role.WindowText, role.Text, role.ButtonText, role.ToolTipText)
    colours = {
        **dict.fromkeys(texts, theme.text),
        **{role.Base: theme.field, role.AlternateBase: theme.panel, role.ToolTipBase: theme.field},
        **{role.Highlight: theme.accent, role.HighlightedText: theme.on_accent, role.PlaceholderText: theme.muted},
    }
    for part, colour in colours.items():
        palette.setColor(part, QColor(colour))
    for part in texts:
        palette.setColor(QPalette.ColorGroup.Disabled, part, QColor(theme.faint))
    if QApplication.style().name() != "fusion":
        QApplication.setStyle("Fusion")
    font = QApplication.font()
    font.setPixelSize(_FONT_PIXELS)
    QApplication.setFont(font)
    QApplication.setPalette(palette)
    window.setStyleSheet(style_sheet("window.qss", theme))


def style_sheet(name: str, theme: Theme) -> str:
    return Template(resource(name).read_text(encoding="utf-8")).safe_substitute(
        asdict(theme), icons=resource("icons").as_posix()
    )


def icon(name: str) -> QIcon:
    theme, result = current_theme(), QIcon()
    for mode, colour in ((QIcon.Mode.Normal, theme.text), (QIcon.Mode.Disabled, theme.faint)):
        for size in (20, 64):
            result.addPixmap(QPixmap.fromImage(_icon_image(name, colour, size)), mode)
    return result


@cache
def _icon_image(name: str, colour: str, size: int) -> QImage:
    drawing = resource("icons", f"{name}.svg").read_bytes().replace(b"currentColor", colour.encode())
    image = QImage(size, size, QImage.Format.Format_ARGB32_Premultiplied)
    image.fill(Qt.GlobalColor.transparent)
    with QPainter(image) as painter:
        QSvgRenderer(QByteArray(drawing)).render(painter)
    return image
