import numpy as np
import pytest

from faircut.linking.geometry.box_filter import Sieve
from faircut.linking.geometry.box_tree import BoxTree


def boxes(random, count):
    """Clustered, and from single points to the whole map in size."""
    low = random.standard_t(2, (count, 2)).round(1)
    return low, low + 10.0 ** random.uniform(-3, 1, (count, 2)) * (random.random((count, 2)) > 0.2)


@pytest.mark.parametrize("count", [0, 1, 8, 9, 64, 65, 700])
def test_the_tree_and_the_sieve_miss_no_overlap(count):
    random = np.random.default_rng(count)
    (low, high), (asked_low, asked_high) = boxes(random, count), boxes(random, 300)
    touching = ((asked_low[:, None] <= high) & (asked_high[:, None] >= low)).all(axis=2)
    found = BoxTree(low, high).overlapping(asked_low, asked_high)
    assert sorted(zip(*found, strict=True)) == list(zip(*np.nonzero(touching), strict=True))
    assert Sieve(low, high).may_overlap(asked_low, asked_high)[touching.any(axis=1)].all()
