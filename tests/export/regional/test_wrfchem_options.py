"""Pairings of WRF-Chem's options, as chem/emissions_driver.F and the routines that it calls treat them."""

import netCDF4
import pytest

from roaddust import InputError
from roaddust.export.regional.wrfchem_options import match_option

NAMELIST = """
&time_control
 frames_per_auxinput5 = 1, 12,   ! a comment
 auxinput5_interval_m = 2*60,
 nocolons = .true.
/
&CHEM
 chem_opt = 2, 132,
 emiss_opt = 3, 14,
 kemit = 2,
 io_style_emissions = 2,
 emi_inname = '../emissions/dust_<domain>.<date>',
/
"""
RADM = "ISO SO2 NO CO ETH HC3 HC5 HC8 XYL OL2 OLT OLI TOL CSL HCHO ALD KET ORA2 NH3"
CBMZ = f"{RADM} NO2 CH3OH C2H5OH PM25I PM25J ECI ECJ ORGI ORGJ SO4I SO4J NO3I NO3J SO4C NO3C ORGC ECC"


@pytest.fixture
def wrfchem(corner_run):
    return lambda **options: corner_run("geo_em.d02.nc", {"formats": ["wrfchem"], "wrfchem": options})


@pytest.mark.parametrize(
    ("options", "lost"),
    [
        ({"emiss_opt": 5, "chem_opt": 2}, "all the dust"),
        ({"emiss_opt": 5, "chem_opt": 8}, "all the dust"),
        ({"emiss_opt": 6, "chem_opt": 202}, "all the dust"),
        ({"emiss_opt": 5, "chem_opt": 300}, "never emits E_PM_25"),
        ({"emiss_opt": 3, "chem_opt": 300}, "never emits E_PM_10"),
        ({"emiss_opt": 14, "chem_opt": 131}, "never emits E_PM10"),
        ({"emiss_opt": 20, "chem_opt": 601}, "all the dust"),
        ({"emiss_opt": 8, "chem_opt": 2}, "the fine dust"),
        ({"emiss_opt": 3, "chem_opt": 1}, "has aerosols"),
    ],
)
def test_pairings_that_lose_dust_are_refused(wrfchem, options, lost):
    with pytest.raises(InputError, match=lost):
        wrfchem(**options)


@pytest.mark.parametrize(
    ("options", "coarse"),
    [
        ({"chem_opt": 300}, "E_PM_10"),
        ({"chem_opt": 132}, "E_PM10"),
        ({"chem_opt": 601, "emiss_inpt_opt": 121}, "E_OIN_10"),
    ],
)
def test_the_chemistry_chooses_variables_that_it_emits(wrfchem, options, coarse):
    with netCDF4.Dataset(next(wrfchem(**options).out.glob("wrfchem/*"))) as file:
        assert coarse in file.variables
        assert ("E_PM_25" in file.variables) == (options["chem_opt"] == 300)


def test_a_namelist_gives_the_domains_options_and_the_files_names(wrfchem, tmp_path):
    (tmp_path / "namelist.input").write_text(NAMELIST)
    made = wrfchem(namelist="namelist.input")
    paths = sorted(made.out.glob("wrfchem/*"))
    assert [path.name for path in paths[:2]] == ["dust_02.2023-06-01_00_00_00", "dust_02.2023-06-01_12_00_00"]
    with netCDF4.Dataset(paths[0]) as file:
        assert file["E_PM10"].shape == (12, 2, 5, 7)
    assert "never emit" not in made.notes
    with pytest.raises(InputError, match=r"emiss_opt is 3, but namelist\.input has 14"):
        wrfchem(namelist="namelist.input", emiss_opt=3)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("132", "131", "never emits"),
        ("emissions = 2", "emissions = 1", "dated hourly"),
        ("2*60", "60, 180", "dated hourly"),
        ("3, 14", "3", "no emiss_opt for domain 2"),
        ("3, 14", "3, 7", "cannot take road dust"),
        (".<date>", "", "a name of its own"),
        ("<date>',\n/", "", "namelist"),
    ],
)
def test_a_namelist_under_which_dust_is_lost_is_refused(wrfchem, tmp_path, old, new, cause):
    (tmp_path / "namelist.input").write_text(NAMELIST.replace(old, new))
    with pytest.raises(InputError, match=cause):
        wrfchem(namelist="namelist.input")


def test_a_file_is_known_by_all_its_variables():
    def match(names):
        return match_option(["Times", *(f"E_{name}" for name in names.split())], source="own.nc")

    assert [match(names) for names in (CBMZ, "SO2 SULF BC OC PM_25 PM_10", "CO PM25J PM10")] == [4, 6, 14]
    for unclear in (f"{CBMZ} PM_10", RADM):
        with pytest.raises(InputError, match="unclear"):
            match(unclear)
