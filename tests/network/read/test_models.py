"""The layouts of transport models, as their programs document them. All files are synthetic."""

import gzip
import sqlite3
import zipfile
from contextlib import closing

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

from helpers import run
from layer_helpers import bare, parallel, read, read_network, roads_of, warned
from model_helpers import EMME, GMNS, MATSIM, SUMO, VISUM, edge_data, write
from roaddust import InputError
from roaddust.drafting import draft_scenario
from roaddust.network.read.source import read_roads
from roaddust.notes import Notes
from roaddust.scenario import load_scenario

UTM = "EPSG:32632"
LINE, NEXT = [(0, 0), (1000, 0)], [(1000, 0), (2000, 0)]


def values(table, *columns):
    return table[list(columns)].astype(float).round(2).to_numpy().tolist()


def from_init(folder):
    draft = draft_scenario([folder], folder=folder)
    (folder / "city.toml").write_text(draft.text, "utf-8")
    return read_roads(load_scenario(folder / "city.toml").network, Notes())


def test_visum_pairs_its_cut_names_and_knows_closed_directions(tmp_path):
    ahead = {"NO": [1, 2, 3, 4], "TSYSSET": ["B,C", "C,H", "", "W"], "NUMLANES": 2, "V0PRT": "50km/h"}
    back = {
        "R_NO": [1, 2, 3, 4],
        "R_TSYSSET": ["C", "B", "C", "W"],
        "R_NUMLANES": 1,
        "R_V0PRT": ["80km/h", "0km/h", "30km/h", "5km/h"],
    }
    volumes = {
        "VOLVEHPR~1": 9,
        "VOLVEHPR~2": [4000, 3000, 0, 0],
        "R_VOLVEH~3": 9,
        "R_VOLVEH~4": [2000, 0, 700, 0],
    }
    table, notes = read(tmp_path, parallel(**ahead, **volumes, **back), columns={"aadt": "VOLVEHPR~2"})
    assert values(table, "id", "aadt", "lanes", "speed_limit_kmh", "oneway") == [
        [1, 6000, 3, 60, 0],
        [2, 3000, 2, 50, 1],
        [3, 700, 1, 30, 1],
    ]
    assert table.geometry[2].coords[0] == (100, 200)
    assert not notes.warnings


def test_an_entry_may_name_both_directions_or_refuse_one(tmp_path):
    layer = parallel(DTV=[12_000], R_DTV=[11_000])
    for columns, aadt in (
        ({"aadt": ["DTV", "R_DTV"]}, 23_000),
        ({"aadt": "DTV", "ignore": "R_DTV"}, 12_000),
        ({"aadt": {"column": "DTV", "scale": 2}}, 24_000),
    ):
        assert read(tmp_path, layer, columns=columns)[0]["aadt"].tolist() == [aadt]


def test_a_figure_of_the_whole_road_is_not_doubled(tmp_path):
    layer = parallel(TSYSSET=["C", "C"], QS=[9000, 500], R_TSYSSET=["C", ""], R_QS=[9000, 500])
    assert read(tmp_path, layer, columns={"aadt": "QS"})[0]["aadt"].tolist() == [9000, 500]


def test_visum_network_file(tmp_path):
    roads = roads_of(path=write(tmp_path, {"town.net": VISUM}), columns={"aadt": "VOLVEHPRT(AP)"})
    assert values(roads.table, "aadt", "lanes", "oneway") == [[9000, 3, 0], [800, 1, 1]]
    assert roads.table.length.tolist() == [1000, 600]
    assert roads.table.crs.to_epsg() == 32632


def test_transcad_with_its_table_of_flows(tmp_path):
    parallel(ID=[7, 8, 9], Dir=[0, 1, -1], AB_Lanes=[2, 3, 9], BA_Lanes=[1, 9, 2]).to_file(
        tmp_path / "links.gpkg"
    )
    write(tmp_path, {"LinkFlow.csv": "ID1,AB_Flow,BA_Flow,AB_Time\n9,,15000,1\n7,9000,8000,1\n8,21000,,1\n"})
    table = from_init(tmp_path).table
    assert values(table, "aadt", "lanes", "oneway") == [[17_000, 3, 0], [21_000, 3, 1], [15_000, 2, 1]]
    assert table.geometry[2].coords[0] == (100, 200)


