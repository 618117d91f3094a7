"""Install FairCut outside the checkout, from a wheel and from a git URL, and do the main job with each copy."""

from __future__ import annotations

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from environment import ROOT, pip, program

_WINDOW = """
import sys
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication
import faircut, faircut_app.application, faircut_app.dialogs.guide

assert all(sys.prefix in module.__file__ for module in (faircut, faircut_app)), "This is not the installed copy."
application = QApplication([])
window = faircut_app.application.start(None, "west-africa")
window.canvas.frames.ready.connect(application.quit)
QTimer.singleShot(120_000, application.quit)
application.exec()
assert window.canvas.frames.latest, "The sample was not drawn."
assert not window.windowIcon().pixmap(32).isNull() and not window.commands.save.icon().isNull(), "Icons are missing."
assert faircut_app.dialogs.guide.page_titles(), "The manual is missing."
window.close()
"""


def do_the_main_job(environment: Path, folder: Path) -> None:
    variables = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    variables |= {"QT_QPA_PLATFORM": "offscreen", "FAIRCUT_DATA": str(folder), "FAIRCUT_CACHE": str(folder)}
    out = folder / "cut.geojson"
    out.unlink(missing_ok=True)
    command = [program("faircut", environment), "solve", "--sample", "west-africa", "--out", out.name, "--json"]
    plan = json.loads(subprocess.run(command, cwd=folder, env=variables, check=True, stdout=subprocess.PIPE).stdout)
    features = json.loads(out.read_text(encoding="utf-8"))["features"]
    if plan["status"] != "optimal" or not 0 < len(features) == len(plan["closed"]):
        sys.exit(f"The installed copy gave a wrong result: {plan['status']}, {len(features)} features.")
    subprocess.run([program("python", environment), "-c", _WINDOW], cwd=folder, env=variables, check=True)


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        folder, environment = Path(scratch).resolve(), Path(scratch).resolve() / "environment"
        subprocess.run([sys.executable, "-m", "venv", str(environment)], check=True)
        pip(environment, "wheel", "--no-deps", "--wheel-dir", str(folder), str(ROOT))
        for title, source in {"a wheel": str(next(folder.glob("*.whl"))), "a git URL": f"git+{ROOT.as_uri()}"}.items():
            pip(environment, "install", source)
            do_the_main_job(environment, folder)
            pip(environment, "uninstall", "--yes", "faircut")
            print(f"Installed from {title}, FairCut solves, exports and draws its window.", flush=True)


if __name__ == "__main__":
    main()
