"""How much traffic each segment has, of what vehicles, and when."""
