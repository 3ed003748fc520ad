"""Choose the kerbside and the background station among those that the files hold."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from roaddust.errors import InputError, some
from roaddust.field.monitors import words
from roaddust.field.monitors.layouts import Series
from roaddust.tables import name_key


@dataclass(eq=False)
class Station:
    name: str
    series: list[Series] = field(default_factory=list)
    aliases: dict[str, None] = field(default_factory=dict)  # in the order found
    position: tuple[float, float] | None = None

    @property
    def role(self) -> str | None:
        return words.role_of([self.name, *self.aliases])

    @property
    def measures_air(self) -> bool:
        return any(one.quantity in words.POLLUTANTS for one in self.series)


def gather(series: Sequence[Series]) -> dict[str, Station]:
    stations: dict[str, Station] = {}
    for one in series:
        station = stations.setdefault(words.code_key(one.station), Station(one.station))
        station.series.append(one)
        station.aliases |= dict.fromkeys(one.aliases)
        station.position = station.position or one.position
    return stations


def choose(
    stations: Sequence[Station], kerb: str | None, backgrounds: Sequence[str]
) -> tuple[Station, list[Station]]:
    """Find stations by name or, without names, take the only one that the files mark for each role."""
    stations = [one for one in stations if one.measures_air]
    street = [_named(kerb, stations)] if kerb else [one for one in stations if one.role == words.KERB]
    behind = [_named(name, stations) for name in backgrounds]
    behind = behind or [one for one in stations if one.role == words.BACKGROUND and one not in street]
    rest = [one for one in stations if one not in street + behind]
    if len(stations) == 2 and len(rest) == 1 and not rest[0].role:
        street, behind = street or rest, behind or rest
    if len(street) != 1 or not behind or (len(behind) > 1 and not backgrounds) or street[0] in behind:
        raise InputError(
            "It is not clear which station is at the kerb and which in the background.",
            "Name two different ones with --kerb and --background, or name columns with --column "
            f"pm10_kerb=NAME, pm10_background=NAME and the like. The files hold: {_listing(stations)}.",
        )
    return street[0], behind


def label(station: Station, stations: Sequence[Station]) -> str:
    """Write a station's code with the first of its other names that is its alone."""
    others = {alias for one in stations if one is not station for alias in one.aliases}
    own = (
        alias
        for alias in station.aliases
        if alias not in others
        and not words.role_of([alias])
        and words.code_key(station.name) not in name_key(alias)
        if any(map(str.isalpha, alias)) and not words.split_pollutant(alias)[0]
    )
    return f"{station.name} ({name})" if (name := next(own, None)) else station.name


def _named(name: str, stations: Sequence[Station]) -> Station:
    key = words.code_key(name)
    for fits in (
        lambda one: key == words.code_key(one.name),
        lambda one: key in map(words.code_key, one.aliases),
        lambda one: not key.isdigit() and any(key in name_key(alias) for alias in (one.name, *one.aliases)),
    ):
        if len(found := [one for one in stations if fits(one)]) == 1:
            return found[0]
        if found:
            raise InputError(f"'{name}' fits several stations: {_listing(found)}.", "Name one of them.")
    raise InputError(f"The files have no station '{name}'.", f"They hold: {_listing(stations)}.")


def _listing(stations: Sequence[Station]) -> str:
    return some((label(one, stations) + (f" [{one.role}]" if one.role else "") for one in stations), most=40)
