"""The map: geometry made ready to draw, its colours, and the canvas."""
