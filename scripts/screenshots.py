"""Follow the user guide in the real window, and save its pictures in docs/images.

Run it with the project's Python, on a display of at least 1280 x 800: `xvfb-run -s "-screen 0 1400x900x24" ...`.
"""

from __future__ import annotations

import os
import sys
import tempfile
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import QEventLoop, Qt, QTimer
from PySide6.QtWidgets import QApplication, QWidget

import faircut
from faircut.samples import sample_folder
from faircut_app.application import start
from faircut_app.map.tools import Tool
from faircut_app.window import MainWindow

IMAGES = Path(__file__).resolve().parents[1] / "docs" / "images"


def settle(window: MainWindow) -> None:
    loop = QEventLoop()
    timer = QTimer(interval=100)
    timer.timeout.connect(lambda: loop.quit() if window.jobs.idle and window.presenter.settled else None)
    timer.start()
    loop.exec()
    timer.stop()


def shoot(window: MainWindow, name: str, widget: QWidget | None = None) -> None:
    settle(window)
    if not (widget or window).grab().save(str(IMAGES / f"{name}.png"), quality=0):
        sys.exit(f"Cannot write {name}.png in {IMAGES}.")


def price_the_classes(window: MainWindow) -> None:
    window.document.open(faircut.load_sample("london"))
    window.importing.layers.configure(window.document.project.atlas.layers[0].name)
    dialog = window.importing.layers.dialog
    assert dialog is not None and dialog.classes is not None
    dialog.form.way.pick("cost_by")
    dialog.form.way.activated.emit(dialog.form.way.currentIndex())
    dialog.form.texts["cost_unit"].setText("staff")
    settle(window)
    classes = dialog.classes.classes
    classes.setData(classes.index(0, 2), "5")
    classes.setData(classes.index(2, 0), Qt.CheckState.Unchecked, Qt.ItemDataRole.CheckStateRole)
    shoot(window, "layer-settings", dialog)
    dialog.reject()


def load_the_shapefiles(window: MainWindow) -> None:
    window.importing.drop([sample_folder("west-africa") / name for name in ("regions.shp", "roads.shp")])
    settle(window)
    while dialog := window.importing.dialog:
        dialog.confirm.click()
        settle(window)
    window.banner.dismiss()
    shoot(window, "data-check")
    window.show_drawer(False)
    window.canvas.fit()


def solve_and_explore(window: MainWindow) -> None:
    panel, document, sample = window.panel, window.document, faircut.load_sample()
    document.edit_goal("Set the goal", sample.goal)
    window.tools.use(Tool.OUTBREAK)
    shoot(window, "set-up")
    panel.bar.solve.click()
    shoot(window, "result")
    panel.turn_to(panel.curve)
    panel.curve.compute.click()
    settle(window)
    panel.curve.chart.chosen.emit((10, True))
    shoot(window, "curve")
    document.edit("Ask for a lottery", replace(document.project, settings=faircut.Settings("lottery")))
    panel.bar.solve.click()
    shoot(window, "lottery")


def main() -> None:
    IMAGES.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["FAIRCUT_DATA"] = scratch
        application = QApplication([])
        window = start()
        window.set_theme("light")
        settle(window)
        price_the_classes(window)
        load_the_shapefiles(window)
        solve_and_explore(window)
        window.document.open(window.document.project)
        window.close()
        application.quit()


if __name__ == "__main__":
    main()
