"""Models' files, read back by SciPy's and h5py's readers with areas from textbook formulas."""

import json
import os
import pickle
import subprocess

import h5py
import netCDF4
import numpy as np
import pandas as pd
import pytest
from scipy.io import netcdf_file

from helpers import CROSS, contents, roads, run
from roaddust import InputError
from roaddust.export.formats import writer

DRY = (0,) * 48


def read(path):
    """A netCDF-3 file's variables and global attributes."""
    with netcdf_file(path, mmap=False) as file:
        return {name: item.data.copy() for name, item in file.variables.items()}, dict(file._attributes)


def texts(rows):
    return [row.tobytes().decode() for row in rows]


def check_kg(made, fine, coarse):
    """Given kg per record and cell as (48, level, row, column): all of it is at hour 31 in the south-east."""
    assert made.kg > 0
    assert fine.sum() == pytest.approx(0.24 * made.kg, rel=1e-5)
    assert fine.sum() + coarse.sum() == pytest.approx(made.kg, rel=1e-5)
    assert fine.shape[0] == 48
    assert np.argwhere(fine).tolist() == np.argwhere(coarse).tolist() == [[31, 0, 0, 6]]


def test_cmaq_holds_the_mass_in_the_right_cell_and_hour(corner_run):
    made = corner_run("GRIDDESC", {"formats": ["cmaq"]})
    (first, _), (second, header) = (read(made.out / f"cmaq/emis_roaddust_2023060{day}.nc") for day in (1, 2))
    names = header["VAR-LIST"].decode().split()
    kg = {name: np.concatenate([first[name][:24], second[name][:24]]).astype(float) * 3.6 for name in names}
    coarse = kg.pop("PMC")
    check_kg(made, sum(kg.values()), coarse)
    assert not {"POC", "PNCOM"} & set(names)
    assert kg["PMOTHR"].sum() / (0.24 * made.kg) == pytest.approx(0.50031 + 0.09743 + 0.03897)
    assert second["TFLAG"].shape == (25, len(names), 2)
    assert second["TFLAG"][[7, 24], -1].tolist() == [[2023153, 70000], [2023154, 0]]
    grid = [header[key] for key in ("GDTYP", "P_ALP", "P_BET", "P_GAM", "YCENT", "XORIG", "YORIG", "NCOLS")]
    assert grid == [2, 37, 43, -3, 40, 420_000, 160_000, 7]
    assert header["GDNAM"] == b"BCN".ljust(16)


def test_cmaq_pads_part_days_and_shares_the_25th_record(corner_run):
    period = {"start": "2023-06-01T05:00:00", "end": "2023-06-03"}
    made = corner_run("GRIDDESC", {"formats": ["cmaq"]}, mm=DRY, period=period, traffic={"profile": "urban"})
    first, second = (read(path)[0]["PMC"][:, 0, 0, 6] for path in sorted(made.out.glob("cmaq/*.nc")))
    assert first[:5].tolist() == [0] * 5
    assert first[24] == second[0] != first[23]
    assert second[24] == second[23] > 0
    assert (first[:24].sum() + second[:24].sum()) * 3.6 == pytest.approx(0.76 * made.kg, rel=1e-5)
    assert "5 hours of the cmaq files are zero" in made.notes
    assert "25th record" in made.notes


@pytest.mark.parametrize(
    "grid", [{}, {"cell_deg": 0.002}, {"cell_m": 200, "crs": "+proj=lcc +lat_1=40 +lat_0=40 +R=6370000"}]
)
def test_the_written_griddesc_gives_the_same_cells_again(tmp_path, grid):
    first = run(tmp_path, roads(CROSS), grid=grid, output={"formats": ["cmaq"]})
    first.write(tmp_path / "out")
    again = run(tmp_path, grid={"path": "out/cmaq/GRIDDESC"})
    assert np.allclose(
        again.inventory.inputs.grid.centres, first.inventory.inputs.grid.centres, rtol=0, atol=1e-8
    )
    assert read(tmp_path / "out/cmaq/emis_roaddust_20230601.nc")[0]["PMC"][:24].sum() * 3.6 == pytest.approx(
        0.76 * 0.220306, rel=1e-5
    )


