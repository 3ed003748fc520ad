"""Print the tables of docs/validation.md, and draw its figures.

Usage: python tools/validation_tables.py [--nortrip FOLDER] [--images FOLDER]

The NORTRIP folder holds the NORTRIP_input_data_example_*.txt files of github.com/metno/NORTRIP_python
(input_data/text). Without it, the tables that need the kerbside series are left out.
"""

import argparse
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from roaddust.field import figures, published
from roaddust.field.estimates import r_squared
from roaddust.field.reading.increments import read_increments
from roaddust.field.reading.sheet import Reading
from roaddust.field.refit import compare_models
from roaddust.field.tracer import LEAST_NOX_UG_M3, TracerFit, fit_tracer, traffic_signal
from roaddust.models import wetness
from roaddust.models.wear import SIZE_FRACTIONS, wear_ef
from roaddust.notes import Notes

METHODS = {
    "roaddust": {},
    "barcelona coefficients": {"coefficients": "barcelona"},
    "AP-42 defaults": {"method": "ap42"},
    "HERMES constants": {"method": "constant"},
}
# Amato et al. 2017 print no traffic for ME and TO, but flux over factor gives it per metre of width.
# Lanes 3 m wide, four of them, and every distance to braking are assumptions.
_MAJORANA = {"aadt": 21_000, "lanes": 6}
SITES = {
    "Milan, Mecenate": (19.2, {"aadt": 4 * 3 * 1074, "lanes": 4, "dist_m": 100, "speed_kmh": 46}),
    "Milan, Toffetti": (26.2, {"aadt": 4 * 3 * 935, "lanes": 4, "dist_m": 100, "speed_kmh": 36}),
    "Milan, Majorana at 36 km/h": (24.6, _MAJORANA | {"dist_m": 50, "speed_kmh": 36}),
    "Milan, Majorana at 47 km/h": (40.9, _MAJORANA | {"dist_m": 100, "speed_kmh": 47}),
    "Milan, Majorana at 57 km/h": (48.4, _MAJORANA | {"dist_m": 160, "speed_kmh": 57}),
    "Barcelona, freeway": (22.7, published.FREEWAY),
    "Barcelona, Valencia Avenue": (97.0, published.VALENCIA_AVENUE),
}
# Four lanes and the series' own mean traffic, speed and heavy share. The distance is an assumption.
KERBSIDE_STREET = {"aadt": 22_500, "lanes": 4, "dist_m": 100, "speed_kmh": 45, "heavy_share": 0.03}
KERBSIDE_STREET |= {"motorbike_share": 0.0, "van_share": 0.0}
WEAR_MG_VKT = sum(float(wear_ef(source, [0.97, 0, 0.03, 0], 45)) for source in SIZE_FRACTIONS)
SCHEMES = {
    "no wetness": lambda wet: np.ones(len(wet)),
    **{f"onoff, hold {hours} h": partial(wetness.onoff_factor, hold_hours=hours) for hours in (0, 3, 24, 72)},
    "recovery, Barcelona": wetness.recovery_factor,
    "recovery, Utrecht": partial(wetness.recovery_factor, rate_per_hour=0.025),
}
SUMMER = (6, 7, 8, 9)  # the months in which the series has no studded tyres
WET_ROAD_MV = 1.5  # NORTRIP's threshold for its sensor


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [f"| {' | '.join(row)} |" for row in (header, *rows)]
    return "\n".join([lines[0], "|---|" + "--:|" * (len(header) - 1), *lines[1:]])


def loading_tables(images: Path | None) -> Iterator[str]:
    sites = published.padoan_samples()
    labels = ("published model", "level refitted", "all four refitted", "one constant")
    scores = dict(zip(labels, compare_models(sites).values(), strict=True))
    yield table(
        ["Model", "RPE", "SECV, mg/m2", "Q2"],
        ([name, f"{100 * s.rpe:.1f} %", f"{s.secv_mg_m2:.3f}", f"{s.q2:.2f}"] for name, s in scores.items()),
    )
    rows = []
    for season in ("summer", "winter"):
        every = published.padoan_samples(season, least_traffic=0)
        ratios, busy = every.mf10_mg_m2 / every.predict(), every.traffic_per_lane >= 1000
        for traffic, own in (("1,000 or more", ratios[busy]), ("under 1,000", ratios[~busy])):
            spread = f"{own.min():.2f} to {own.max():.2f}"
            rows.append([f"{season}, {traffic}", str(len(own)), f"{np.exp(np.log(own).mean()):.2f}", spread])
    yield table(["Season, and vehicles a day per lane", "Sites", "Measured / predicted", "Range"], rows)
    if images:
        panels = {
            "published model, on its own sites": scores[labels[0]],
            "refit, site left out": scores[labels[2]],
        }
        figures.save_figure(
            images / "loading.png", lambda f: figures.draw_loadings(f, sites, panels), dpi=100
        )


