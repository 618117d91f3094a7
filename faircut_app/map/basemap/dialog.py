"""Asks for a tile server, and says what using one gives away."""

from __future__ import annotations

from PySide6.QtWidgets import QDialog, QFormLayout, QLayout, QLineEdit, QWidget

from faircut.errors import InputError
from faircut_app.map.basemap.server import checked_address
from faircut_app.widgets.basics import STRETCH, button, column, label, row, say

OPENSTREETMAP = ("https://tile.openstreetmap.org/{z}/{x}/{y}.png", "© OpenStreetMap contributors")
_PRIVACY = (
    "The server will see which places you look at, and so where the outbreak may be. "
    "Your data and your plans are never sent. An MBTiles file needs no server at all."
)


class ServerDialog(QDialog):
    def __init__(self, parent: QWidget, address: str, attribution: str) -> None:
        super().__init__(parent)
        self.setWindowTitle("Basemap from a tile server")
        self.address = QLineEdit(address, placeholderText="https://example.org/{z}/{x}/{y}.png")
        self.attribution = QLineEdit(attribution, placeholderText="The credit that its makers ask for")
        self.problem = label(role="warning")
        self.problem.hide()
        self.preset = button("Fill in OpenStreetMap", self._fill_in, "link")
        self.preset.setToolTip("For light use only, under OpenStreetMap's tile usage policy.")
        self.confirm, cancel = button("Show the basemap", self._confirm, "primary"), button("Cancel", self.reject)
        self.confirm.setDefault(True)
        form = QFormLayout()
        form.addRow("Address", self.address)
        form.addRow("Attribution", self.attribution)
        buttons = row(self.preset, STRETCH, cancel, self.confirm)
        body = column(label(_PRIVACY), form, self.problem, buttons, spacing=12, margin=16)
        body.setSizeConstraint(QLayout.SizeConstraint.SetFixedSize)
        self.address.setMinimumWidth(400)
        self.setLayout(body)

    def _fill_in(self) -> None:
        for field, text in zip((self.address, self.attribution), OPENSTREETMAP, strict=True):
            field.setText(text)

    def _confirm(self) -> None:
        try:
            address = checked_address(self.address.text())
        except InputError as error:
            say(self.problem, str(error))
            return
        if "openstreetmap" in address.casefold() and "openstreetmap" not in self.attribution.text().casefold():
            self.attribution.setText(f"{self.attribution.text()} {OPENSTREETMAP[1]}".strip())
        if self.attribution.text().strip():
            self.accept()
        else:
            say(self.problem, "Give the attribution that the server's terms ask for. It is shown on the map.")