AUDIT = """
import json, sys
import numpy as np, PseudoNetCDF as pnc
path, griddesc, lon, lat = sys.argv[1:]
file = pnc.pncopen(path, format="ioapi")
failed = [key for key, passed in file.audit_meta(fail="ignore")[1].items() if not passed]
copy = file.copy()
for key in copy.ncattrs():
    if isinstance(getattr(copy, key), np.int32):
        setattr(copy, key, int(getattr(copy, key)))
grid = pnc.pncopen(griddesc, format="griddesc", GDNAM="BCN")
print(json.dumps({
    "failed": failed,
    "passes": bool(copy.audit_meta(fail="error")[0]),
    "cells": [[int(at) for at in each.ll2ij(float(lon), float(lat))] for each in (file, grid)],
    "time": str(file.getTimes()[np.argmax(file.variables["PMC"][:, 0, 0, 6])]),
}))
"""


def test_pseudonetcdf_audits_the_cmaq_file(corner_run):
    if not (python := os.environ.get("ROADDUST_PSEUDONETCDF_PYTHON")):
        pytest.skip("ROADDUST_PSEUDONETCDF_PYTHON does not name a Python with PseudoNetCDF")
    made = corner_run("GRIDDESC", {"formats": ["cmaq"]})
    files = [made.out / "cmaq/emis_roaddust_20230602.nc", made.out / "cmaq/GRIDDESC"]
    command = [python, "-I", "-c", AUDIT, *files, *map(str, made.road((6.97, 0.06))[0])]
    seen = json.loads(subprocess.check_output(command, env=os.environ | {"IOAPI_ISPH": "6370000."}))
    # It wants Python's int, which no file on disk gives: MCIP's own files fail these same checks.
    whole = ("FTYPE", "CDATE", "CTIME", "WDATE", "WTIME", "NTHIK", "GDTYP", "VGTYP")
    assert set(seen["failed"]) <= {"SUMMARY", *(f"type_{key}" for key in whole)}
    assert seen["passes"]
    assert seen["cells"] == [[6, 0], [6, 0]]
    assert seen["time"].startswith("2023-06-02 07:00")


@pytest.mark.parametrize("name", ["COORD_REG", "COORD_LAM", "LANDUSE.nc", "geo_em.d02.nc"])
def test_chimere_holds_the_mass_in_the_right_cell_and_hour(corner_run, name):
    made = corner_run(name, {"formats": ["chimere"]})
    values, _ = read(*made.out.glob("chimere/AEMISSIONS.2023060100_2023060300_*.nc"))
    per_value = made.area_m2 * 3600 / 6.02214076e17 / 1000
    check_kg(made, values["PPM_fin"][:-1] * per_value, values["PPM_coa"][:-1] * per_value)
    assert texts(values["Times"][[31, 48]]) == ["2023-06-02_07:00:00", "2023-06-03_00:00:00"]
    assert texts(values["species"]) == ["PPM_fin".ljust(23), "PPM_coa".ljust(23)]
    assert np.allclose([values["lon"], values["lat"]], [made.lon, made.lat], rtol=0, atol=1e-5)


def test_chimere_takes_other_species_molar_masses_and_file_lengths(corner_run):
    options = {"fine": {"PPM_fin": 0.75, "BCAR_fin": 0.25}, "molar_mass_g_mol": 50, "hours_per_file": 24}
    made = corner_run("COORD_REG", {"formats": ["chimere"], "chimere": options}, mm=DRY)
    days = [read(path)[0]["BCAR_fin"] for path in made.out.glob("chimere/*")]
    assert [len(day) for day in days] == [25, 25]
    kg = sum((day[:24] * made.area_m2).sum() for day in days) * 3600 * 1e4 / 6.02214076e23 * 0.05
    assert kg == pytest.approx(0.25 * 0.24 * made.kg, rel=1e-5)