def test_aequilibrae_project_with_its_results(tmp_path):
    links = parallel(
        link_id=[1, 2, 3, 4], a_node=[2, 3, 4, 1], b_node=[3, 4, 5, 2], direction=[0, 1, 0, 0],
        modes=["cbw", "c", "bw", "c"], link_type=["primary", "residential", "primary", "centroid_connector"],
        lanes_ab=2, lanes_ba=1,
    )  # fmt: skip
    links.to_crs(4326).to_file(
        tmp_path / "project_database.sqlite", layer="links", driver="SQLite", SPATIALITE="NO"
    )
    zones = gpd.GeoDataFrame(
        {"node_id": [1, 4], "is_centroid": 1}, geometry=shapely.points([2, 2.1], 41), crs=4326
    )
    zones.to_file(tmp_path / "project_database.sqlite", layer="nodes", driver="SQLite")  # 4 lies on a street
    flows = pd.DataFrame({"link_id": [1, 2, 4], "matrix_ab": [9000, 4000, 50], "matrix_ba": [8000, None, 50]})
    with closing(sqlite3.connect(tmp_path / "results_database.sqlite")) as results:
        flows.to_sql("base", results, index=False)
    roads = from_init(tmp_path)
    assert values(roads.table, "id", "aadt", "lanes") == [[1, 17_000, 3], [2, 4000, 2]]
    assert roads.account["links_left_out"] == {"closed to cars": 1, "connector": 1}


def test_emme_layer_with_its_zones(tmp_path):
    lines = [LINE, LINE[::-1], NEXT, NEXT[::-1], [(0, 0), (0, 300)]]
    links = bare(
        lines,
        INODE=[10, 11, 11, 12, 10],
        JNODE=[11, 10, 12, 11, 1],
        MODES=["aw", "a", "aw", "bw", "aw"],
        LANES=2,
        VOLAU=[9000, 7000, 4000, 0, 800],
    )
    links.to_file(tmp_path / "emme_links.shp")
    nodes = gpd.GeoDataFrame(
        {"ID": [1, 10], "ISZONE": [1, 0]}, geometry=shapely.points([0, 0], [300, 0]), crs=links.crs
    )
    nodes.to_file(tmp_path / "emme_nodes.shp")
    assert values(from_init(tmp_path).table, "aadt", "lanes", "oneway") == [[16_000, 4, 0], [4000, 2, 1]]


def test_emme_base_network(tmp_path):
    roads = roads_of(path=write(tmp_path, {"base.211": EMME}), crs=UTM)
    assert (values(roads.table, "lanes", "oneway"), roads.table.length.tolist()) == ([[4, 0]], [1000])
    assert roads.account["links_left_out"] == {"connector": 1, "closed to cars": 1}


@pytest.mark.parametrize("given", ["link.csv", "", "gmns.zip"])
def test_gmns_with_its_nodes_lines_and_units(tmp_path, given):
    write(tmp_path, GMNS)
    with zipfile.ZipFile(tmp_path / "gmns.zip", "w") as archive:
        for name, text in GMNS.items():
            archive.writestr(f"town/{name}", text)
    table, notes = read_network(path=str(tmp_path / given), columns={"aadt": "volume"})
    assert values(table, "aadt", "lanes", "speed_limit_kmh", "oneway") == [
        [17_000, 3, 48.28, 0],
        [3000, 1, 80.47, 1],
    ]
    assert (table.length.tolist(), table.geometry[1].coords[0]) == ([1000, 1000], (500_000, 5_001_000))
    assert all(path.exists() for path in notes.inputs)
    assert warned(notes, "1 connector to zones, left out with 2% of its vehicle-km")


def test_gmns_results_that_cover_a_day_are_added(tmp_path):
    periods = {"0600_0900": 3000, "0900_1500": 3000, "1500_1900": 3000, "1900_0600": 1000}
    rows = "".join(f"{link},{period},{volume}\n" for link in (1, 2, 3) for period, volume in periods.items())
    write(tmp_path, GMNS | {"link_performance.csv": f"link_id,time_period,volume\n{rows}"})
    roads = from_init(tmp_path)
    assert roads.table["aadt"].tolist() == [20_000, 10_000]
    assert roads.account["period_shares"]["primary"] == pytest.approx(
        {"6": 0.3, "9": 0.3, "15": 0.3, "19": 0.1}
    )
    assert len(roads.controls) == 1


