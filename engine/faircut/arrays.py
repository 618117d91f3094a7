"""Names for the array types that the engine passes around, and small helpers for arrays."""

from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.integer[Any]]
Mask = NDArray[np.bool_]

_Scalar = TypeVar("_Scalar", bound=np.generic)


def chunks(count: int, size: int) -> list[slice]:
    """Split so many rows into runs of at most `size`, so that no one step grows with the map."""
    return [slice(start, start + size) for start in range(0, count, size)]


def distinct(numbers: Ints) -> Ints:
    """As `np.unique`, which hashes whole numbers, and that is many times slower than sorting them."""
    ordered = np.sort(numbers)
    return ordered[np.append(True, ordered[1:] != ordered[:-1])[: len(ordered)]]


def only_where(chosen: Any, objects: Any) -> np.ndarray:
    """Return the objects, with None for each that is not chosen."""
    return np.where(chosen, objects, np.array(None))


def frozen(values: Any, dtype: type[_Scalar]) -> NDArray[_Scalar]:
    """Return a read-only copy, so that values can be shared between threads."""
    array = np.array(values, dtype=dtype)
    array.flags.writeable = False
    return array
