"""A picture of the ground under the regions, from a file of tiles or a tile server."""
