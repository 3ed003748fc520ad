"""Pavement types, from the words that OpenStreetMap and surveys use for them."""

import re

from roaddust.tables.names import name_key

STONE = "stone"  # outside the model: default texture, and a flag
UNPAVED = "unpaved"  # outside the model: no emission

_WORDS = {
    "asphalt": "asphalt paved chipseal tarmac bitumen bituminous bituminous_concrete asphalt_concrete "
    "asphaltic_concrete hot_mix_asphalt hma asfalt asfalto asphalte enrobe asphaltbeton aglomerado",
    "sma": "sma stone_mastic_asphalt stone_matrix_asphalt splittmastixasphalt",
    "porous_asphalt": "porous_asphalt porous zoab enrobe_drainant asfalto_drenante",
    "concrete": "concrete cement cement_concrete portland_cement_concrete pcc beton hormigon formigo "
    "calcestruzzo concreto",
    STONE: "stone sett setts cobblestone cobblestones cobbles unhewn_cobblestone paving_stones brick bricks "
    "grass_paver metal metal_grid wood pavers pflaster klinkers adoquin adoquines paralelepipedo",
    UNPAVED: "unpaved compacted gravel fine_gravel pebblestone rock ground dirt earth soil clay grass mud "
    "sand laterite shells woodchips schotter sterrato tierra terra grava",
}
SURFACES = tuple(_WORDS)
_SURFACES = {name_key(word): surface for surface, words in _WORDS.items() for word in words.split()}


def parse_surface(text: str) -> str | None:
    """Return the pavement type for a word such as `concrete:plates`, or None if it is not known."""
    word = re.split(r"[:;,/]", text)[0]
    # Surveys put a code before the words, as in "BC - Bituminous Concrete".
    return _SURFACES.get(name_key(word)) or _SURFACES.get(name_key(word.partition(" - ")[2]))
