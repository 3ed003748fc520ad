"""What a gauge's values show of the zone, the unit and the stamps that its file leaves unsaid."""
