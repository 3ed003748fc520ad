"""Grids, and the exact share of each line in each cell."""