@pytest.mark.parametrize(
    ("name", "option", "fine", "coarse"),
    [
        ("geo_em.d02.nc", 3, "E_PM25J", "E_PM_10"),
        ("geo_em.d02.nc", 8, "E_PM_25", "E_PM_10"),
        ("geo_em.d02.nc", 15, "E_PM25J", "E_PM10"),
        ("geo_em_rotated.nc", 20, "E_OIN_25", "E_OIN_10"),
    ],
)
def test_wrfchem_holds_the_mass_in_the_right_cell_and_hour(corner_run, name, option, fine, coarse):
    options = {"emiss_opt": option, "kemit": 3, "nocolons": True}
    made = corner_run(name, {"formats": ["wrfchem"], "wrfchem": options})
    paths = sorted(made.out.glob("wrfchem/*"))
    assert [path.name for path in paths] == [f"wrfchemi_d02_2023-06-0{day}_00_00_00" for day in (1, 2)]
    (first, _), (second, header) = map(read, paths)
    check_kg(
        made, *(np.concatenate([first[key], second[key]]) * made.area_m2 * 3.6e-6 for key in (fine, coarse))
    )
    assert second[fine].shape == (24, 3, 5, 7)
    assert not second.get("E_PM25I", np.zeros(1)).any()
    assert texts(second["Times"])[7] == "2023-06-02_07:00:00"
    assert b" V4." in header["TITLE"]
    assert (header["MMINLU"], header["ISWATER"].dtype, header["DX"].dtype) == (b"USGS", "int32", "float32")
    assert "GMT" not in header
    with netCDF4.Dataset(paths[0]) as file:
        assert (file[fine].FieldType, file[fine].MemoryOrder, file[fine].units) == (104, "XYZ", "ug/m3 m/s")


def test_wrfchem_on_a_real_domain_gives_the_mass_by_wrfs_own_map_factors(tmp_path, data):
    path = data / "models/wrf-mcip-pair/WRFOUT_d01_2022-12-07T0500Z.nc"
    with netCDF4.Dataset(path) as file:
        lon, lat, factor = (file[name][0].astype(float) for name in ("XLONG", "XLAT", "MAPFAC_M"))
    layer = roads([[(lon[12, 1], lat[12, 1]), (lon[12, 1] + 0.01, lat[12, 1])]], crs=4326)
    result = run(tmp_path, layer, grid={"path": str(path)}, output={"formats": ["wrfchem"]})
    values, _ = read(*(path for path in result.write(tmp_path / "out") if path.parent.name == "wrfchem"))
    kg = (
        (values["E_PM25J"] + values["E_PM_10"]).sum(axis=(0, 1), dtype=float)
        * (10_000 / factor) ** 2
        * 3.6e-6
    )
    assert kg[12, 1] == kg.sum() == pytest.approx(result.summary["pm10_kg"], rel=1e-5)
    assert values["E_PM_10"].shape[1] == 9


def test_a_package_without_coarse_dust_needs_consent(corner_run):
    with pytest.raises(InputError, match="no variable for coarse"):
        corner_run("geo_em.d02.nc", {"formats": ["wrfchem"], "wrfchem": {"emiss_opt": 4}})
    made = corner_run(
        "geo_em.d02.nc", {"formats": ["wrfchem"], "wrfchem": {"emiss_opt": 4, "fine_only": True}}
    )
    assert "76% of the PM10" in made.notes
    assert "E_PM_10" not in read(next(made.out.glob("wrfchem/*")))[0]


def test_monarch_holds_the_mass_in_the_right_cell_and_hour(corner_run):
    made = corner_run("rotated.nc", {"formats": ["monarch"]})
    paths = sorted(made.out.glob("monarch/*"))
    with h5py.File(paths[0]) as first, h5py.File(paths[1]) as second:
        check_kg(
            made,
            *(np.concatenate([first[key], second[key]]) * made.area_m2 * 3600 for key in ("PMFINE", "PMC")),
        )
    with netCDF4.Dataset(paths[1]) as file:
        assert not np.ma.is_masked(file["PMC"][:])
        assert str(netCDF4.num2date(file["time"][7], file["time"].units)) == "2023-06-02 07:00:00"
        pole = file["rotated_pole"]
        assert (pole.grid_north_pole_longitude, pole.grid_north_pole_latitude) == (-160, 55)
        corners = np.column_stack([file["lon_bnds"][0, 6], file["lat_bnds"][0, 6]])
        assert np.allclose(corners, made.road((6, 0), (7, 0), (7, 1), (6, 1)), rtol=0, atol=1e-5)


