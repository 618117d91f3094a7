"""Small pieces of wording shared by every message."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable


def amount(value: float) -> str:
    """Write a cost or a head count for people: 1,250 or 4.25."""
    if not math.isfinite(value):
        return str(value)
    if value != 0 and abs(value) < 1:
        return f"{value:.3g}"
    return f"{value:,.2f}".rstrip("0").rstrip(".")


def percent(share: float) -> str:
    """Write a share as 50% or 14.28%."""
    return f"{share * 100:.2f}".rstrip("0").rstrip(".") + "%"


def counted(count: int, noun: str, plural: str | None = None) -> str:
    """Write '1 link' or '16 links'."""
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def listed(items: Iterable[object], most: int = 6) -> str:
    """Write 'A, B and C', cutting a long list short."""
    everything = list(items)
    words = [str(item) for item in everything[:most]]
    if len(everything) > most:
        return f"{', '.join(words)} and {len(everything) - most:,} more"
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def without_flags(message: str) -> str:
    """Drop a message's asides about command-line flags, such as "(--snap-km)", for readers of the window."""
    return re.sub(r" \(--[a-z-]+( [a-z]+)?\)", "", message)


def json_number(value: float) -> float | int:
    """Keep whole numbers whole in JSON."""
    return int(value) if float(value).is_integer() else float(value)
