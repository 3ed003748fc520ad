"""What readers who are no modellers see: one page with all that it needs inside it, and maps."""
