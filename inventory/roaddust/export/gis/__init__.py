"""Layers and rasters for a GIS."""
