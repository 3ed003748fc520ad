"""The keys of a scenario file: one module for each of its tables."""
