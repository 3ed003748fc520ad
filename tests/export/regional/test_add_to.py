"""Road dust added into copies of users' files."""

import hashlib

import netCDF4
import numpy as np
import pandas as pd
import pytest

from helpers import roads, run
from roaddust import InputError

PLANE = ("south_north", "west_east")
MODELS = {
    "chimere": (
        "COORD_LAM",
        ("lon", "lat"),
        ("PPM_fin", "PPM_coa"),
        "molecule/cm2/s",
        1e9,
        3.6 / 6.02214076e17,
    ),
    "wrfchem": ("geo_em.d02.nc", ("XLONG", "XLAT"), ("E_PM_25", "E_PM_10"), "ug m^-2 s^-1", 1e-3, 3.6e-6),
}


def values(path):
    with netCDF4.Dataset(path) as file:
        file.set_auto_mask(False)
        return {name: variable[...] for name, variable in file.variables.items()}


@pytest.fixture(params=MODELS)
def own(request, tmp_path, domain, netcdf, corner_run):
    """A user's file with random emissions on two levels, and a run that adds to it."""

    class Own:
        model = request.param
        grid, coordinates, species, unit, size, kg_per_value = MODELS[model]
        closing = model == "chimere"

        def write(self, name="own.nc", *, start="2023-06-01", hours=48, step="h", shift=0, **changes):
            made, random = domain(self.grid), np.random.default_rng(1)
            times = pd.date_range(start, periods=hours + self.closing, freq=step).strftime(
                "%Y-%m-%d_%H:%M:%S"
            )
            variables = {
                "Times": (("Time", "DateStrLen"), np.array([list(t) for t in times], dtype="S1"), {})
            }
            for key, centres in zip(self.coordinates, (made.lon + shift, made.lat), strict=True):
                variables[key] = (PLANE, centres.astype("f4"), {})
            for key in ("E_CO", *changes.get("species", self.species)):
                emitted = (random.random((len(times), 2, 5, 7)) * self.size).astype("f4")
                emitted[..., 0, 5] = -0.0
                emitted[..., 0, 6] *= changes.get("scale", 1)
                variables[key] = (("Time", "z", *PLANE), emitted, {"units": changes.get("unit", self.unit)})
            sizes = {"Time": None, "DateStrLen": 19, "z": 2, "south_north": 5, "west_east": 7}
            netcdf(
                tmp_path / name,
                sizes,
                variables,
                {"Owner": "me"},
                kind=changes.get("kind", "NETCDF3_CLASSIC"),
            )
            return tmp_path / name

        def run(self, add_to="own.nc", options=None, **tables):
            return corner_run(
                self.grid,
                {"formats": [self.model], self.model: {"add_to": add_to} | (options or {})},
                **tables,
            )

    return Own()


@pytest.mark.parametrize("kind", ["NETCDF3_CLASSIC", "NETCDF4"])
def test_the_mass_is_added_and_all_else_stays_bit_for_bit(own, kind):
    original = own.write(kind=kind)
    original.chmod(0o444)
    raw, before = original.read_bytes(), values(original)
    made = own.run()
    after, added = values(made.out / own.model / "own.nc"), []
    for name in own.species:
        added.append(float(after[name][31, 0, 0, 6]) - float(before[name][31, 0, 0, 6]))
        after[name][31, 0, 0, 6] = before[name][31, 0, 0, 6]
    kg = np.array(added) * made.area_m2[0, 6] * own.kg_per_value
    assert kg == pytest.approx([0.24 * made.kg, 0.76 * made.kg], rel=1e-5)
    assert {key: item.tobytes() for key, item in after.items()} == {k: v.tobytes() for k, v in before.items()}
    assert original.read_bytes() == raw
    assert made.result.summary["inputs"][str(original)] == f"sha256:{hashlib.sha256(raw).hexdigest()}"