def test_monarch_reads_as_zero_where_nothing_is_stored(tmp_path):
    pole = "+proj=ob_tran +o_proj=longlat +o_lat_p=55 +lon_0=20 +R=6370000"
    grid = {"crs": pole, "cell_deg": 0.1, "bounds": [-20, -10, 20, 10]}
    run(tmp_path, roads(CROSS), grid=grid, output={"formats": ["monarch"]}).write(tmp_path / "out")
    with netCDF4.Dataset(tmp_path / "out/monarch/roaddust_2023060100.nc") as file:
        values, lon, lat = file["PMC"][5, 0], file["lon"][:], file["lat"][:]
    assert not np.ma.is_masked(values)
    assert values.shape == (200, 400)
    assert values.any()
    assert np.hypot(lon - 2.17, lat - 41.4)[values != 0].max() < 0.1


def test_rline_links_times_their_rates_give_the_mass(tmp_path):
    bent = [(0, 0), (30, 0), (30, 0), (300, 0), (300, 200)]
    layer = roads([bent, *CROSS[1:]], name=["=x", "b", "c", "d"], lanes=[4, 2, 2, 2])
    output = {"formats": ["rline"], "rline": {"pollutants": ["pm10", "PM25"]}}
    result = run(tmp_path, layer, output=output, traffic={"profile": "urban"})
    result.write(tmp_path / "out")
    folder = tmp_path / "out/rline"
    sources = np.loadtxt(folder / "sources.txt", skiprows=3, usecols=range(1, 18))
    length_m = np.hypot(sources[:, 3] - sources[:, 0], sources[:, 4] - sources[:, 1])
    assert sources[:3, [0, 1, 3, 4, 8]].tolist() == [
        [0, 0, 30, 0, 4],
        [30, 0, 300, 0, 4],
        [300, 0, 300, 200, 4],
    ]
    assert sources[0, 9] > sources[1, 9] > sources[2, 9]  # the nearer the junction, the more dust
    assert sources[:, 9] @ length_m * 86.4 == pytest.approx(result.summary["pm10_kg"], rel=1e-5)
    for pollutant in ("pm10", "pm25"):
        kg = pd.read_csv(folder / f"rline_{pollutant}_20230601.csv").iloc[:, 5:] * length_m * 3.6
        by_segment = kg.sum().groupby(pd.read_csv(folder / "links.csv", index_col="link")["id"]).sum()
        assert by_segment.to_numpy() == pytest.approx(result.segments[f"{pollutant}_kg"].to_numpy(), rel=1e-5)


def test_rline_rates_are_at_their_utc_hour(corner_run):
    table = pd.read_csv(corner_run("GRIDDESC", {"formats": ["rline"]}).out / "rline/rline_pm10_20230602.csv")
    assert table[table["L_1"] > 0].iloc[:, :5].to_numpy().tolist() == [[2023, 6, 2, 153, 7]]


@pytest.mark.parametrize("included", [False, True])
def test_wear_is_included_only_on_request_and_said_either_way(corner_run, included):
    output = {"formats": ["cmaq"], "cmaq": {"include_wear": included, "fine": "PMFINE"}}
    made = corner_run("GRIDDESC", output, model={"sources": ["tyre"]})
    days = [read(path)[0] for path in made.out.glob("cmaq/*.nc")]
    fine, coarse = (sum(day[name][:24].sum(dtype=float) for day in days) * 3.6 for name in ("PMFINE", "PMC"))
    tyre_kg = made.result.segments.tyre_pm10_kg.sum() * included
    assert fine + coarse == pytest.approx(made.kg + tyre_kg, rel=1e-5)
    assert fine == pytest.approx(0.24 * made.kg + 0.42 / 0.6 * tyre_kg, rel=1e-5)
    assert ("include wear" if included else "leave out wear") in made.notes


