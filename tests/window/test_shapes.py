import numpy as np
import pytest

from faircut_app.map import shapes
from faircut_app.map.scene import Segments
from faircut_app.map.view import View

VIEW = View(0.0, 0.0, 1.0, 400, 300)


def finished(steps):
    try:
        while True:
            next(steps)
    except StopIteration as end:
        return end.value


@pytest.mark.parametrize("count", [0, 1, 10_000, 25_001])
def test_drawing_in_steps_loses_no_visible_segment(count):
    random = np.random.default_rng(count)
    starts = random.uniform(-100, 100, (count, 2))
    inside, chosen = random.random(count) < 0.8, random.random(count) < 0.8
    starts[~inside] += 5000
    ends = np.stack([starts, starts + 5], axis=1)

    pixels = finished(shapes.segments_in_view(Segments.of(ends, np.arange(count)), VIEW, chosen))

    np.testing.assert_allclose(pixels, ends[inside & chosen] + [200, 150], atol=0.31)
    drawn = sum(path.length() for path in shapes.batches(pixels, VIEW, 40_000))
    assert drawn == pytest.approx(np.hypot(*(pixels[:, 1] - pixels[:, 0]).T).sum())
