"""Sizes past which an import is refused at once, rather than left to exhaust memory."""

from faircut.errors import InputError

LIMITS = {"features": 5_000_000, "vertices": 50_000_000, "bytes": 4_000_000_000, "columns": 16_384}


def check_size(name: str, what: str, count: float) -> None:
    if count > LIMITS[what]:
        raise InputError(
            f"{name} holds {int(count):,} {what} or more, and FairCut reads up to {LIMITS[what]:,}. "
            "Clip it to your study area, or simplify it, and try again."
        )
