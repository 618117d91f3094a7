"""A whole piece of work: a map, a goal and results, and the file that holds them."""
