"""Read numbers as people write them."""

from __future__ import annotations

import numpy as np
import pandas as pd

from faircut.arrays import Floats


def parse_numbers(values: pd.Series) -> Floats:
    """Return a column as floats, with NaN wherever a cell is blank or is not a number."""
    return pd.to_numeric(values, errors="coerce").to_numpy(dtype=np.float64, na_value=np.nan)
