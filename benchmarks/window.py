"""The real window, at 1280 x 800: launch, frame rate, and stalls. It needs a display, such as Xvfb's."""

from __future__ import annotations

import os
import statistics
import subprocess
import sys
import tempfile
import time
from argparse import Namespace
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import numpy as np
from PySide6.QtCore import QEventLoop, Qt, QTimer
from PySide6.QtWidgets import QApplication

import faircut
from benchmarks import generated
from benchmarks.measuring import heading, line
from faircut import Goal, LinkSource, Project, Settings
from faircut_app.application import start
from faircut_app.window import MainWindow

_LAUNCH = """
from PySide6.QtWidgets import QApplication
from faircut_app.application import start
application = QApplication([])
window = start()
window.canvas.frames.ready.connect(lambda: (window.canvas.repaint(), print(flush=True), application.quit()))
application.exec()
"""
_GESTURE_SECONDS, _SOLVE_SECONDS = 3, 10


def _launch_seconds() -> float:
    began = time.perf_counter()
    with subprocess.Popen([sys.executable, "-c", _LAUNCH], stdout=subprocess.PIPE) as process:
        assert process.stdout is not None
        process.stdout.readline()
        return time.perf_counter() - began


def _ticks(until: Callable[[], bool], each: Callable[[], None] = lambda: None, milliseconds: int = 1) -> list[float]:
    """Run the event loop, and return the gaps between a fast timer's ticks."""
    loop, times = QEventLoop(), [time.perf_counter()]

    def tick() -> None:
        times.append(time.perf_counter())
        if until():
            loop.quit()
        else:
            each()

    timer = QTimer(interval=milliseconds, timerType=Qt.TimerType.PreciseTimer)
    timer.timeout.connect(tick)
    timer.start()
    loop.exec()
    timer.stop()
    return [after - before for before, after in pairwise(times)]


def _settle(window: MainWindow) -> list[float]:
    return _ticks(lambda: window.jobs.idle and window.presenter.settled)


def _frame_rate(window: MainWindow, move: Callable[[float], None]) -> tuple[float, float]:
    """Move and repaint at up to 100 a second. Return frames a second, and the seconds until the picture is sharp."""
    began = time.perf_counter()

    def frame() -> None:
        move(time.perf_counter() - began)
        window.canvas.repaint()

    frames = _ticks(lambda: time.perf_counter() > began + _GESTURE_SECONDS, frame, 10)
    return len(frames) / sum(frames), sum(_settle(window))


def _generated_projects(folder: Path) -> Iterator[Path]:
    areas = generated.districts(3142)
    areas.to_file(folder / "districts.shp")
    generated.commutes(areas, 57_090).to_csv(folder / "commutes.csv", index=False)
    atlas = faircut.load_map(folder / "districts.shp", LinkSource(folder / "commutes.csv", cost_column="cost"))
    projects = {"districts": Project(atlas, Goal(atlas.network.ids[::150]))}
    network, goal = generated.road_network(100_000, 200)
    network.attributes.assign(id=network.ids).to_csv(folder / "towns.csv", index=False)
    np.savetxt(
        folder / "roads.csv", np.column_stack([network.tails, network.heads]), "%d", ",", header="from,to", comments=""
    )
    projects["towns"] = Project(faircut.load_map(folder / "towns.csv", folder / "roads.csv"), goal)
    for name, project in projects.items():
        faircut.save_project(replace(project, settings=Settings(time_limit=_SOLVE_SECONDS)), folder / f"{name}.gpkg")
        yield folder / f"{name}.gpkg"


def _measure(window: MainWindow, path: Path) -> None:
    window.projects.load("Opening", lambda _: faircut.open_project(path))
    _settle(window)
    canvas, network = window.canvas, window.document.project.network
    window.solving.solve()
    stall = max(_settle(window))
    canvas.zoom(2)
    middle = canvas.view.scale
    panning = _frame_rate(window, lambda seconds: canvas.pan(6 * np.cos(3 * seconds), 4 * np.sin(3 * seconds)))
    zooming = _frame_rate(
        window, lambda seconds: canvas.zoom(middle * 2 ** (1 + 2 * np.sin(2 * seconds)) / canvas.view.scale)
    )
    line(
        path.stem,
        network.region_count,
        network.link_count,
        panning[0],
        zooming[0],
        max(panning[1], zooming[1]),
        1000 * stall,
    )


def run(args: Namespace) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["FAIRCUT_DATA"] = scratch
        launch = statistics.median(_launch_seconds() for _ in range(5))
        print(f"From launch to a drawn sample: {launch:.2f} s (median of 5).")
        paths = [Path(args.project)] if args.project else list(_generated_projects(Path(scratch)))
        application = QApplication([])
        window = start()
        _settle(window)
        window.solving.solve()
        print(f"Longest stall in the first solve: {1000 * max(_settle(window)):.0f} ms.")
        heading(
            "Map",
            "Regions",
            "Links",
            "Pan (frames/s)",
            "Zoom (frames/s)",
            "Sharp after (s)",
            "Longest stall (ms)",
        )
        for path in paths:
            _measure(window, path)
        # Otherwise closing asks whether to save the result, and no one is there to answer.
        window.document.mark_saved(window.document.project, paths[-1])
        window.close()
        application.quit()
