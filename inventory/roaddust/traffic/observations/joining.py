"""Join a table of counts to the file of its sites, by a key that is stated or found from the values."""

import re
from collections.abc import Mapping

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from roaddust.core import wording
from roaddust.errors import InputError, some
from roaddust.layers import as_text
from roaddust.notes import Notes
from roaddust.tables import find_column, match_column, name_key
from roaddust.tables.names import split_words
from roaddust.traffic.observations.compass import WAY_OF_ID
from roaddust.traffic.observations.sites import LANES_APART_M, SITE_SPREAD_M, spread_m
from roaddust.traffic.observations.words import says

_SAMPLE_ROWS = 50_000
_MOST_LABELS = 40  # a column with more values names places, and not lanes or classes
_ROW_NUMBER = re.compile(r"(object|[fog])?id|column1|index")
_OF_A_ROW = ("year", "month", "hour", "towards", "lane", "vehicle_class", "detector", "flag")


def join_sites(
    values: pd.DataFrame, sites: gpd.GeoDataFrame, on: Mapping[str, str], names: tuple[str, str], notes: Notes
) -> tuple[gpd.GeoDataFrame, str]:
    """Place the values by the stated key or by one that is found, and name the values' column of it."""
    key = _columns(on, values, sites, names) or _found_key(values, sites, names, notes)
    return _with_sites(values, sites, key, names, notes), next(iter(key))


def _with_sites(
    values: pd.DataFrame, sites: gpd.GeoDataFrame, on: Mapping[str, str], names: tuple[str, str], notes: Notes
) -> gpd.GeoDataFrame:
    """Give each row of values the geometry and the other columns of its site."""
    ours, theirs = _keys(values, list(on)), _keys(sites, list(on.values()))
    if not ours.isin(theirs.dropna()).any():
        ours, theirs = _bare(ours), _bare(theirs)
    sites = _one_per_key(sites[theirs.notna()], theirs.dropna(), names[1], notes)
    position = sites.index.get_indexer(ours)
    if (position < 0).all():
        raise InputError(
            f"No '{some(on)}' of {names[0]} ({some(ours.dropna().unique(), most=3)}) is a site of "
            f"{names[1]}.",
            "Under counts.sites, set on = { column of the values = column of the sites }.",
        )
    if len(lost := ours[position < 0].fillna("blank").unique()):
        notes.warn(
            f"{names[0]}: {wording.count(len(lost), 'site')} of {ours.nunique(dropna=False):,} cannot be "
            f"placed by {names[1]} ({some(lost)}), and their counts are left out."
        )
    kept = pd.DataFrame(values[position >= 0]).drop(columns="geometry", errors="ignore")
    added = sites.drop(columns=[name for name in sites if name in kept]).iloc[position[position >= 0]]
    joined = gpd.GeoDataFrame(pd.concat([kept, added.set_axis(kept.index)], axis=1), crs=sites.crs)
    joined.attrs = values.attrs
    return joined


def stack_sites(values: pd.DataFrame, sites: pd.DataFrame) -> pd.DataFrame | None:
    """If most columns are named after sites, return the table with those as `site` and `count`.

    Where a site has several, the word that tells them apart becomes `label`.
    """
    heads = pd.Series(list(values.columns), values.columns)
    labels = _distinct(sites).values()
    # Some add the site's name to its id.
    for ids in (_spelt(heads), *(_spelt(heads.str.split(mark).str[0]) for mark in " _")):
        own = max((ids[ids.isin(known)] for known in labels), key=len, default=ids[:0])
        is_time = own.str.fullmatch(r"\d\d?|(19|20)\d\d").all()  # hours, months or years
        if own.nunique() >= 2 and len(own) >= len(heads) / 2 and not is_time:
            rest = [name for name in values if name not in (*own.index, "site", "count", "label")]
            long = pd.concat(
                values[rest].assign(site=site, count=values[name], **_label(name, own.index[own == site]))
                for name, site in own.items()
            )
            long.attrs = values.attrs
            return long
    return None


def _label(name: str, of_site: pd.Index) -> dict[str, str]:
    shared = set.intersection(*(set(split_words(other)) for other in of_site))
    words = [word for word in split_words(name) if word not in shared]
    return {"label": " ".join(words)} if words else {}


