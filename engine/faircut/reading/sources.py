"""The sources under their earlier name."""

from faircut.sources import JoinSource, LinkSource, RegionSource, Source

__all__ = ["JoinSource", "LinkSource", "RegionSource", "Source"]
