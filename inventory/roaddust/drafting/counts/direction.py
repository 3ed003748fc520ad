"""Tell counts of one direction from counts of both, by their labels, their pairing and their level."""

import re
from collections.abc import Iterator

import geopandas as gpd
import numpy as np
import pandas as pd

from roaddust.core import wording
from roaddust.drafting.columns.evidence import Candidate
from roaddust.drafting.counts.reading import Reading
from roaddust.drafting.counts.twins import lone_label
from roaddust.drafting.toml_text import Choice, Entry, likely, needed, samples, sure
from roaddust.errors import some
from roaddust.layers import as_text
from roaddust.traffic.observations.compass import WAY_OF_ID, is_compass, parse_bearings
from roaddust.traffic.observations.level import compare_level
from roaddust.traffic.observations.sites import place_numbers, site_numbers
from roaddust.traffic.observations.words import both_way_labels, is_total, says

_CHOICES = (Choice("both", "each count is of the whole road"), Choice("one", "each is of one direction"))
# Each sign adds its weight. Most files with none are of both directions; between two sums, init asks.
_BOTH_BELOW, _ONE_FROM, _SURE_FROM = 1.0, 3.7, 7.0
_Signs = Iterator[tuple[float, str]]


def direction_entry(frame: gpd.GeoDataFrame, chosen: Candidate, reading: Reading, *, has_unit: bool) -> Entry:
    """Until the counts have a unit, their level says nothing."""
    caption = reading.caption
    # Where only one of two columns of directions is filled, the row's own label says so.
    is_labelled = not says(chosen.name, "both") and both_way_labels(reading.rows["towards"].unique())
    if chosen.both_ways and not is_labelled:
        return sure("direction", "both")
    if has_unit and reading.is_same_each_way:
        return _ask(f"the two rows of '{reading.settings.towards}' at a site have the same number")
    if reading.settings.both_ways:
        return sure("direction", "one", "but for the rows of `both_ways`")
    if reading.settings.towards and (entry := _by_labels(frame, reading.settings.towards, reading)):
        return entry
    if any(says(lane, "one_way", "towards") and is_total(lane) for lane in reading.rows["lane"].unique()):
        return likely(
            "direction", "both", f"'{reading.settings.lane}' has each direction's total, and the road's"
        )
    if not reading.settings.towards and _lanes_go_both_ways(reading):
        return sure("direction", "both", f"'{reading.settings.lane}' has the lanes of both")
    if says(chosen.name, "per_direction"):
        return sure("direction", "one", f"as '{chosen.name}' says")
    if says(caption, "both") != says(caption, "per_direction"):
        return likely("direction", "both" if says(caption, "both") else "one", "by the file's name or title")
    return _by_signs(frame, chosen, reading, has_unit=has_unit)


def mixed_directions(frame: gpd.GeoDataFrame, chosen: Candidate, reading: Reading) -> dict[str, Entry]:
    """Return `towards` and `both_ways` if a code parts the sites that stand alone from the twins."""
    if chosen.both_ways:
        return {}
    if reading.settings.towards:
        return _blank_label(reading)
    if not (found := lone_label(frame, reading.twins)):
        return {}
    name, lone, paired = found
    reason = f"these sites stand alone, and those of {some(paired)} in pairs"
    return {"towards": sure("towards", name), "both_ways": likely("both_ways", [lone], reason)}


def _blank_label(reading: Reading) -> dict[str, Entry]:
    """Where only some rows name their direction, a site's lone row without one is of the whole road."""
    rows = reading.rows[reading.rows["vehicles"] > 0].drop_duplicates(
        ["site", "year", "day", "towards", "vehicles"]
    )
    is_blank = rows["towards"] == ""
    slots = rows[is_blank].groupby(
        ["site", "year", "day", "start_h", "lane", "vehicle_class"], dropna=False, observed=True
    )
    if is_blank.mean() < 0.02 or is_blank.all() or (slots.size() == 2).mean() > 0.5:
        return {}
    reason = f"the {wording.percent(is_blank.mean())} of the rows that name no direction"
    return {"both_ways": likely("both_ways", [""], reason)}


