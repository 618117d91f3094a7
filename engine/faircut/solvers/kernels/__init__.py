"""The compiled loops. They work in integers, release the GIL, and count their work so that runs repeat exactly."""