def find_keys(values: pd.DataFrame, sites: pd.DataFrame, *, wary: bool = True) -> list[tuple[str, str, bool]]:
    """Return the pairs of columns that share their values, best first, and whether each is beyond chance.

    Two running numbers match whatever they number, so those need names that agree. If `wary`, so does
    a column that has the numbers around the ids as well.
    """
    ours, theirs = (_distinct(frame) for frame in (values, sites))
    found = _shared_keys(ours, theirs, len(sites), wary=wary)
    if not any(is_sure for *_, is_sure in found):
        ours, theirs = ({n: set(_bare(pd.Series([*of[n]]))) for n in of} for of in (ours, theirs))
        known = {pair[:2] for pair in found}
        found += [pair for pair in _shared_keys(ours, theirs, len(sites), wary=True) if pair[:2] not in known]
    return found


def is_same_list(ours: pd.Series, theirs: pd.Series) -> bool:
    """Say whether a column repeats the running numbers of nearly all sites or, after a prefix, of some."""
    spelt = _spelt(ours).dropna().drop_duplicates()
    wanted, known = (set(_without_prefix(cells)) for cells in (spelt, _spelt(theirs).dropna()))
    among = wanted | known if wanted == set(spelt) else wanted
    is_other = says(str(ours.name), *_OF_A_ROW, "day") or _ROW_NUMBER.fullmatch(name_key(theirs.name))
    return not is_other and 10 <= len(wanted) < len(ours) and len(wanted & known) >= 0.9 * len(among)


def _bare(ids: pd.Series) -> pd.Series:
    """The counts of the site K7 may be those of K7N and K7S."""
    if ids.dropna().head(20).str.fullmatch(rf".*{WAY_OF_ID}").all():
        ids = ids.str.replace(f"{WAY_OF_ID}$", "", regex=True)
    return _without_prefix(ids)


def _without_prefix(ids: pd.Series) -> pd.Series:
    """One file may write ES01 where the other has 1."""
    if ids.dropna().head(5).str.fullmatch(r"\D+\d+").all():
        parts = ids.str.extract(r"^(\D+)0*(\d+)$")
        if parts[0].nunique() == 1 and parts[0].count() == ids.count():
            return parts[1]
    return ids


def _shared_keys(
    ours: dict[str, set[str]], theirs: dict[str, set[str]], sites: int, *, wary: bool
) -> list[tuple[str, str, bool]]:
    found = []
    for other, known in theirs.items():
        if len(known) < min(sites, max(2, sites / 20)):
            continue
        for one, wanted in ours.items():
            shared = wanted & known
            if len(shared) < max(0.5 * min(len(wanted), len(known)), min(sites, 2)):
                continue
            same_name = name_key(one) == name_key(other) and not says(one, "year", "month", "date")
            numbers = [int(text) for text in shared if text.isdecimal()]
            is_running = len(numbers) == len(shared) and _are_running(numbers, known)
            if is_running and len(shared) < 0.2 * len(known) and not same_name:
                continue
            overlap = len(shared) / len(wanted | known)
            is_row_number = bool(_ROW_NUMBER.fullmatch(name_key(one))) and is_running
            is_all = not numbers and len(shared) == len(wanted) == sites > 1
            is_dense = wary and len(numbers) == len(shared) and _would_match_any(one, wanted, numbers)
            is_chance = is_running or is_dense
            is_sure = (same_name and not is_row_number) or (not is_chance and (len(shared) >= 3 or is_all))
            found.append(((is_sure, round(len(known) / sites, 1) * overlap**0.5, same_name), one, other))
    return [(one, other, score[0]) for score, one, other in sorted(found, key=lambda f: f[0], reverse=True)]


def whole_key(values: pd.DataFrame, sites: pd.DataFrame, ours: str, theirs: str) -> dict[str, str]:
    """Add columns of a shared name until the key gives each site one place, as a town does to a number."""

    def joined(on: dict[str, str]) -> float:
        return float(_keys(values, list(on)).isin(_keys(sites, list(on.values()))).mean())

    def misplaced(on: dict[str, str]) -> int:
        own = _keys(sites, list(on.values()))
        return int(own[spread_m(sites.geometry, own) > LANES_APART_M].nunique())

    def sheds_strangers(short: dict[str, str], long: dict[str, str]) -> bool:
        """A town's own list of sites may be joined to a whole country's counts."""
        own, longer = _keys(values, list(short)), _keys(values, list(long))
        kinds = longer.groupby(own).nunique().reindex(_keys(sites, list(short.values())).dropna()).dropna()
        found = _keys(sites, list(long.values())).isin(longer).sum()
        return bool((kinds > 1).mean() > 0.5 and found >= 0.9 * len(kinds))

    key = {ours: theirs}
    if not (isinstance(sites, gpd.GeoDataFrame) and sites.crs and (sites.geom_type == "Point").all()):
        return key
    for other in (name for name in sites if name not in (theirs, "geometry")):
        one = match_column(values, other)
        if not one or one in key or says(other, "flow", "annual", "daily", "date"):
            continue
        longer = key | {one: other}
        is_of_place = not says(other, *_OF_A_ROW) and values[one].nunique() > _MOST_LABELS
        if (misplaced(longer) < misplaced(key) and joined(longer) >= 0.7 * joined(key)) or (
            is_of_place and sheds_strangers(key, longer)
        ):
            key = longer
    return key


