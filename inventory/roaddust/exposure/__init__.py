"""How many people are near each road."""
