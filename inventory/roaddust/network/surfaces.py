"""Pavement types, from the words that OpenStreetMap and surveys use for them."""

import re

STONE = "stone"  # outside the model: default texture, and a flag
UNPAVED = "unpaved"  # outside the model: no emission

_WORDS = {
    "asphalt": "asphalt paved chipseal tarmac bitumen bituminous bituminous_concrete asphalt_concrete",
    "sma": "sma stone_mastic_asphalt",
    "porous_asphalt": "porous_asphalt porous zoab",
    "concrete": "concrete cement",
    STONE: "stone sett setts cobblestone cobblestones cobbles unhewn_cobblestone paving_stones brick bricks "
    "grass_paver metal metal_grid wood",
    UNPAVED: "unpaved compacted gravel fine_gravel pebblestone rock ground dirt earth soil clay grass mud "
    "sand laterite shells woodchips",
}
_SURFACES = {word: surface for surface, words in _WORDS.items() for word in words.split()}


def parse_surface(text: str) -> str | None:
    """Return the pavement type for a word such as `concrete:plates`, or None if it is not known."""
    word = re.split(r"[:;,/]", text.strip().lower())[0].strip()
    return _SURFACES.get(re.sub(r"[\s-]+", "_", word))
