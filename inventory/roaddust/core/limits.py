"""Sizes past which a run is refused before it allocates. Each is well above real use."""

MAX_CELLS = 50_000_000
MAX_AADT = 600_000  # more than any road carries
MAX_HOURS = 30 * 8_784
MAX_EXTENDS_DEPTH = 16
MAX_SCENARIO_BYTES = 20_000_000
