"""The readers of roads. Each returns the same `Roads`."""
