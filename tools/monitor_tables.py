"""Print the tables of docs/validation.md that rest on kerbside monitors, and draw its figure of one street.

Usage: python tools/monitor_tables.py FOLDER --barcelona-weather FILE [--images FOLDER]

The folder holds <street>.csv.gz for each street below, with the columns time (the start of the hour, UTC),
pm10_kerb, pm10_bg, nox_kerb and nox_bg, and any of rain, rh, temp, wind and traffic.
"""

import argparse
import runpy
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from roaddust.field.figures import save_figure
from roaddust.field.monitors.assess import Assessment, Fleet, assess
from roaddust.field.monitors.conclusion import AGREES_WITHIN
from roaddust.field.monitors.figure import draw_assessment
from roaddust.field.monitors.read import Air
from roaddust.field.monitors.scores import scheme_label
from roaddust.field.monitors.weather import read_weather, weather_settings
from roaddust.notes import Notes
from roaddust.scenario import Scenario, load_scenario

table = runpy.run_path(str(Path(__file__).with_name("validation_tables.py")))["table"]


class Street(NamedTuple):
    label: str
    nox_g_vkt: float | None = None
    aadt: float = 0
    lanes: int = 0
    speed_kmh: float = 36
    heavy_share: float = 0.04
    motorbike_share: float = 0.0
    van_share: float = 0.12
    exhaust_mg_vkt: float = 9.0


# Only Hornsgatan's figures are from data. Amsterdam's NOx factors are means over the six years.
STREETS = {
    "stockholm-hornsgatan": Street("Stockholm, Hornsgatan", 0.716, 22_500, 4, 45, 0.03, 0, 0, 18),
    "trondheim-elgeseter": Street("Trondheim, Elgeseter"),
    "trondheim-tiller": Street("Trondheim, E6 Tiller"),
    "amsterdam-vandiemen": Street("Amsterdam, Van Diemenstraat", 0.396, 15_000, 2),
    "amsterdam-a10": Street("Amsterdam, A10", 0.319, 130_000, 6, 80, 0.06),
    "amsterdam-stadhouderskade": Street("Amsterdam, Stadhouderskade", 0.396, 18_000, 3),
    "amsterdam-janvangalen": Street("Amsterdam, Jan van Galenstraat", 0.396, 18_000, 2),
    "dresden-nord": Street("Dresden, Nord", 0.422, 20_000, 4),
    "dresden-bergstrasse": Street("Dresden, Bergstraße", 0.422, 25_000, 4),
    "barcelona-eixample": Street("Barcelona, Eixample", 0.285, 30_000, 4, 25, 0.04, 0.25),
    "barcelona-gracia": Street("Barcelona, Gràcia", 0.285, 45_000, 6, 25, 0.04, 0.25),
    "madrid-aguirre": Street("Madrid, Escuelas Aguirre", 0.45, 50_000, 6, 25),
}
SCHEMES = ("hold0", "hold3", "hold24", "recovery", "humidity", "winter")
METHODS = {"table1": "table1", "barcelona": "barcelona", "ap42": "AP-42", "constant": "constants"}
PLACE = (2.17, 41.4)  # every street is drawn here, which changes none of its figures
_NAMES = {"pm10_bg": "pm10_background", "nox_bg": "nox_background", "rh": "humidity", "temp": "temperature"}
_AIR = ["pm10_kerb", "pm10_background", "nox_kerb", "nox_background"]


def read_street(path: Path, label: str) -> Air:
    hours = pd.read_csv(path, index_col="time").rename(columns=_NAMES)
    hours.index = pd.DatetimeIndex(hours.index.str.removesuffix("Z"))
    return Air(hours.reindex(columns=hours.columns.union(_AIR)), label, "its background")


def scenario_of(street: Street, folder: Path) -> Scenario:
    """Draw a straight road 100 m from a braking zone, with the default texture."""
    columns = {name: getattr(street, name) for name in Street._fields[2:-1]} | {"dist_m": 100}
    line = shapely.LineString([(PLACE[0] - 0.01, PLACE[1]), (PLACE[0] + 0.01, PLACE[1])])
    gpd.GeoDataFrame(columns, [0], geometry=[line], crs=4326).to_file(path := folder / "street.gpkg")
    return load_scenario({"network": {"path": path}, "period": {"start": "2023-06-01", "end": "2023-06-02"}})


