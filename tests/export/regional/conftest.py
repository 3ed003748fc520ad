"""Synthetic domains, made with the textbook formulas (Snyder 1987) and without PROJ."""

from types import SimpleNamespace

import netCDF4
import numpy as np
import pytest

from helpers import rain_file, roads, run

R = 6_370_000.0
NX, NY = 7, 5


def lambert(x, y, *, parallels=(37, 43), origin=(-3, 40)):
    """Longitude, latitude and map factor on the sphere."""
    one, two, lat_0 = np.radians([*parallels, origin[1]])

    def tangent(lat):
        return np.tan(np.pi / 4 + lat / 2)

    n = np.log(np.cos(one) / np.cos(two)) / np.log(tangent(two) / tangent(one))
    scale = R * np.cos(one) * tangent(one) ** n / n
    south = scale / tangent(lat_0) ** n - y
    rho = np.hypot(x, south)
    lat = 2 * np.arctan((scale / rho) ** (1 / n)) - np.pi / 2
    return origin[0] + np.degrees(np.arctan2(x, south)) / n, np.degrees(lat), rho * n / (R * np.cos(lat))


def unrotate(rlon, rlat, *, centre=(20, 35)):
    """The places of rotated coordinates whose (0, 0) lies at `centre`."""
    rlon, rlat, tilt = np.radians(rlon), np.radians(rlat), np.radians(centre[1])
    x, y, z = np.cos(rlat) * np.cos(rlon), np.cos(rlat) * np.sin(rlon), np.sin(rlat)
    x, z = x * np.cos(tilt) - z * np.sin(tilt), x * np.sin(tilt) + z * np.cos(tilt)
    return centre[0] + np.degrees(np.arctan2(y, x)), np.degrees(np.arcsin(z))


def on_lambert(column, row):
    lon, lat, factor = lambert(420_000 + 3000 * column, 160_000 + 3000 * row)
    return lon, lat, (3000 / factor) ** 2


def band_m2(lat, dlon, dlat):
    return R**2 * np.radians(dlon) * (np.sin(np.radians(lat + dlat / 2)) - np.sin(np.radians(lat - dlat / 2)))


def on_degrees(column, row):
    lat = 41.3 + 0.04 * row
    return 2 + 0.05 * column, lat, band_m2(lat, 0.05, 0.04)


def on_rotated(column, row):
    rlat = 7.5 + 0.04 * row
    return *unrotate(-13.5 + 0.05 * column, rlat), band_m2(rlat, 0.05, 0.04)


def write_netcdf(path, sizes, variables, header=None, *, kind="NETCDF4"):
    """Variables are {name: (dimensions, values, attributes)}."""
    with netCDF4.Dataset(path, "w", format=kind) as file:
        file.setncatts(header or {})
        for name, size in sizes.items():
            file.createDimension(name, size)
        for name, (dimensions, values, attributes) in variables.items():
            variable = file.createVariable(name, np.asarray(values).dtype, dimensions)
            variable.setncatts(attributes)
            variable[...] = values


def write_wrf(path, lon, lat, **header):
    plane = ("Time", "south_north", "west_east")
    header = {"TITLE": "OUTPUT FROM GEOGRID V4.4", "MMINLU": "USGS", "ISWATER": 16, "grid_id": 2} | header
    variables = {
        "XLONG_M": (plane, lon[None].astype("f4"), {}),
        "XLAT_M": (plane, lat[None].astype("f4"), {}),
    }
    write_netcdf(path, dict(zip(plane, (None, NY, NX), strict=True)), variables, header)


def _griddesc(path, lon, lat):
    path.write_text("' '\n'LAM'\n2 37 43 -3 -3 40\n' '\n'BCN'\n'LAM' 420.D3 160.D3 3000 3000 7 5 1\n' '\n")


def _wrf(path, lon, lat):
    middle = {"CEN_LON": lon[2, 3], "CEN_LAT": lat[2, 3], "DX": 3000.0, "DY": 3000.0, "GMT": 6.0}
    write_wrf(
        path, lon, lat, MAP_PROJ=1, TRUELAT1=37.0, TRUELAT2=43.0, STAND_LON=-3.0, MOAD_CEN_LAT=40.0, **middle
    )


