"""Make the project's environment, with the standard library alone."""

from __future__ import annotations

import ctypes
import hashlib
import os
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
ENVIRONMENT = ROOT / ".venv"

# Each library that Qt loads, and the Debian or Ubuntu package that has it.
_QT_LIBRARIES = {
    "libEGL.so.1": "libegl1",
    "libGL.so.1": "libgl1",
    "libglib-2.0.so.0": "libglib2.0-0",
    "libxkbcommon.so.0": "libxkbcommon0",
    "libfontconfig.so.1": "libfontconfig1",
    "libdbus-1.so.3": "libdbus-1-3",
    "libxcb-cursor.so.0": "libxcb-cursor0",
    "libxcb-icccm.so.4": "libxcb-icccm4",
    "libxcb-keysyms.so.1": "libxcb-keysyms1",
    "libxcb-image.so.0": "libxcb-image0",
    "libxcb-render-util.so.0": "libxcb-render-util0",
    "libxcb-shape.so.0": "libxcb-shape0",
    "libxkbcommon-x11.so.0": "libxkbcommon-x11-0",
}


def program(name: str, environment: Path = ENVIRONMENT) -> str:
    """The path of a program in an environment."""
    return str(environment / "Scripts" / f"{name}.exe" if os.name == "nt" else environment / "bin" / name)


def pip(environment: Path, *words: str) -> None:
    subprocess.run(
        [program("python", environment), "-m", "pip", "--disable-pip-version-check", "--quiet", *words], check=True
    )


def prepare(extra: str = "") -> None:
    """Make .venv and install the project in it, unless that is done already."""
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("FairCut needs Python 3.11 or later.")
    wanted = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + os.fsencode(ROOT)).hexdigest()[:12]
    stamp = ENVIRONMENT / f"installed-{wanted}-{extra}"
    if stamp.exists() or (not extra and any(ENVIRONMENT.glob(f"{stamp.name}*"))):
        return
    print(f"Installing FairCut into {ENVIRONMENT}. This takes a minute or two.", flush=True)
    if not Path(program("pip")).exists():
        _make_environment()
    try:
        pip(ENVIRONMENT, "install", "--editable", f"{ROOT}[{extra}]" if extra else str(ROOT))
    except subprocess.CalledProcessError:
        sys.exit("pip could not install FairCut's dependencies. Its message is above.")
    stamp.touch()


def _make_environment() -> None:
    command = [sys.executable, "-m", "venv", str(ENVIRONMENT)]
    # Debian ships Python without its venv module.
    if subprocess.run(command).returncode and not (
        _install(["python3-venv"]) and not subprocess.run(command).returncode
    ):
        sys.exit("Python could not make an environment.")


def install_qt_libraries() -> bool:
    """On Debian or Ubuntu, install what Qt lacks. False if that is left to the user."""
    if not sys.platform.startswith("linux"):
        return True
    missing = [package for library, package in _QT_LIBRARIES.items() if not _loads(library)]
    if not any(Path("/usr/share/fonts").rglob("*.[ot]tf")):
        missing.append("fonts-dejavu-core")
    return not missing or _install(missing)


def _loads(library: str) -> bool:
    try:
        ctypes.CDLL(library)
    except OSError:
        return False
    return True


def _install(packages: list[str]) -> bool:
    if not shutil.which("apt-get"):
        print(f"Install your system's equivalents of these Debian packages: {' '.join(packages)}", file=sys.stderr)
        return False
    as_root = [] if sys.platform != "win32" and os.geteuid() == 0 else ["sudo", "--non-interactive"]
    if not as_root or (shutil.which("sudo") and not subprocess.run([*as_root, "true"], capture_output=True).returncode):
        print(f"Installing system packages: {' '.join(packages)}", flush=True)
        apt = [*as_root, "env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "-qq"]
        subprocess.run([*apt, "update"])
        if not subprocess.run([*apt, "install", "--yes", *packages], stdout=subprocess.DEVNULL).returncode:
            return True
    advice = f"sudo apt-get update && sudo apt-get install --yes {' '.join(packages)}"
    print(f"Some system packages are missing. Run this, then try again:\n\n    {advice}\n", file=sys.stderr)
    return False
