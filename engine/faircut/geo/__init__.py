"""Files to maps, and plans to files. The only part of the engine that knows geometry."""