def link_statistics(**daily):
    hours = "\t".join(f"HRS{hour}-{hour + 1}{kind}" for hour in range(24) for kind in ("min", "avg"))
    rows = [
        [link, *np.repeat(np.eye(24)[[7, 17]].sum(axis=0) * volume / 2, 2), volume]
        for link, volume in daily.items()
    ]
    return f"LINK\t{hours}\tHRS0-24avg\n" + "".join("\t".join(map(str, row)) + "\n" for row in rows)


def test_matsim_scales_its_sample_and_gives_its_hours(tmp_path):
    config = '<config><module name="qsim"><param name="flowCapacityFactor" value="0.1"/></module></config>'
    (tmp_path / "output_network.xml.gz").write_bytes(gzip.compress(MATSIM.encode()))
    write(tmp_path, {"output_config.xml": config, "9.linkstats.txt": link_statistics(a=1, b=1, c=1, pt=1)})
    write(tmp_path, {"10.linkstats.txt": link_statistics(a=900, b=700, c=300, pt=50)})
    roads = from_init(tmp_path)
    assert values(roads.table, "aadt", "lanes", "speed_limit_kmh", "oneway") == [
        [16_000, 3, 50, 0],
        [3000, 1, 80, 1],
    ]
    assert roads.table["road_class"].tolist() == ["primary", "motorway_link"]
    assert roads.account["period_shares"]["primary"]["7"] == 0.5


def test_an_unknown_sample_is_asked_for_or_warned_of(tmp_path):
    write(tmp_path, {"network.xml": MATSIM, "linkstats.txt": link_statistics(a=900, b=700, c=300)})
    assert "share of the population" in draft_scenario([tmp_path], folder=tmp_path).questions[0].text
    _, notes = read_network(path=str(tmp_path / "network.xml"), volumes=str(tmp_path / "linkstats.txt"))
    assert warned(notes, "taken to have simulated everyone")
    assert warned(notes, "drawn straight, 9% shorter")


def test_free_speed_is_not_matsims_freespeed(tmp_path):
    table, _ = read(
        tmp_path,
        bare([LINE], from_node=[1], to_node=[2], free_speed=[50]),
        columns={"speed_limit_kmh": "free_speed"},
    )
    assert table["speed_limit_kmh"].tolist() == [50]


def test_sumo_with_a_day_of_edge_data(tmp_path):
    write(tmp_path, {"town.net.xml": SUMO, "edges.xml": edge_data(hours=24), "trips.rou.xml": "<routes/>"})
    roads = from_init(tmp_path)
    assert values(roads.table, "aadt", "lanes", "speed_limit_kmh", "oneway") == [
        [24 * 550, 3, 50, 0],
        [0, 1, 80, 1],
    ]
    assert roads.table.total_bounds.tolist() == [500_000, 5_000_000, 500_400, 5_001_000]
    assert (roads.table["name"][0], len(roads.controls)) == ("High Street", 1)


def test_an_hour_of_results_is_never_taken_for_a_day(tmp_path):
    write(tmp_path, {"town.net.xml": SUMO, "edges.xml": edge_data(hours=2)})
    with pytest.raises(InputError, match=r"hourly_volume(.|\n)*hours = 10"):
        read_network(path=str(tmp_path / "town.net.xml"), volumes=str(tmp_path / "edges.xml"))
    assert from_init(tmp_path).table["aadt"].tolist() == [5500, 0]


def test_the_results_of_another_network_are_refused(tmp_path):
    write(tmp_path, {"network.xml": MATSIM, "linkstats.txt": link_statistics(x=9, y=7)})
    with pytest.raises(InputError, match="are not the network's"):
        read_network(path=str(tmp_path / "network.xml"), volumes=str(tmp_path / "linkstats.txt"))


def test_nodes_are_found_by_their_values_or_as_told(tmp_path):
    nodes = "FID;Punt;Est;Nord\n0;A;500000;5000000\n1;B;500300;5000400\n2;C;500300;5000000\n"
    write(tmp_path, {"trams.csv": "FID;Inici;Final\n0;A;B\n1;B;C\n2;A;B\n3;C;A\n", "punts.csv": nodes})
    network = {"path": str(tmp_path / "trams.csv"), "crs": UTM}
    told = {"path": str(tmp_path / "punts.csv"), "x": "Est", "y": "Nord"}
    assert read_network(**network, nodes=told)[0].length.tolist() == [500, 400, 500, 300]
    told |= {"id": "Punt", "on": ["Final", "Inici"]}
    assert read_network(**network, nodes=told)[0].geometry[0].coords[0] == (500_300, 5_000_400)
    with pytest.raises(InputError, match=r"network\.nodes\.on"):
        read_network(**network, nodes=told | {"id": "Est"})


