"""Links from lines and from shared borders."""
