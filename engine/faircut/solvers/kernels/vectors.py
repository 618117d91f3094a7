"""Rows of `WIDTH` single-precision numbers that a kernel treats as one value.

numba does not vectorise short loops well, so `vector_code.py` turns each of these functions into a few machine
instructions. Vectors can be added to, taken from and multiplied by other vectors. The order of every operation is
fixed, so the bits are the same on any processor, and the same as these definitions give.
"""

from __future__ import annotations

import numpy as np

WIDTH = 32
_CACHE_LINE_BYTES = 64


def table(rows: int) -> np.ndarray:
    """Vectors of zeros, placed so that none straddles more cache lines than it must."""
    room = np.zeros(rows * WIDTH + _CACHE_LINE_BYTES, np.float32)
    skipped = -room.ctypes.data % _CACHE_LINE_BYTES // room.itemsize
    return room[skipped : skipped + rows * WIDTH].reshape(rows, WIDTH)


def row(vectors: np.ndarray, at: int) -> np.ndarray:
    return np.array(vectors[at])


def put(vectors: np.ndarray, at: int, vector: np.ndarray) -> None:
    vectors[at] = vector


def every(value: float) -> np.ndarray:
    """A vector with this value in every place."""
    return np.full(WIDTH, value, np.float32)


def larger(one: np.ndarray, other: np.ndarray) -> np.ndarray:
    return np.where(one > other, one, other)


def smaller(one: np.ndarray, other: np.ndarray) -> np.ndarray:
    return np.where(one < other, one, other)


def exceeds(one: np.ndarray, other: np.ndarray) -> np.ndarray:
    """1 where the first is larger, and 0 elsewhere."""
    return np.array(one > other, np.float32)


def total(vector: np.ndarray) -> float:
    while half := len(vector) // 2:
        vector = vector[:half] + vector[half:]
    return float(vector[0])
