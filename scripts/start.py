"""Set everything up, and open the window. With no display, solve the sample and write its closures instead."""

from __future__ import annotations

import subprocess
import sys

from environment import install_qt_libraries, prepare, program

_OUTPUT = "west-africa-closures.geojson"


def has_display() -> bool:
    """Ask the environment's Python, since this one has none of FairCut's dependencies."""
    question = "from faircut_app.launch import has_display; print(bool(has_display()))"
    return subprocess.check_output([program("python"), "-c", question], text=True).strip() == "True"


def main() -> int:
    prepare()
    if has_display():
        return subprocess.run([program("faircut"), *sys.argv[1:]]).returncode if install_qt_libraries() else 1
    print("There is no display for the window, so FairCut solves the West Africa sample here instead.\n", flush=True)
    return subprocess.run(
        [program("faircut"), "solve", "--sample", "west-africa", "--compare", "--out", _OUTPUT]
    ).returncode


if __name__ == "__main__":
    sys.exit(main())
