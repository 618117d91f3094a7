"""Find the outbreak in a column of cases."""

from __future__ import annotations

import math

import numpy as np

from faircut.arrays import Floats
from faircut.errors import InputError
from faircut.model import Network
from faircut.numeric import is_missing, parse_numbers


def case_counts(network: Network, column: str) -> Floats:
    """Each region's cases. A blank is none, since a table of cases often lists only the regions that have any."""
    cells = network.column(column)
    try:
        counts = parse_numbers(cells)
    except InputError as error:
        raise InputError(f"Column {column!r} of the regions: {error}") from error
    for at in np.flatnonzero(~np.isfinite(counts) | (counts < 0)).tolist():
        if not is_missing(cells.iloc[at]):
            raise InputError(
                f"Column {column!r} is {str(cells.iloc[at])!r} for region {network.ids[at]}. "
                "A count of cases is a number, zero or more, or a blank for none."
            )
    return np.nan_to_num(counts)


def regions_reaching(network: Network, column: str, at_least: float) -> tuple[str, ...]:
    if not 0 < at_least < math.inf:
        raise InputError(f"The outbreak's threshold is {at_least:g}; it must be a number above zero.")
    return tuple(network.ids[at] for at in np.flatnonzero(case_counts(network, column) >= at_least))