def factor_table() -> str:
    measured = np.array([factor for factor, _ in SITES.values()])
    predicted = np.array(
        [[published.road_factor(road, **keys) for keys in METHODS.values()] for _, road in SITES.values()]
    )
    off = np.abs(np.log(predicted / measured[:, None]))
    rows = [
        [
            site,
            f"{own:.1f}",
            *(f"**{v:.1f}**" if n == miss.argmin() else f"{v:.1f}" for n, v in enumerate(values)),
        ]
        for site, own, values, miss in zip(SITES, measured, predicted, off, strict=True)
    ]
    rows.append(["Mean error, as a factor", "", *(f"{value:.2f}" for value in np.exp(off.mean(axis=0)))])
    return table(["PM10, mg/vkt", "Measured", *METHODS], rows)


def read_kerbside(folder: Path, *, daily: bool) -> pd.DataFrame:
    paths = [next(folder.glob(f"*_{name}.txt")) for name in ("airquality", "traffic")]
    reading = Reading(missing=["-99"])
    return read_increments(
        paths, reading, Notes(), nox_g_vkt=None, exhaust_mg_vkt=None, daily=daily, stamp="start"
    )


def read_weather(folder: Path) -> pd.DataFrame:
    rows = pd.read_csv(next(folder.glob("*_meteorology.txt")), sep="\t", na_values=[-99], encoding="utf-8")
    wet = wetness.is_wet(rows[["Rain (mm/hr)", "Snow (mm/hr)"]].sum(axis=1))
    columns = {name: scheme(wet) for name, scheme in SCHEMES.items()}
    columns |= {"since_rain": wetness.hours_since(wet), "sensor_mv": rows["Road wetness (mV)"].to_numpy()}
    return pd.DataFrame(columns, index=pd.to_datetime(rows[["Year", "Month", "Day", "Hour"]]))


def wetness_table(folder: Path, images: Path | None) -> str:
    weather = read_weather(folder)
    hours = read_kerbside(folder, daily=False).query(f"nox > {LEAST_NOX_UG_M3}").join(weather)
    hours["signal"] = traffic_signal(hours["nox"], hours["nox_ef"])
    hours["dust"] = hours["pm"] - hours["exhaust"] * hours["signal"]
    summer, sensed, rows = hours.index.month.isin(SUMMER), weather.dropna(), []
    for name in SCHEMES:
        alone, with_wear = (predict_dust(hours, name, wear=wear) for wear in (False, True))
        skills = [
            r_squared(hours["dust"][kept], predicted[kept])
            for predicted in (alone, with_wear)
            for kept in (slice(None), summer)
        ]
        agrees = np.mean((sensed[name] < 0.5) == (sensed["sensor_mv"] > WET_ROAD_MV))
        rows.append(
            [name, f"{weather[name].mean():.2f}", *(f"{r2:.2f}" for r2 in skills), f"{100 * agrees:.0f} %"]
        )
    if images:
        figures.save_figure(images / "wetness.png", lambda figure: draw_recovery(figure, hours), dpi=100)
    scores = [f"R2 {kind}, {when}" for kind in "AB" for when in ("year", "summer")]
    return table(["Scheme", "Mean factor", *scores, "Agrees with the sensor"], rows)


