"""The side panel and the tables."""
