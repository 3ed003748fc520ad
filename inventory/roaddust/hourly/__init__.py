"""Factors per hour: weather, wetness, traffic profiles and season."""
