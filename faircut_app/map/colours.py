"""The map's colours. Outbreak, exposed and protected are dark, middling and light, so they differ without hue."""

from __future__ import annotations

import colorsys
from collections.abc import Collection, Sequence
from itertools import count

from faircut.model import Group
from faircut.reporting import palette

# Exports are styled with the same colours.
OUTBREAK, EXPOSED, PROTECTED, UNLINKED = palette.OUTBREAK, palette.EXPOSED, palette.PROTECTED, palette.UNLINKED
PLAIN, UNASSIGNED, CHANCES, COSTS = palette.PLAIN, palette.UNASSIGNED, palette.CHANCES, palette.COSTS
INK, CASING, KEPT_OPEN, ALREADY_CLOSED = palette.INK, palette.CASING, palette.KEPT_OPEN, palette.ALREADY_CLOSED

AMOUNTS = ("#eaefc6", "#c0e0b8", "#8ccab3", "#58aeb0", "#33839f")
GROUP_BORDER, ROAD, STRAIGHT = "#9c8bc4", "#8a6238", "#46566a"
ROUTE, SELECTED = "#c0127a", "#1273eb"

# Pale, and clear of the outbreak's red and the exposed orange.
_GROUPS = (
    *("#a6cee3", "#bfe0a6", "#cdb9dd", "#f3e6a0", "#94d5c6", "#f2c4da"),
    *("#b4bfee", "#d9c7ae", "#dcecc9", "#8fb9cf", "#c5cf8b", "#e3d5f2"),
)


def default_colour(position: int) -> str:
    if position < len(_GROUPS):
        return _GROUPS[position]
    hue = 0.14 + 0.76 * (position * 0.618034 % 1)
    return "#" + "".join(
        f"{round(255 * part):02x}" for part in colorsys.hls_to_rgb(hue, 0.7 + position % 3 * 0.06, 0.45)
    )


def group_colours(groups: Sequence[Group]) -> list[str]:
    return [group.colour or default_colour(at) for at, group in enumerate(groups)]


def free_colour(taken: Collection[str]) -> str:
    return next(default_colour(at) for at in count() if default_colour(at) not in taken or at > len(taken))
