"""Weather from reanalyses and weather models."""
