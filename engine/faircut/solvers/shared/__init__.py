"""What every method needs: the reduced graph, the LP bridge and the form of an answer."""
