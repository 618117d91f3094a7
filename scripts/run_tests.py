"""Set everything up, and run the tests. Further words go to pytest: `-n 0` runs them in one process."""

from __future__ import annotations

import subprocess
import sys

from environment import ROOT, install_qt_libraries, prepare, program

_IN_PARALLEL = ["--numprocesses=2", "--dist=worksteal"]


def main() -> int:
    prepare("dev")
    if not install_qt_libraries():
        return 1
    return subprocess.run([program("python"), "-m", "pytest", *_IN_PARALLEL, *sys.argv[1:]], cwd=ROOT).returncode


if __name__ == "__main__":
    sys.exit(main())