def test_links_may_hold_the_coordinates_of_their_ends(tmp_path):
    path = write(tmp_path, {"links.csv": "x1,y1,x2,y2\n500000,5000000,500300,5000400\n"})
    assert read_network(path=path, crs=UTM)[0].length.tolist() == [500]


def test_barcelona_from_its_two_tables(data):
    folder = data / "roads/streets-barcelona"
    table, notes = read_network(path=str(next(folder.glob("*Trams*.csv"))), crs=25831)
    assert (len(table), round(table.length.sum() / 1000)) == (14_830, 1325)  # as its notes state
    assert warned(notes, "4% shorter")


def directed(back):
    return bare(
        [LINE, back, NEXT, NEXT[::-1]], A=[1, 2, 2, 3], B=[2, 1, 3, 2], aadt=[9000, 7000, 500, None], lanes=2
    )


def test_directions_drawn_to_either_side_are_one_road_but_carriageways_are_two(tmp_path):
    table, notes = read(tmp_path, directed([(1000, 4), (0, 4)]))
    assert values(table, "aadt", "lanes", "oneway") == [[16_000, 4, 0], [1000, 4, 0]]
    assert warned(notes, "only one direction of 1 road")
    table, _ = read(tmp_path, directed([(1000, 0), (950, 12), (50, 12), (0, 0)]))
    assert values(table, "aadt", "oneway")[:2] == [[9000, 1], [7000, 1]]


def test_opposed_lines_that_are_summed_add_their_lanes(tmp_path):
    layer = bare([LINE, LINE[::-1], NEXT, NEXT], aadt=[9000, 7000, 500, 50], lanes=2)
    assert values(read(tmp_path, layer, repeats="sum")[0], "aadt", "lanes") == [[16_000, 4], [550, 2]]


def test_connectors_of_a_numbered_type_are_found_by_their_ends(tmp_path):
    street = [([(100 * n, 0), (100 * n + 100, 0)], 2 + n % 2) for n in range(9)]
    spurs = [([(100 * n, 0), (100 * n, 80)], 7) for n in range(1, 7)]
    lines, kinds = zip(*street, *spurs, strict=True)
    layer = bare(lines, FT=kinds, AB_FLOW=3000, BA_FLOW=3000)
    assert len(read(tmp_path, layer)[0]) == 9
    assert len(read(tmp_path, layer, connectors=True)[0]) == 15
    assert len(read(tmp_path, bare(lines, FT=kinds))[0]) == 15  # a street register's dead ends


@pytest.mark.parametrize(("profile", "morning"), [("urban", 0.5), ("flat", 3 / 24)])
def test_periods_give_a_class_its_hours(tmp_path, profile, morning):
    layer = bare([LINE], road_class=["primary"], AM=[5000], MD=[2000], NT=[3000])
    network = {"columns": {"aadt": ["AM", "MD", "NT"]}, "periods": {"AM": 6, "MD": 9, "NT": 19}}
    day, peak = (
        run(
            tmp_path,
            layer,
            network=network,
            traffic={"profile": profile},
            period={"start": start, "end": end},
        ).summary
        for start, end in (("2023-06-06T22:00", "2023-06-07T22:00"), ("2023-06-07T04:00", "2023-06-07T07:00"))
    )
    assert peak["vkt"] / day["vkt"] == pytest.approx(morning)
    assert any("periods are not used" in warning for warning in day["warnings"]) == (profile == "flat")


def test_cars_beside_a_total_leave_no_room_for_other_classes(tmp_path):
    table, _ = read(tmp_path, parallel(aadt=[10_000] * 2, car_aadt=[9800, 8600], heavy_aadt=[200] * 2))
    assert values(table, "heavy_share", "van_share", "motorbike_share") == [[0.02, 0, 0], [0.02, 0.1, 0.02]]


def test_speeds_that_are_round_only_in_other_units_are_metres_a_second(tmp_path):
    table, notes = read(tmp_path, parallel(speed_limit_kmh=[13.89, 22.22, 8.33], speed_kmh=[13.2, 21.5, 9.9]))
    assert values(table, "speed_limit_kmh", "speed_kmh") == [[50, 13.2], [79.99, 21.5], [29.99, 9.9]]
    assert warned(notes, "m/s")
