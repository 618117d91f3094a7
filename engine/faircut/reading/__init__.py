"""A file to a table or a layer. Knows formats, not regions."""
