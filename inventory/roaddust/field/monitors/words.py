"""Recognise pollutants, stations and units in the names that networks give them."""

import re
import tomllib
import unicodedata
from collections.abc import Iterable
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import Any

from roaddust.tables import name_key, split_unit
from roaddust.tables.dates import month_number

POLLUTANTS = ("pm10", "nox", "no", "no2")
KERB, BACKGROUND = "kerb", "background"
# At 20 °C and 1,013 hPa, as in European law. NOx counts as NO2.
_UG_M3_PER_PPB = {"no": 1.247, "no2": 1.9125, "nox": 1.9125}


@cache
def vocabulary() -> dict[str, Any]:
    return tomllib.loads(files("roaddust").joinpath("data", "monitor_words.toml").read_text(encoding="utf-8"))


def listed(table: str, key: str) -> list[str]:
    return vocabulary()[table][key].split()


@cache
def plain_words(text: str) -> str:
    """Write 'PM<sub>10</sub> (µg/m³)' as 'pm10 ug m3'."""
    letters = unicodedata.normalize("NFKD", re.sub(r"</?su[bp]>", "", text)).casefold().replace("\u03bc", "u")
    return " ".join(re.findall(r"[^\W_]+", "".join(c for c in letters if not unicodedata.combining(c))))


@cache
def split_pollutant(text: str) -> tuple[str | None, str]:
    """Return the pollutant that a name holds, if any, and the words that are left to name a station."""
    words, found = plain_words(text), None
    for pollutant, pattern in vocabulary()["pollutants"].items():
        words, hits = re.subn(rf"\b({pattern})\b", " ", words)
        if hits:
            found = pollutant
            break
    fillers = listed("words", "fillers")
    return found, " ".join(word for word in words.split() if word not in fillers)


def code_key(name: str) -> str:
    """Make 043, 43 and 43.0 one code, and a name the same in any spelling."""
    return name_key(re.sub(r"^(\d+)[.,]0+$", r"\1", name)).lstrip("0")


def other_quantity(text: str) -> str | None:
    """Recognise rain, humidity, temperature, wind or traffic."""
    key = name_key(re.sub(r"(?i)[ _](mm|c|pct|percent|%)$", "", split_unit(text)[0]))
    return next(
        (name for name in vocabulary()["others"] if key in map(name_key, listed("others", name))), None
    )


def role_of(names: Iterable[str]) -> str | None:
    """Say whether a station is at the kerb or in the background, if one of its names is just that."""
    for name in names:
        words = set(split_pollutant(name)[1].split()) - {"station", "site", "urbana", "urbain"}
        for role in (KERB, BACKGROUND):
            if words and words <= set(listed("words", role)):
                return role
    return None


def station_in_name(path: Path) -> str:
    """Return a file's name without its date and pollutant, or else the name of its folder."""
    stem = re.sub(r"(?i)(\.(csv|txt|tsv|dat|xlsx?|ods|gz|zip))+$", "", path.name)
    undated = re.sub(r"(?<![^\W_])(19|20)\d\d([-_. ]?[01]\d([-_. ]?[0-3]\d)?)?(?![^\W_])", " ", stem)
    words = split_pollutant(undated)[1].split()
    if undated != stem:
        words = [word for word in words if len(word) > 3 or not month_number(word)]
    written = [word for word in re.findall(r"[^\W_]+", undated) if plain_words(word) in words]
    return " ".join(written) or path.resolve().parent.name


def to_ug_m3(unit: str, pollutant: str) -> float | None:
    """Return the factor of a unit, or of one within a column's name; None if the text shows no unit."""
    words = plain_words(unit)
    if pollutant in _UG_M3_PER_PPB and (mixed := re.search(r"\bpp([bm])v?\b|per (b|m)illion|nmol", words)):
        return _UG_M3_PER_PPB[pollutant] * (1000 if "m" in mixed.groups() else 1)
    if mass := re.search(r"\b(u|m|n|micro|milli)g(rams?)? ?(m|nm|cubic)", words):
        return {"m": 1000.0, "milli": 1000.0, "n": 0.001}.get(mass[1], 1.0)
    return None
