"""Read the values of options."""

from __future__ import annotations

import argparse
import math
from decimal import Decimal

_MOST_TARGETS = 1001


def _fraction(text: str) -> float:
    try:
        return float(Decimal(text.strip().removesuffix("%")) / (100 if text.strip().endswith("%") else 1))
    except (ArithmeticError, ValueError):
        return math.nan


def share(text: str) -> float:
    """Read 0.5 or 50%, exactly as written."""
    if not 0 <= (value := _fraction(text)) <= 1:
        raise argparse.ArgumentTypeError(f"{text!r} is not a share. Write one from 0 to 1, such as 0.5, or 50%.")
    return value


def margin(text: str) -> float:
    """Read 0.1 or 10%. Unlike a share, it may pass 1."""
    if not 0 <= (value := _fraction(text)) < math.inf:
        raise argparse.ArgumentTypeError(f"{text!r} is not a margin. Write one such as 0.1, or 10%.")
    return value


def shares(text: str) -> list[float]:
    """Read a list such as 0.3,0.5 or a range such as 10%:90%:10%."""
    if ":" not in text:
        return [share(part) for part in text.split(",")]
    parts = [Decimal(str(share(part))) for part in text.split(":")]
    if len(parts) != 3 or not parts[2] or not 0 <= (parts[1] - parts[0]) / parts[2] < _MOST_TARGETS:
        raise argparse.ArgumentTypeError(f"{text!r} is not a range. Write FIRST:LAST:STEP, such as 10%:90%:10%.")
    return [float(parts[0] + at * parts[2]) for at in range(int((parts[1] - parts[0]) / parts[2]) + 1)]


def named_share(text: str) -> tuple[str, float]:
    name, equals, value = text.rpartition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"{text!r} is not NAME=SHARE, such as Guinea=0.3.")
    return name.strip(), share(value)