def predict_dust(hours: pd.DataFrame, scheme: str, *, wear: bool) -> pd.Series:
    """Fit the level month by month, so that a scheme is scored on its timing alone.

    With `wear`, direct wear goes on in the rain, as in a run, and each month has a constant, as in eq. 2.
    """
    months = []
    for _, own in hours.groupby(hours.index.month):
        shape = own["signal"] * own[scheme]
        if wear:
            worn = WEAR_MG_VKT * own["signal"]
            months.append(worn + np.polyval(np.polyfit(shape, own["dust"] - worn, 1), shape))
        else:
            months.append(shape * own["dust"].sum() / shape.sum())
    return pd.concat(months).sort_index()


def draw_recovery(figure: Figure, hours: pd.DataFrame) -> None:
    """Draw the non-exhaust increment after rain, over what the same month gives after two dry days."""
    axes, after = figure.add_subplot(), np.arange(49)
    long_dry = hours[hours["since_rain"] > 48]
    sums = long_dry.groupby(long_dry.index.month)[["dust", "signal"]].sum()
    hours = hours.assign(
        if_dry=hours["signal"] * (sums["dust"] / sums["signal"])[hours.index.month].to_numpy()
    )
    classes = pd.cut(hours["since_rain"], [-1, 0, 3, 6, 9, 12, 18, 24, 36, 48])
    for label, kept, colour in (
        ("year", hours.index.month > 0, "black"),
        ("June to September", hours.index.month.isin(SUMMER), figures.GREY),
    ):
        means = hours[kept].groupby(classes[kept], observed=True)[["since_rain", "dust", "if_dry"]].mean()
        axes.plot(
            means["since_rain"],
            means["dust"] / means["if_dry"],
            "o",
            color=colour,
            label=f"measured, {label}",
        )
    for name in ("onoff, hold 3 h", "onoff, hold 24 h", "recovery, Barcelona", "recovery, Utrecht"):
        axes.plot(after, SCHEMES[name](after == 0), label=name, linewidth=1.2, zorder=1)
    axes.set(xlabel="hours since rain", ylabel="non-exhaust PM10, as a share of dry weather's")
    figure.legend(loc="outside lower center", ncols=3)


def tracer_tables(folder: Path, images: Path | None) -> Iterator[str]:
    days = read_kerbside(folder, daily=True)
    dry = read_weather(folder)["onoff, hold 3 h"].resample("D").min()[days.index] == 1
    summer = days.index.month.isin(SUMMER)
    chosen = {
        "year": days,
        "November to April, with studded tyres": days[days.index.month.isin([11, 12, 1, 2, 3, 4])],
        "June to September": days[summer],
        "June to September, dry days": days[summer & dry],
    }
    fits = {
        name: fit_tracer(own["pm"], own["nox"], own["nox_ef"], exhaust_mg_vkt=own["exhaust"])
        for name, own in chosen.items()
    }
    header = [
        "Days",
        "Count",
        "R2",
        "Constant, ug/m3",
        "Total, mg/vkt",
        "Non-exhaust, mg/vkt",
        "95 % interval",
    ]
    yield table(header, ([name, *tracer_row(fit)] for name, fit in fits.items()))
    dust = {name: published.road_factor(KERBSIDE_STREET, **keys) for name, keys in METHODS.items()}
    yield table(
        ["Predicted for that street, mg/vkt", "Dust", "With the three wear sources"],
        ([name, f"{factor:.0f}", f"{factor + WEAR_MG_VKT:.0f}"] for name, factor in dust.items()),
    )
    if images:
        fit = fits["June to September, dry days"]
        figures.save_figure(images / "tracer.png", lambda figure: figures.draw_tracer(figure, fit), dpi=100)


def tracer_row(fit: TracerFit) -> list[str]:
    rest = fit.non_exhaust_mg_vkt
    factors = [f"{fit.total_mg_vkt.value:.0f}", f"{rest.value:.0f}", f"{rest.low:.0f} to {rest.high:.0f}"]
    return [str(fit.samples), f"{fit.r2:.2f}", f"{fit.constant_ug_m3.value:.1f}", *factors]


def make_tables(nortrip: Path | None, images: Path | None = None) -> list[str]:
    tables = [*loading_tables(images), factor_table()]
    return [*tables, wetness_table(nortrip, images), *tracer_tables(nortrip, images)] if nortrip else tables


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--nortrip", type=Path)
    parser.add_argument("--images", type=Path)
    print(*make_tables(**vars(parser.parse_args())), sep="\n\n")
