"""Measurements of speed and memory. Run them on a machine that is doing nothing else."""
