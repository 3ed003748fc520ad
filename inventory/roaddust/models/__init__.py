"""Published equations: pure functions on arrays, with no input or output."""