def test_adding_twice_is_refused(own, tmp_path):
    own.write()
    (own.run().out / own.model / "own.nc").rename(tmp_path / "again.nc")
    with pytest.raises(InputError, match="already holds road dust"):
        own.run("again.nc")


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"shift": 0.02}, "do not match the coordinates"),
        ({"unit": "mol km^-2 hr^-1"}, "is in 'mol km"),
        ({"start": "2022-06-01"}, "an hour of the period"),
        ({"step": "3h"}, "not one hour apart"),
        ({"start": "2023-06-01 00:30"}, "on the hour"),
        ({"scale": np.nan}, "missing values"),
    ],
)
def test_a_file_that_does_not_fit_is_refused(own, tmp_path, changes, cause):
    own.write(**changes)
    with pytest.raises(InputError, match=cause):
        own.run()
    assert not (tmp_path / "out" / own.model).exists()


def test_files_that_are_absent_or_not_netcdf_are_refused(own):
    with pytest.raises(InputError, match=r"no file .*\nCorrect output\.\w+\.add_to"):
        own.run()
    with pytest.raises(InputError, match="cannot be read as NetCDF"):
        own.run("rain.csv")


def test_hours_that_only_one_side_has_are_counted(own):
    own.write("own_1.nc", start="2023-05-31 21:00", hours=24)
    own.write("own_2.nc", start="2023-06-01 21:00", hours=20)
    own.write("own_3.nc", start="2023-07-01", hours=24)
    made = own.run("own_?.nc")
    for words in ("3 hours in output", "7 of the period's 48 hours", "not copied: own_3.nc"):
        assert words in made.notes
    changed = (
        values(made.out / own.model / "own_2.nc")[own.species[0]]
        != values(made.out.parent / "own_2.nc")[own.species[0]]
    )
    assert np.argwhere(changed).tolist() == [[10, 0, 0, 6]]


def test_a_lacking_species_is_created_for_wrf_and_refused_for_chimere(own):
    own.write(species=own.species[:1])
    if own.model == "chimere":
        with pytest.raises(InputError, match="no species PPM_coa"):
            own.run()
    else:
        with pytest.raises(InputError, match=r"emiss_opt of own\.nc is unclear"):
            own.run()
        made = own.run(options={"emiss_opt": 6})
        assert np.argwhere(values(made.out / "wrfchem/own.nc")["E_PM_10"]).tolist() == [[31, 0, 0, 6]]
        assert "lack E_PM_10" in made.notes


def test_a_real_wrfchemi_file_of_package_4_takes_fine_dust_alone(tmp_path, data):
    original = data / "models/wrf/wrfchemi_d02_2011-08-02_00_00_00"
    before = values(original)
    lon, lat = float(before["XLONG"][25, 30]), float(before["XLAT"][25, 30])
    tables = {
        "period": {"start": "2011-08-02", "end": "2011-08-02T01:00:00"},
        "output": {"formats": ["wrfchem"], "wrfchem": {"add_to": str(original)}},
    }
    layer = roads([[(lon, lat), (lon + 0.005, lat)]], crs=4326)
    grid = {"path": str(data / "models/wrf/wrfinput_d02")}
    with pytest.raises(InputError, match="emiss_opt = 4 has no variable for coarse"):
        run(tmp_path, layer, grid=grid, **tables)
    tables["output"]["wrfchem"]["fine_only"] = True
    result = run(tmp_path, grid=grid, **tables)
    result.write(tmp_path / "out")
    after = values(tmp_path / "out/wrfchem" / original.name)
    assert [name for name in before if before[name].tobytes() != after[name].tobytes()] == ["E_PM25J"]
    assert after.keys() == before.keys()
    assert (after["E_PM25J"] - before["E_PM25J"])[0, 0, 25, 30] * 9e6 * 3.6e-6 == pytest.approx(
        0.24 * result.summary["pm10_kg"], rel=1e-3
    )
    with pytest.raises(InputError, match="63 x 51 cells"):
        run(tmp_path, grid={"path": str(data / "models/wrf/wrfinput_d01")}, **tables)


def test_chimere_goes_by_variable_names_when_its_list_of_species_is_empty(own):
    with netCDF4.Dataset(own.write(), "r+") as file:
        file.createDimension("Species", 3)
        file.createVariable("species", "S1", ("Species", "DateStrLen"))
    made = own.run(options={"hours_per_file": 12})
    assert (
        values(made.out / own.model / "own.nc")[own.species[1]].sum()
        > values(made.out.parent / "own.nc")[own.species[1]].sum()
    )
    assert "no effect to hours_per_file" in made.notes
