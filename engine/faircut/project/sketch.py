"""What-if work: the links that a planner has closed by hand."""

from __future__ import annotations

from dataclasses import dataclass

from faircut.atlas.atlas import Atlas
from faircut.atlas.link_origins import LinkOrigins, matching_links
from faircut.model import Network


@dataclass(frozen=True, eq=False)
class Sketch:
    """`closed` began as `start`, the closures of some plan. Both are link numbers of `network`."""

    closed: frozenset[int]
    start: frozenset[int]
    network: Network
    origins: LinkOrigins

    @classmethod
    def of(cls, atlas: Atlas, closed: frozenset[int], start: frozenset[int]) -> Sketch:
        return cls(closed, start, atlas.network, LinkOrigins.of(atlas))

    def on(self, atlas: Atlas) -> Sketch:
        """Return it in the link numbers of a map, without the links that are not there."""
        numbers = matching_links(self.network, self.origins, atlas.network, LinkOrigins.of(atlas))
        closed, start = (frozenset(numbers[list(links)].tolist()) - {-1} for links in (self.closed, self.start))
        return Sketch.of(atlas, closed, start)
