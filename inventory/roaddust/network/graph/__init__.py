"""How the roads connect: nodes, junctions, braking zones, streets and through roads."""