@pytest.mark.parametrize(
    ("name", "model"),
    [
        ("GRIDDESC", "cmaq"),
        ("COORD_LAM", "chimere"),
        ("geo_em.d02.nc", "wrfchem"),
        ("rotated.nc", "monarch"),
        ("GRIDDESC", "rline"),
    ],
)
def test_jobs_travel_run_in_any_order_and_ignore_cropping(tmp_path, corner_run, name, model):
    output = {"formats": [model], model: {"nocolons": True} if model == "wrfchem" else {}}
    whole = contents(corner_run(name, output).out / model)
    cropped = corner_run(name, output, grid={"path": name, "crop": True}).result
    assert cropped.inventory.inputs.grid.shape == (2, 2)
    (folder := tmp_path / "jobs").mkdir()
    for job in reversed(writer(model).jobs(cropped)):
        sent = pickle.dumps(job)
        assert len(sent) < 20_000
        pickle.loads(sent)(folder)
    assert contents(folder / model) == whole


@pytest.mark.parametrize(
    ("name", "model", "cause"),
    [
        ("COORD_LAM", "cmaq", "cannot describe"),
        ("rotated.nc", "cmaq", "cannot describe"),
        ("geo_em.d02.nc", "cmaq", "MCIP trims"),
        ("GRIDDESC", "wrfchem", "WRF domain"),
        (None, "wrfchem", "WRF domain"),
        ("COORD_REG", "monarch", "rotated-pole"),
        (None, "monarch", "rotated-pole"),
        ("LANDUSE.nc", "geotiff", "curvilinear"),
    ],
)
def test_unsupported_pairs_are_refused_before_the_roads_are_read(tmp_path, domain, name, model, cause):
    grid = {"path": domain(name).path.name} if name else {}
    with pytest.raises(InputError, match=cause):
        run(tmp_path, grid=grid, output={"formats": [model]})


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"fine": {"A": 0.5}}, "add up to 0.5"),
        ({"fine": "PMC"}, "both fine and coarse"),
        ({"fine": "a b"}, "cannot name"),
    ],
)
def test_species_must_be_names_that_take_all_the_mass(tmp_path, options, cause):
    with pytest.raises(InputError, match=cause):
        run(tmp_path, output={"formats": ["cmaq"], "cmaq": options})


def test_options_of_a_format_that_is_not_written_are_reported(tmp_path):
    result = run(tmp_path, roads(CROSS), output={"wrfchem": {"kemit": 1}})
    assert any("[output.wrfchem] has no effect" in warning for warning in result.summary["warnings"])


@pytest.mark.parametrize("anthropic", ["ANTHROPIC", ["NO", "PPM_coa", "PPM_fin", "CO"]])
def test_chimere_gets_zeros_for_its_other_species_and_levels(corner_run, tmp_path, anthropic):
    (tmp_path / "ANTHROPIC").write_text("NO  30.\nPPM_coa 100.\n\nPPM_fin 100.\nCO 28.\n")
    options = {"anthropic": anthropic, "nlevemis": 3}
    made = corner_run("COORD_REG", {"formats": ["chimere"], "chimere": options})
    values, _ = read(*made.out.glob("chimere/*"))
    per_value = made.area_m2 * 3600 / 6.02214076e17 / 1000
    check_kg(made, values["PPM_fin"][:-1] * per_value, values["PPM_coa"][:-1] * per_value)
    assert [name.strip() for name in texts(values["species"])] == ["NO", "PPM_coa", "PPM_fin", "CO"]
    assert (values["CO"].shape, values["CO"].any(), values["NO"].any()) == ((49, 3, 5, 7), False, False)
    with pytest.raises(InputError, match="would not read PPM_big"):
        corner_run("COORD_REG", {"formats": ["chimere"], "chimere": options | {"coarse": "PPM_big"}})


def test_a_southern_utm_grid_is_warned_of(tmp_path):
    for lat, warned in ((-23.5, True), (23.5, False)):
        layer = roads([[(-46.6, lat), (-46.601, lat)]], crs=4326)
        result = run(tmp_path, layer, output={"formats": ["cmaq"]})
        assert any("southern UTM zone -23" in text for text in result.summary["warnings"]) == warned