def _are_running(shared: list[int], known: set[str]) -> bool:
    """Any small numbers are among ids that run from 1, but a true key is drawn from all along them."""
    ids = np.array([float(text) for text in known if text.isdecimal()])
    are_lowest = max(shared) < ids.max() / 3 and max(shared) < 2 * np.sum(ids <= max(shared))
    return bool(are_lowest or (np.ptp(shared) < 3 * len(shared) and min(shared) < 50))


def _would_match_any(name: str, wanted: set[str], shared: list[int]) -> bool:
    """A column of vehicles has the numbers between and beside the ids as well."""
    low, high = min(shared) - len(shared), max(shared) + len(shared)
    others = sum(low <= int(text) <= high for text in wanted if text.isdecimal()) - len(shared)
    return not says(name, "site") and others > 0.25 * (high - low + 1 - len(shared))


def _columns(
    on: Mapping[str, str], values: pd.DataFrame, sites: pd.DataFrame, names: tuple[str, str]
) -> dict[str, str]:
    """Take a stated pair either way round."""
    if not all(match_column(values, one) and match_column(sites, other) for one, other in on.items()):
        turned = {other: one for one, other in on.items()}
        on = turned if all(match_column(values, one) for one in turned) else on
    return {
        find_column(values, one, source=names[0]): find_column(sites, other, source=names[1])
        for one, other in on.items()
    }


def _found_key(
    values: pd.DataFrame, sites: pd.DataFrame, names: tuple[str, str], notes: Notes
) -> dict[str, str]:
    pairs = find_keys(values, sites)
    if pairs and not pairs[0][2] and (pairs := find_keys(values, sites, wary=False))[0][2]:
        notes.warn(
            f"'{pairs[0][0]}' of {names[0]} may equal the sites of {names[1]} by chance; "
            "set counts.sites.on to confirm that it names them."
        )
    if not (pairs and pairs[0][2]):
        offered = some(f'{{ "{one}" = "{other}" }}' for one, other, _ in pairs)
        raise InputError(
            f"No column of {names[0]} clearly names the sites of {names[1]}.",
            f"Under counts.sites, set on = {offered or '{ column of the values = column of the sites }'}.",
        )
    one, other, _ = pairs[0]
    key = whole_key(values, sites, one, other)
    equal = " and ".join(f"'{one}' equals '{other}'" for one, other in key.items())
    notes.remark(f"{names[0]} is joined to {names[1]} where {equal}.")
    return key


def _spelt(cells: pd.Series) -> pd.Series:
    """A spreadsheet drops an id's leading zeros, and people change its case."""
    codes, texts = pd.factorize(as_text(cells))
    plain = [re.sub(r"^0+(?=\d)|(?<=\d)\.0+$", "", text.casefold()) for text in texts]
    return pd.Series(pd.array([*plain, None], dtype="string")[codes], index=cells.index)


def _keys(frame: pd.DataFrame, columns: list[str]) -> pd.Series:
    first, *rest = (_spelt(frame[name]) for name in columns)
    return first.str.cat(rest, sep=" ") if rest else first


def _distinct(frame: pd.DataFrame) -> dict[str, set[str]]:
    sample = frame.iloc[:: len(frame) // _SAMPLE_ROWS + 1] if "geometry" not in frame else frame
    names = [name for name in sample if name != "geometry" and not says(str(name), "annual", "daily")]
    return {name: found for name in names if (found := set(_spelt(sample[name]).dropna().unique()))}


def _one_per_key(sites: gpd.GeoDataFrame, key: pd.Series, source: str, notes: Notes) -> gpd.GeoDataFrame:
    """A site may have a row for each lane, or be a road of several lines."""
    first = sites.set_axis(pd.Index(key))[~key.duplicated().to_numpy()].copy()
    again = key.duplicated(keep=False)
    if not again.any():
        return first
    if (shapely.get_dimensions(sites.geometry.to_numpy()) == 1).all():
        whole = sites.geometry[again].groupby(key[again]).agg(shapely.union_all)
        first.loc[whole.index, "geometry"] = whole.to_numpy()
        return first
    if len(apart := key[spread_m(sites.geometry, key) > SITE_SPREAD_M].unique()):
        notes.warn(
            f"{source} gives {wording.count(len(apart), 'site')} two places far apart ({some(apart)})."
        )
    return first.drop(index=apart)
