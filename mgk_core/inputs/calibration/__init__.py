"""A calibration as an input: its file, and travel at its median drives."""
