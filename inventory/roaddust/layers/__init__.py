"""The one reader of users' points, lines and polygons, whatever their format."""

from roaddust.layers.read import column_numbers, read_attributes, read_features
from roaddust.layers.selection import as_text, select_rows

__all__ = ["as_text", "column_numbers", "read_attributes", "read_features", "select_rows"]
