"""Layers to a network. Knows geometry, not formats."""
