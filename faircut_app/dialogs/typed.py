"""Numbers that the user types."""

from __future__ import annotations

import math

import pandas as pd

from faircut.errors import InputError
from faircut.numeric import parse_numbers


def typed_number(text: str, what: str) -> float:
    try:
        value = float(parse_numbers(pd.Series([text], dtype=object))[0])
    except InputError:
        raise InputError(f"{text!r} could be read two ways. Write it without a thousands separator.") from None
    if not math.isfinite(value):
        raise InputError(f"{what} needs a number, and {text!r} is not one.")
    return value


def number_text(value: object) -> str:
    """A setting as a field shows it, with all its digits."""
    return "" if value is None else f"{value:.15g}" if isinstance(value, float) else str(value)
