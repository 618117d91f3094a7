"""A stronger bound for scattered outbreaks, and a search on it."""
