"""Street names as different agencies write them: abbreviated, misspelt, or with words left out."""

import re
import unicodedata
from contextlib import suppress
from difflib import SequenceMatcher
from functools import lru_cache
from typing import NamedTuple

SAME, SIMILAR, OTHER = range(3)

# Kinds of street. The spellings in one group mean the same kind, so "Av. Litoral" is not "Ronda Litoral".
_KINDS = (
    "street st calle carrer c cl rue r rua strasse str straat gata gate gt gatan ulica ul ulice via v"
    "|avenue ave av avda avinguda avenida viale vle laan allee allees all"
    "|road rd route rte carretera ctra estrada weg|boulevard blvd bd bulevar"
    "|square sq place pl plaza placa plaa pza piazza piazzale praca platz plein|passeig paseo pg po|ronda rda"
    "|rambla rbla|travessera trav travesia|corso cso cours crs|quai|chemin ch cami camino|lane ln|drive dr"
    "|highway hwy|passatge pasaje passage ptge|bridge pont puente ponte"
)
_KIND_OF = {word: kind for kind, words in enumerate(_KINDS.split("|")) for word in words.split()}
_SMALL_WORDS = (
    "the of de del dels della di da do dos du des la las le les el els los san sant santa saint sainte ste"
    " general marechal doctor docteur president"
)
_FILLERS = frozenset(_SMALL_WORDS.split())
_JOINED_KIND = re.compile(r"(str(?<=\w{6})(?:asse|aat)?)\b")  # as in "Hauptstrasse"
_WORD = re.compile(r"[^\W_]+")
_ALIKE = 0.8  # the share of two words' letters that match
_SIDES = ("north", "south", "east", "west", "nord", "sud", "est", "ouest", "norte", "sur")


class Name(NamedTuple):
    words: tuple[str, ...]
    kinds: frozenset[int]


@lru_cache(maxsize=65536)
def plain_text(text: str) -> str:
    """Write a name in lower case and without accents."""
    if not text.isascii():
        with suppress(UnicodeError):  # UTF-8 that was once read as Latin-1
            text = text.encode("latin-1").decode()
        # A letter lost in a wrong encoding is dropped, like an accent; words are compared loosely.
        letters = unicodedata.normalize("NFKD", text.replace("\ufffd", "").replace("\u00b7", ""))
        text = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return _JOINED_KIND.sub(r" \1", text.casefold())


@lru_cache(maxsize=65536)
def parse_name(text: str) -> Name:
    """Return the words that tell a street from others, and its kind."""
    words = [word for word in _WORD.findall(plain_text(text)) if word not in _FILLERS]
    proper = [word for word in words if word not in _KIND_OF]
    # Initials and house numbers count only where there is nothing else, as in "Carrer A" and "5 Avenue".
    full = [word for word in proper if not word.isdecimal() and (len(word) > 1 or not word.isascii())]
    kinds = frozenset(
        _KIND_OF[word]
        for word in words
        if word in _KIND_OF and (len(word) > 1 or word == words[0] != words[-1])
    )
    return Name(tuple(full or proper or words), kinds)


def agreement(one: Name, other: Name) -> int:
    """Return SAME, SIMILAR or OTHER."""
    shared = sum(
        word in other.words or any(_alike(word, rival) for rival in other.words) for word in one.words
    )
    if not shared:
        return SAME if "".join(one.words) == "".join(other.words) != "" else OTHER
    if one.kinds and other.kinds and not one.kinds & other.kinds:
        return SIMILAR
    # A street named after a person keeps the surname, whatever else is left out or put in front.
    surname = one.kinds & other.kinds and one.words[-1] == other.words[-1] not in _SIDES
    return SAME if surname or shared > min(len(one.words), len(other.words)) / 2 else SIMILAR


@lru_cache(maxsize=65536)
def _alike(word: str, other: str) -> bool:
    """Tell whether two different words are spellings of one."""
    if (word[0] != other[0] and word[-1] != other[-1]) or not (word + other).isalpha():
        return False
    if 2 * len({*word} & {*other}) <= len({*word}):
        return False
    most = sum(letter in other for letter in word)  # bounds the ratio, which is dear
    return (
        2 * most / (len(word) + len(other)) >= _ALIKE and SequenceMatcher(None, word, other).ratio() >= _ALIKE
    )
