"""Frames, graphs and series from Python, in place of files."""