def _wrf_rotated(path, lon, lat):
    # The WPS guide's recipe for the north: POLE_LAT = 90 - latitude, POLE_LON = 180, STAND_LON = -longitude.
    pole = {"POLE_LAT": 55.0, "POLE_LON": 180.0, "STAND_LON": -20.0}
    size = {"DX": R * np.radians(0.05), "DY": R * np.radians(0.04)}
    write_wrf(path, lon, lat, MAP_PROJ=6, CEN_LON=lon[2, 3], CEN_LAT=lat[2, 3], **pole, **size)


def _coord(path, lon, lat):
    np.savetxt(path, np.column_stack([lon.ravel(), lat.ravel()]), fmt="%16.10f")


def _mesh(path, lon, lat):
    plane = ("south_north", "west_east")
    write_netcdf(
        path, dict(zip(plane, (NY, NX), strict=True)), {"lon": (plane, lon, {}), "lat": (plane, lat, {})}
    )


def _rotated(path, lon, lat):
    pole = {"grid_north_pole_latitude": 55.0, "grid_north_pole_longitude": -160.0}
    variables = {
        "rlon": (("rlon",), -13.475 + 0.05 * np.arange(NX), {}),
        "rlat": (("rlat",), 7.52 + 0.04 * np.arange(NY), {}),
        "lon": (("rlat", "rlon"), lon, {}),
        "lat": (("rlat", "rlon"), lat, {}),
        "rotated_pole": ((), np.int32(0), {"grid_mapping_name": "rotated_latitude_longitude", **pole}),
    }
    write_netcdf(path, {"rlat": NY, "rlon": NX}, variables)


DOMAINS = {
    "GRIDDESC": (on_lambert, _griddesc),
    "geo_em.d02.nc": (on_lambert, _wrf),
    "geo_em_rotated.nc": (on_rotated, _wrf_rotated),
    "COORD_REG": (on_degrees, _coord),
    "COORD_LAM": (on_lambert, _coord),
    "LANDUSE.nc": (on_lambert, _mesh),
    "rotated.nc": (on_rotated, _rotated),
}


@pytest.fixture(autouse=True)
def _without_the_map(monkeypatch):
    """Drawing it would take most of these tests' time."""
    monkeypatch.setattr("roaddust.report.emission_map.write_map", lambda analysis, folder: None)


@pytest.fixture
def domain(tmp_path):
    """Write a domain of 7 x 5 cells, and return where they truly lie and how large they are."""

    def make(name):
        place, write = DOMAINS[name]
        lon, lat, area_m2 = place(*np.meshgrid(np.arange(NX) + 0.5, np.arange(NY) + 0.5))
        write(tmp_path / name, lon, lat)

        def road(*positions):
            return np.column_stack(place(*np.transpose(positions))[:2])

        return SimpleNamespace(
            path=tmp_path / name, lon=lon, lat=lat, area_m2=area_m2, place=place, road=road
        )

    return make


@pytest.fixture
def corner_run(tmp_path, domain):
    """Run two days of one road in the south-east cell, dry only from 07:00 to 08:00 UTC on the second."""

    def make(name, output, *, mm=(1,) * 31 + (0,) + (1,) * 16, **tables):
        made = domain(name)
        tables = {"grid": {"path": name}, "period": {"end": "2023-06-03"}, "output": output} | tables
        layer = roads([made.road((6.96, 0.02), (6.98, 0.1))], crs=4326)
        made.result = run(tmp_path, layer, weather=rain_file(tmp_path, mm) | {"hold_hours": 0}, **tables)
        made.files = made.result.write(tmp_path / "out")
        made.out, made.kg = tmp_path / "out", made.result.segments.pm10_kg.sum()
        made.notes = " ".join(made.result.summary["warnings"] + made.result.summary["remarks"])
        return made

    return make


@pytest.fixture
def netcdf():
    return write_netcdf
