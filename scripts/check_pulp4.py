"""Run the solvers' tests against PuLP 4, which needs Python 3.12 or later."""

from __future__ import annotations

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from environment import ROOT, pip, program

_NEEDS = (
    "PuLP>=4,<5",
    "highspy",
    "lazy-loader",
    "networkx",
    "numba",
    "pandas",
    "platformdirs",
    "psutil",
    "pytest",
    "scipy",
)


def newer_python() -> str | None:
    """Look at this Python, along the PATH, and among pyenv's."""
    pyenv = Path(os.environ.get("PYENV_ROOT") or Path.home() / ".pyenv")
    candidates = [sys.executable, *filter(None, (shutil.which(f"python3.{minor}") for minor in range(12, 20)))]
    for python in [*candidates, *map(str, sorted(pyenv.glob("versions/3.*/bin/python")))]:
        probe = "import ensurepip, sys; sys.exit(sys.version_info < (3, 12))"
        if not subprocess.run([python, "-c", probe], capture_output=True).returncode:
            return python
    return None


def main() -> int:
    if (python := newer_python()) is None:
        print("NOT CHECKED: PuLP 4 needs Python 3.12 or later, and none was found.")
        return 0
    with tempfile.TemporaryDirectory() as scratch:
        environment = Path(scratch, "environment")
        subprocess.run([python, "-m", "venv", str(environment)], check=True)
        pip(environment, "install", *_NEEDS)
        python, variables = (
            program("python", environment),
            os.environ | {"PYTHONPATH": str(ROOT / "engine"), "FAIRCUT_CACHE": scratch},
        )
        subprocess.run(
            [python, "-c", "from importlib.metadata import version; print('PuLP', version('pulp'))"], check=True
        )
        return subprocess.run(
            [python, "-m", "pytest", "-q", "tests/model", "tests/solvers"], cwd=ROOT, env=variables
        ).returncode


if __name__ == "__main__":
    sys.exit(main())
