"""Street-scale models' files, read back as each model's source reads them."""

import re

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from pyproj import Geod

import roaddust
from helpers import CROSS, LOCAL, rain_file, roads, run
from roaddust import InputError

CROSS_KG = 0.220306  # by hand: four arms of 400 m for a dry day
WIGGLE = [(x, 1000 + 0.4 * (x // 10 % 2)) for x in range(0, 201, 10)]
LOOP = [(0, 900), (0.4, 900), (0.4, 900.4), (0, 900)]
ONE_DRY_HOUR = (1,) * 7 + (0,) + (1,) * 16  # from 07:00 UTC


@pytest.fixture
def written(tmp_path, monkeypatch):
    monkeypatch.setattr("roaddust.report.emission_map.write_map", lambda analysis, folder: None)

    def write(model, layer, options=None, *, mm=None, **tables):
        weather = rain_file(tmp_path, mm) | {"hold_hours": 0} if mm else None
        result = run(
            tmp_path, layer, output={"formats": [model], model: options or {}}, weather=weather, **tables
        )
        result.write(tmp_path / "out")
        return (
            tmp_path / "out" / model,
            result,
            " ".join(result.summary["warnings"] + result.summary["remarks"]),
        )

    return write


def aermod_kg(folder):
    """kg by hour and source, with the sources as pyaermod parses them."""
    from pyaermod.input_reader import parse_aermod_input

    deck = (
        "CO STARTING\n TITLEONE T\n MODELOPT CONC FLAT\n AVERTIME 1\n POLLUTID PM10\n RUNORNOT RUN\nCO "
        f"FINISHED\n{(folder / 'sources.inp').read_text()}RE STARTING\n DISCCART 5 5\nRE FINISHED\nME "
        "STARTING\n SURFFILE a.sfc\n PROFFILE a.pfl\n SURFDATA 1 2023\n UAIRDATA 1 2023\n PROFBASE 0\nME "
        "FINISHED\nOU STARTING\nOU FINISHED\n"
    )
    sources = parse_aermod_input(deck).sources.sources
    area_m2 = {
        s.source_id: np.hypot(s.x_end - s.x_start, s.y_end - s.y_start) * s.initial_lateral_dimension
        for s in sources
    }
    names = ["so", "card", "year", "month", "day", "hour", "id", "rate", "height", "sigma_z"]
    records = pd.read_csv(folder / "hourly.emi", sep=" ", names=names)
    assert records["id"].tolist() == list(area_m2) * (len(records) // len(area_m2))
    kg = (records["rate"] * records["id"].map(area_m2) * 3.6).to_numpy().reshape(-1, len(area_m2))
    mean_kg = [s.emission_rate * area_m2[s.source_id] * 3.6 for s in sources]
    stamps = records[["day", "hour"]].drop_duplicates()
    return pd.DataFrame(kg, index=pd.MultiIndex.from_frame(stamps)), np.array(mean_kg)


def gral_kg(folder):
    rows = [
        [cell for cell in re.split("[,;]", line) if cell]
        for line in (folder / "line.dat").read_text().splitlines()[5:]
    ]
    assert {len(row) for row in rows} == {14}
    lines = np.array([row[2:] for row in rows], dtype=float)
    kg_h = np.linalg.norm(lines[:, 4:7] - lines[:, 1:4], axis=1) / 1000 * lines[:, 11]
    header, *hours = (
        re.split("[,:\t;-]", line) for line in (folder / "emissions_timeseries.txt").read_text().splitlines()
    )
    factors = pd.DataFrame(
        [row[2:] for row in hours], columns=map(int, header[2:]), index=[int(row[1]) for row in hours]
    )
    return factors[lines[:, 0].astype(int)].astype(float) * kg_h


def munich_files(folder):
    """The streets, each intersection's fields, and kg as (bins, records, streets)."""
    streets = pd.read_csv(folder / "street.dat", sep=";", index_col=0)
    nodes = [
        line.rstrip(";").split(";") for line in (folder / "intersection.dat").read_text().splitlines()[1:]
    ]
    bins = sorted((folder / "emission").iterdir())
    return (
        streets,
        nodes,
        np.array([np.fromfile(path, "<f4").reshape(-1, len(streets)) for path in bins]) * 3.6e-6,
    )


def rline_kg(folder):
    sources = pd.read_csv(folder / "sources.txt", sep=" ", skiprows=2)
    length_m = np.hypot(sources["X_e"] - sources["X_b"], sources["Y_e"] - sources["Y_b"])
    factors = pd.read_csv(folder / "factors_pm10.csv", index_col="Hour")
    return factors[sources["Group"]] * (sources["Emis"] * length_m * 3.6).to_numpy()


READERS = {
    "aermod": ({}, lambda folder: aermod_kg(folder)[0].to_numpy()),
    "gral": ({}, lambda folder: gral_kg(folder).to_numpy()),
    "munich": ({}, lambda folder: munich_files(folder)[2].sum(axis=0)[:-1]),
    "rline": ({"group_by": "factors"}, lambda folder: rline_kg(folder).to_numpy()),
}


@pytest.mark.parametrize("model", READERS)
def test_the_mass_of_a_crossroads_is_read_back(written, model):
    options, read = READERS[model]
    assert read(written(model, roads(CROSS), options)[0]) == pytest.approx(
        np.full((24, 4), CROSS_KG / 96), rel=1e-4
    )


@pytest.mark.parametrize("model", READERS)
def test_simplifying_keeps_each_streets_mass_and_hours(written, model):
    options, read = READERS[model]
    layer = roads([*CROSS, WIGGLE, LOOP], tunnel=[1, 0, 0, 0, 0, 0], aadt=[9000, 7000, 500, 0, 3000, 100_000])
    folder, result, _ = written(
        model, layer, options | {"simplify_m": 1}, mm=ONE_DRY_HOUR, traffic={"profile": "urban"}
    )
    kg, links = read(folder), pd.read_csv(folder / "links.csv")
    assert (links["id"] == 5).sum() == 1
    assert kg.sum() == pytest.approx(result.summary["pm10_kg"], rel=1e-5)
    by_road = pd.Series(kg.sum(axis=0)).groupby(links["id"]).sum()
    assert by_road[:4].tolist() == pytest.approx(result.segments["pm10_kg"][:4].tolist(), rel=1e-5)
    assert np.flatnonzero(kg[:, links["tunnel"] == 0].sum(axis=1)).tolist() == [7]


@pytest.mark.parametrize("model", READERS)
def test_an_area_cuts_the_roads(written, tmp_path, model):
    options, read = READERS[model]
    gpd.GeoSeries([shapely.box(-200, -200, 200, 200)], crs=LOCAL).to_file(tmp_path / "district.gpkg")
    folder, _, notes = written(model, roads(CROSS, dist_m=50), options | {"area": "district.gpkg"})
    assert read(folder).sum() == pytest.approx(19.4142e-6 * 8000 * 0.8, rel=1e-4)
    assert "0.8 of the 1.6 km" in notes
    with pytest.raises(InputError, match="No road lies in the area"):
        written(model, None, {"bbox": [10, 10, 11, 11]})


def test_aermod_counts_hours_from_1_on_the_meteorologys_clock_in_whole_days(written):
    folder, _, notes = written(
        "aermod", roads(CROSS), {"utc_offset_hours": -5, "pollutant": "pm25"}, mm=ONE_DRY_HOUR
    )
    kg, mean_kg = aermod_kg(folder)
    assert (kg.index[0], kg.index[-1], len(kg)) == ((31, 1), (1, 24), 48)
    assert kg[kg[0] > 0].index.tolist() == [(1, 3)]
    assert kg.sum().sum() == pytest.approx(mean_kg.sum() * 24, rel=1e-5) == 0.24 * CROSS_KG / 24
    assert "start = 2023-06-01T05:00:00 and end = 2023-06-02T05:00:00" in notes


def test_the_others_follow_the_meteorologys_clock_too(written):
    east = {"utc_offset_hours": 2}
    kg = gral_kg(written("gral", roads(CROSS), east, mm=ONE_DRY_HOUR)[0])
    assert (kg.index[0], kg.sum(axis=1).idxmax()) == (2, 9)
    assert (
        rline_kg(written("rline", None, east | {"group_by": "factors"}, mm=ONE_DRY_HOUR)[0])
        .sum(axis=1)
        .idxmax()
        == 10
    )
    folder, _, notes = written("munich", None, east)
    assert "Date_min: 20230601_02\nDelta_t = 3600.\nNt = 25" in (folder / "emission.cfg").read_text()
    assert "utc_offset_hours" not in notes
    assert "utc_offset_hours" in written("gral", None)[2]


def test_widths_come_from_a_column_or_the_lanes(written):
    layer = roads(CROSS, Breite=["9,5", None, "0", "12"], lanes=[2, 3, 1, 2])
    folder, _, notes = written("aermod", layer, {"width": "breite"}, network={"keep": ["Breite"]})
    assert pd.read_csv(folder / "links.csv")["width_m"].tolist() == [9.5, 10.5, 3.5, 12]
    assert aermod_kg(folder)[0].sum().sum() == pytest.approx(
        run(folder.parents[1]).summary["pm10_kg"], rel=1e-5
    )
    assert "not 1 to 300 m on 1 segment" in notes
    with pytest.raises(InputError, match="keep"):
        written("gral", None, {"width": "Breite"})


@pytest.mark.parametrize("model", ["aermod", "munich"])
def test_files_of_unreasonable_size_are_refused_before_any_is_written(written, tmp_path, model):
    with pytest.raises(InputError, match="over the limit of 1e-06"):
        written(model, roads(CROSS), {"max_gb": 1e-6})
    assert not (tmp_path / "out").exists()


def test_more_series_than_gral_has_groups_keep_each_links_and_hours_mass(written):
    layer = roads([[(0, 50 * n), (100, 50 * n)] for n in range(12)], aadt=np.arange(1, 13) * 1000)
    washes = [{"kind": "cleaning", "ids": [n + 1], "hour": 2 * n} for n in range(12)]
    exact = gral_kg(written("gral", layer, measures=washes)[0])
    folder, result, notes = written("gral", None, {"first_group": 96}, measures=washes)
    kg = gral_kg(folder)
    assert (exact.columns.nunique(), sorted(set(kg.columns))) == (12, [96, 97, 98, 99])
    assert kg.sum().tolist() == pytest.approx(result.segments["pm10_kg"].tolist(), rel=1e-5)
    assert kg.sum(axis=1).tolist() == pytest.approx(exact.sum(axis=1).tolist(), rel=1e-5)
    moved = np.abs(kg.to_numpy() - exact.to_numpy()).sum() / 2 / exact.sum().sum()
    assert f"moves {moved:.0%} of it" in notes


def test_rline_warns_of_the_memory_of_a_group_for_each_link(written):
    long = roads([[(x, 0) for x in range(6000)]])
    hour = {"end": "2023-06-01T01:00:00"}
    assert "needs over 0.14 GB" in written("rline", long, period=hour)[2]
    folder, _, notes = written("rline", None, {"group_by": "factors"}, period=hour)
    assert "memory" not in notes
    assert set(rline_kg(folder).columns) == {"G1"}


def test_munich_gets_a_graph_of_straight_streets(written):
    through, side = [(-400, 0), (400, 0)], [(0, 0.5), (0, 100), (100, 100)]
    back = [(100, 100), (50, 102), (0, 100)]
    folder, result, notes = written("munich", roads([through, side, back]))
    streets, nodes, kg = munich_files(folder)
    assert sorted(streets["length"].round(-1)) == [100, 100, 400, 400]
    assert sorted(int(node[3]) for node in nodes) == [1, 1, 1, 2, 3]
    where = {int(node[0]): (float(node[1]), float(node[2])) for node in nodes}
    for number, street in streets.iterrows():
        begin, end = int(street["begin_inter"]), int(street["end_inter"])
        assert Geod(ellps="WGS84").inv(*where[begin], *where[end])[2] == pytest.approx(
            street["length"], abs=0.03
        )
        assert [int(node[0]) for node in nodes if str(number) in node[4:]] == sorted([begin, end])
    assert kg[:, :-1].sum(axis=(1, 2)) / result.summary["pm10_kg"] == pytest.approx(
        [0, 0, 0, 0, 0.24, 0.76], rel=1e-5
    )
    assert (kg[:, -1] == kg[:, -2]).all()
    assert set(zip(streets["width"], streets["height"], strict=True)) == {(13, 15)}
    assert "assumed to be 15 m high" in notes


def test_munichs_own_bins_share_the_dust_by_the_logarithm_of_size(written):
    kg = munich_files(written("munich", roads(CROSS), {"bin_bounds_um": [0.1, 2.5, 5, 10, 40]})[0])[2]
    assert kg[:, :-1].sum(axis=(1, 2)) / CROSS_KG == pytest.approx([0.24, 0.38, 0.38, 0], rel=1e-4)


def test_munich_measures_its_canyons_between_buildings(written, tmp_path):
    blocks = [(0, 8, 100, 20), (0, 25, 100, 40), (0, -30, 100, -12), (0, 208, 100, 220), (0, 608, 100, 620)]
    storeys = {"floors": [6, 30, 4, 8, None]}
    gpd.GeoDataFrame(storeys, geometry=[shapely.box(*block) for block in blocks], crs=LOCAL).to_file(
        tmp_path / "b.gpkg"
    )
    layer = roads([[(0, y), (100, y)] for y in (0, 200, 400, 600, 800)], h=[None, None, None, None, 33])
    options = {"buildings": {"path": "b.gpkg", "height": "floors", "scale": 3}, "height": "h", "height_m": 9}
    streets = munich_files(written("munich", layer, options, network={"keep": ["h"]})[0])[0]
    assert streets["height"].tolist() == [15, 12, 1, 9, 33]
    assert streets["width"].tolist() == [20, 13, 13, 13, 13]


def test_a_junction_of_more_than_ten_streets_is_refused(written):
    star = [[(0, 0), (100 * np.sin(turn), 100 * np.cos(turn))] for turn in np.arange(11) * 0.55]
    with pytest.raises(InputError, match=r"11 streets meet at longitude 2\.17000"):
        written("munich", roads(star))
    assert len(munich_files(written("munich", roads(star[:10]))[0])[0]) == 10


def test_an_area_may_be_a_frame_and_unpaved_dust_is_said_to_be_left_out(tmp_path):
    area = gpd.GeoDataFrame(geometry=[shapely.box(-200, -200, 200, 200)], crs=LOCAL)
    tables = {
        "output": {"formats": ["gral", "cmaq"], "gral": {"area": area}},
        "model": {"unpaved": {"moisture_percent": 1}},
    }
    layer = roads(CROSS, surface=["gravel", None, None, None])
    summary = roaddust.run(
        tables | {"period": {"start": "2023-06-01", "end": "2023-06-02"}}, roads=layer
    ).summary
    assert any("0.8 of the 1.6 km" in text for text in summary["remarks"])
    assert any("cmaq files leave out the dust of unpaved" in text for text in summary["warnings"])
    assert any("without unpaved roads" in text for text in summary["warnings"])
    with pytest.raises(InputError, match="half an hour off"):
        run(tmp_path, output={"gral": {"utc_offset_hours": 5.5}})
