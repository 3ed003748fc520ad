"""Draft a [[counts]] table from the evidence in a file: its names, its values, and the roads under it."""