def _by_signs(frame: gpd.GeoDataFrame, chosen: Candidate, reading: Reading, *, has_unit: bool) -> Entry:
    sites, paired = reading.sites, reading.twins.share
    are_lone = bool(paired < 0.05 and np.sum(~sites["oneway"].to_numpy(bool)) >= 15)
    words = list(_by_words(frame, chosen, reading, are_lone=are_lone))
    pairs = f"{wording.percent(paired)} of the sites have a twin across the road"
    if paired >= 0.3 and not words and (reading.twins.stacked > 0.5 or len(sites) < 20):
        return _ask(f"{pairs}, and nothing says how they differ")
    abreast = 5.0 if paired >= 0.3 else 2.0 * (paired >= 0.15 and len(sites) >= 20)
    signs = [*words, *[(abreast, pairs)] * bool(abreast), *(_by_level(sites) if has_unit else ())]
    if are_lone and not words:  # an agency that counts one direction says which, most of all along a line
        are_lines = frame.geom_type.str.contains("Line").mean() > 0.5
        signs.append((-1.0 if are_lines else -0.5, "the sites stand alone, with no label of a direction"))
    weight, reasons = sum(weight for weight, _ in signs), "; ".join(reason for _, reason in signs)
    if weight >= _ONE_FROM:
        return (sure if weight >= _SURE_FROM else likely)("direction", "one", reasons)
    if len(sites) and np.mean(sites["oneway"] & ~sites["divided"]) > 0.95:
        return likely("direction", "one", "nearly all sites are on one-way streets")
    if weight >= _BOTH_BELOW:
        return _ask(reasons)
    return likely(
        "direction", "both", f'{reasons or "no sign of a direction"}; "one" would double the traffic'
    )


def _by_words(frame: gpd.GeoDataFrame, chosen: Candidate, reading: Reading, *, are_lone: bool) -> _Signs:
    """If the opposite direction is never counted, a direction in words may only say where a site lies."""
    share, worded = _worded_column(frame)
    if share >= 0.3:
        is_firm = not are_lone or (says(worded, "towards") and not _is_one_sided(frame[worded]))
        yield (
            5.0 if share >= 0.7 and is_firm else 2.5,
            f"'{worded}' names a direction in {wording.percent(share)} of the rows",
        )
    if (label := _label_column(frame)) and (label != worded or share < 0.3):
        yield 2.5, f"'{label}' gives a direction ({samples(frame[label])})"
    if ids := _lettered_ids(frame):
        yield 2.5, f"'{ids}' has ids that differ only in a compass point ({samples(frame[ids].head(2))})"
    if says(chosen.name, "towards"):
        yield 2.5, f"'{chosen.name}' is named after a direction"
    if loop := next((name for name in (*frame, reading.settings.path.stem) if says(name, "detector")), None):
        yield 1.5, f"'{loop}' suggests detectors, which usually see one direction"
    if reading.settings.date and (reading.rows["span_h"] <= 1).mean() > 0.5:
        yield 1.2, "hourly records are often of one direction"


def _by_level(sites: pd.DataFrame) -> _Signs:
    """On a one-way street a count is the whole traffic either way, which shows how busy the town is."""
    is_street = (sites["oneway"] & ~sites["divided"]).to_numpy(bool)
    aadt, whole = sites["aadt"].to_numpy(float), (sites["predicted"] * (1 + sites["divided"])).to_numpy(float)
    level, streets = (
        compare_level(aadt[own], whole[own], sites["road_class"][own]) for own in (~is_street, is_street)
    )
    if not (level.on_main_roads and level.roads >= 8):
        return
    weight = float(np.interp(level.ratio, [0.5, 0.7, 0.85, 1.0], [2.2, 1.0, 0, -1.2]))
    if np.mean(sites["road_class"][~is_street] == "motorway") > 0.5:  # a town's has thrice a country one's
        weight /= 2
    yield weight, f"two-way main roads have {level.ratio:.2f} times their usual traffic"
    if streets.on_main_roads and min(level.roads, streets.roads) >= 15 and level.ratio < 0.6 * streets.ratio:
        yield 1.2, f"one-way streets have {streets.ratio:.2f} times theirs"


def _ask(evidence: str) -> Entry:
    return needed(
        "direction",
        f"Are these counts of one direction or of both? {evidence[0].upper()}{evidence[1:]}.",
        _CHOICES,
    )


