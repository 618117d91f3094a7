"""The `faircut` command. It opens the window or runs a command, and imports Qt only for the window."""

from __future__ import annotations

import os
import sys
from collections.abc import Sequence
from pathlib import Path

from faircut.cli import main as command_line
from faircut.cli.options import build_parser


def has_display() -> bool:
    if sys.platform in ("win32", "darwin"):
        return True
    return any(os.environ.get(name) for name in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"))


def _means_window(word: str) -> bool:
    """Whether a first word is a project or --sample, and not a command, however mistyped."""
    if word in command_line.COMMANDS:
        return False
    return word.startswith("--sample") or Path(word).is_file() or (not word.startswith("-") and bool(Path(word).suffix))


def main(words: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if words is None else words)
    if not words or _means_window(words[0]):
        words.insert(0, "gui")
    if words[0] != "gui":
        return command_line.main(words)
    args = build_parser().parse_args(words)
    if not has_display():
        print("faircut: there is no display for the window. `faircut --help` lists the commands.", file=sys.stderr)
        return command_line.BAD_INPUT
    try:
        from faircut_app.application import run
    except ImportError as error:
        print(f"faircut: Qt cannot start ({error}). The README lists the system libraries it needs.", file=sys.stderr)
        return command_line.FAILED
    return run(args.project, args.sample)
