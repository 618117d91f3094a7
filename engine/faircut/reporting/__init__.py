"""What to tell a reader about a result on its map: who is protected, and what the data may be missing."""