def assess_streets(folder: Path, barcelona_weather: Path) -> dict[str, Assessment]:
    found, weather = {}, None
    for name, street in STREETS.items():
        air = read_street(folder / f"{name}.csv.gz", street.label)
        if name.startswith("barcelona"):
            if weather is None:
                weather = read_weather(weather_settings([str(barcelona_weather)]), air, PLACE, Notes())
            air = Air(air.hours.join(weather), air.kerb, air.background)
        with tempfile.TemporaryDirectory() as scratch:
            scenario = scenario_of(street, Path(scratch)) if street.nox_g_vkt else None
            fleet = Fleet(street.nox_g_vkt, street.exhaust_mg_vkt)
            found[name] = assess(air, fleet, Notes(), scenario=scenario, position=PLACE)
    return found


def timing_tables(found: dict[str, Assessment]) -> Iterator[str]:
    scored = {one.kerb: one.scores for one in found.values() if one.scores}
    gains = pd.DataFrame(
        {k: {name: one.schemes[name].gain.value for name in SCHEMES} for k, one in scored.items()}
    )
    by_city = 100 * gains.T.groupby(lambda label: label.split(",")[0]).mean()
    rows = [
        [label, f"{one.days:,}", *(f"{one.schemes[name].r2:.2f}" for name in ("none", one.best or "none"))]
        + [
            f"**{100 * gain.value:.0f}**" if gain.low > 0 else f"{round(100 * gain.value)}"
            for gain in (one.schemes[name].gain for name in SCHEMES)
        ]
        for label, one in scored.items()
    ]
    for label, values in (("Mean of the cities", by_city.mean()), ("Median of the cities", by_city.median())):
        rows.append([label, "", "", "", *(f"{round(value)}" for value in values)])
    labels = [scheme_label(name).removeprefix("onoff, ") for name in SCHEMES]
    yield table(["Street", "Days", "R2, no wetness", "R2, best", *labels], rows)
    means = {
        label.split(",")[0]: [one.schemes[name].mean_factor for name in SCHEMES]
        for label, one in scored.items()
    }
    yield table(["Mean factor", *labels], ([city, *(f"{v:.2f}" for v in own)] for city, own in means.items()))


def level_tables(found: dict[str, Assessment]) -> Iterator[str]:
    streets = [one for one in found.values() if one.level]
    rows = []
    for one in streets:
        total, dust = one.level.total_mg_vkt, one.level.dust_mg_vkt
        rows.append(
            [
                one.kerb + " (!)" * one.doubtful,
                f"{one.fit.slope.value:.3f}",
                f"{total.value:.0f} ({total.low:.0f}-{total.high:.0f})",
                f"{one.level.exhaust_mg_vkt + one.level.wear_mg_vkt:.0f}",
                f"{dust.value:.0f} ({dust.low:.0f} to {dust.high:.0f})" if dust else "below zero",
                *(f"{in_rain(one, name):.0f}" for name in ("table1", "barcelona")),
            ]
        )
    header = ["PM10, mg/vkt", "Slope", "Measured total", "Exhaust and wear", "Dust", "table1", "barcelona"]
    yield table(header, rows)
    rows = []
    for name, label in METHODS.items():
        alone, with_wear = (ratios(streets, name, wear=wear) for wear in (False, True))
        near = np.sum(np.abs(np.log(alone)) <= np.log(AGREES_WITHIN))
        error = np.exp(np.abs(np.log(alone)).mean())
        over = f"{np.sum(with_wear > 1)} of {len(streets)}"
        rows.append(
            [
                label,
                f"{np.median(alone):.1f}",
                f"{error:.2f}",
                f"{near} of {len(streets)}",
                f"{np.median(with_wear):.1f}",
                over,
            ]
        )
    header = ["Dust and exhaust, over the total", "Median", "Mean error, as a factor", "Within twofold"]
    yield table([*header, "Median with wear", "Too high with wear"], rows)


def in_rain(one: Assessment, method: str) -> float:
    """Return a street's factor under the default scheme; dry, where there is no weather."""
    return one.inventory[method].dry_mg_vkt * (one.scores.schemes["hold3"].mean_factor if one.scores else 1)


def ratios(streets: list[Assessment], method: str, *, wear: bool) -> np.ndarray:
    others = np.array([one.level.exhaust_mg_vkt + wear * one.level.wear_mg_vkt for one in streets])
    return (others + [in_rain(one, method) for one in streets]) / [
        one.level.total_mg_vkt.value for one in streets
    ]


def main(folder: Path, barcelona_weather: Path, images: Path | None) -> None:
    found = assess_streets(folder, barcelona_weather)
    print(*timing_tables(found), *level_tables(found), sep="\n\n")
    if images:
        street = found["stockholm-hornsgatan"]
        save_figure(images / "monitors.png", lambda figure: draw_assessment(figure, street), dpi=90)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--barcelona-weather", type=Path, required=True)
    parser.add_argument("--images", type=Path)
    main(**vars(parser.parse_args()))
