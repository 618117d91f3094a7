"""A network with its geometry and findings."""
