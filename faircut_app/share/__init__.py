"""Pictures of the map, and the briefing."""