def _by_labels(frame: gpd.GeoDataFrame, column: str, reading: Reading) -> Entry | None:
    labels = as_text(frame[column])
    single = labels.where(~labels.isin(both_way_labels(labels.dropna().unique())))
    if single.isna().all():
        return sure("direction", "both", f"as '{column}' says")
    site = site_numbers(frame, reading.settings) if reading.settings.lane else place_numbers(frame)
    year = reading.rows.drop_duplicates("place").set_index("place")["year"].reindex(range(len(frame)))
    ways = single.groupby([site, year.fillna(0).to_numpy()]).nunique()
    if (ways > 3).mean() > 0.5:
        return _ask(f"most sites have four or more values of '{column}', as a junction's arms would")
    if (ways > 1).mean() < 0.2 and single.notna().sum() == labels.notna().sum():
        return None
    # Such rows would be doubled, on no better ground than that other sites have two.
    coded = single.dropna().unique()
    coded = [label for label in coded if not (is_compass(label) or says(label, "one_way", "towards"))]
    alone = single.isin(coded).groupby([site, year.fillna(0).to_numpy()]).any() & (ways == 1)
    on_two_way = reading.sites[~reading.sites["oneway"].astype(bool)]
    if alone.mean() > 0.5 and len(on_two_way) > len(reading.sites) / 2 and reading.twins.share < 0.3:
        return _ask(f"most sites have only one value of '{column}' ({samples(single)})")
    return sure("direction", "one", f"unless '{column}' says both")


def _lanes_go_both_ways(reading: Reading) -> bool:
    """Lanes may be called NB1, NB2, SB1 and SB2."""
    lanes = reading.rows.drop_duplicates(["site", "lane"])
    points = lanes["lane"].astype(str).str.extract(r"^([nsew])(?:b|orth|outh|ast|est)")[0]
    return bool(points.notna().all() and (points.groupby(lanes["site"]).nunique() == 2).mean() > 0.8)


def _texts(frame: pd.DataFrame) -> dict[str, pd.Series]:
    sample = frame.iloc[:: len(frame) // 400 + 1]
    return {name: as_text(sample[name]).dropna() for name in sample if name != "geometry"}


def _label_column(frame: pd.DataFrame) -> str | None:
    """Find a column that gives each site one direction. One with several numbers in a cell gives none."""
    for name, text in _texts(frame).items():
        if not says(name, "towards") or says(name, "split"):
            continue
        has_numbers = text.str.contains(r"\d\D+\d{2,}.*\D\d{2,}|\d+\s*/\s*\D+\d|^0\.\d+$")
        is_single = ~has_numbers & ~text.isin(both_way_labels(text.unique()))
        is_flow = says(name, "flow", "annual", "daily", "not_a_flow") and not says(name, "site")
        if (
            text.nunique() > 1
            and not text.str.contains(r"(?i)\bof$|/o$|^at$").any()  # where the site lies from a cross street
            and is_single.mean() > 0.5
            and not (is_flow and text.str.fullmatch(r"[\d.]+").all())
        ):
            return name
    return None


def _is_one_sided(labels: pd.Series) -> bool:
    """An inventory calls each route northbound or eastbound, whichever way its traffic goes."""
    bearings = set(pd.Series(parse_bearings(labels)[0]).dropna())
    return bool(bearings) and not bearings & {(bearing + 180) % 360 for bearing in bearings}


def _lettered_ids(frame: pd.DataFrame) -> str | None:
    """Find a column of ids such as 12N and 12S."""
    for name in (name for name in frame if says(name, "site")):
        ids = as_text(frame[name]).dropna().drop_duplicates()
        stems = ids.str.extract(rf"(?i)^(.*){WAY_OF_ID}$")[0].dropna()
        if stems.duplicated(keep=False).sum() > 0.5 * len(ids):
            return name
    return None


def _worded_column(frame: pd.DataFrame) -> tuple[float, str]:
    """Find a column whose texts say such things as 'northbound'; 'in and out' is both."""

    def is_one_way(text: str) -> bool:
        found = sum(
            says(word, "one_way")
            for word in re.sub(r"\b([NSEW])[ /]B", r"\1B", text).replace("/", " ").split()
        )
        return (found == 1 or (found == 2 and len(text) > 20)) and not says(text, "both")

    texts = {
        name: text for name, text in _texts(frame).items() if len(text) and frame[name].dtype.kind != "f"
    }
    rows = max(map(len, texts.values()), default=1)
    return max(((sum(map(is_one_way, text)) / rows, name) for name, text in texts.items()), default=(0.0, ""))
