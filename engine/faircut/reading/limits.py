"""Sizes past which an import is refused at once, rather than left to exhaust memory."""

from collections.abc import Iterator
from contextlib import contextmanager

import shapely

from faircut.errors import InputError

LIMITS = {"features": 5_000_000, "vertices": 50_000_000, "bytes": 4_000_000_000, "columns": 16_384}


def check_size(name: str, what: str, count: float) -> None:
    if count > LIMITS[what]:
        raise InputError(
            f"{name} holds {int(count):,} {what} or more, and FairCut reads up to {LIMITS[what]:,}. "
            "Clip it to your study area, or simplify it, and try again."
        )


@contextmanager
def within_memory(task: str) -> Iterator[None]:
    """A file within the limits may still be too much for a small computer."""
    try:
        yield
    except (MemoryError, shapely.errors.GEOSException) as error:
        if not isinstance(error, MemoryError) and "bad_alloc" not in str(error):
            raise
        raise InputError(
            f"There is not enough memory to {task}. Clip the data to your study area, or simplify it."
        ) from None
