import numpy as np
import pandas as pd
import pytest

from roaddust.traffic.counts.descriptions import read_clues
from roaddust.traffic.counts.names import (
    CROSSING,
    OTHER,
    SAME,
    SIMILAR,
    UNKNOWN,
    compare_names,
    compare_numbers,
)


def texts(*values):
    return pd.Series(values, dtype="string")


@pytest.mark.parametrize(
    ("described", "road", "verdict"),
    [
        ("Lille 52 Blvd V. Hugo apr\u00e8s Foch", "Boulevard Victor Hugo", SAME),
        ("Lille 52 Blvd V. Hugo apr\u00e8s Foch", "Avenue du Mar\u00e9chal Foch", CROSSING),
        ("(LOOP) GR\u00c0CIA S-N(CASP)", "Passeig Gr\ufffdcia", SAME),
        ("Pe\u00c3\u00b1alver", "Calle de Pe\u00f1alver", SAME),
        ("Hauptstr.", "Hauptstra\u00dfe", SAME),
        ("Ronda Litoral", "Avinguda Litoral", SIMILAR),
        ("D95 - Route de Rouen", "Route de Rouen", SAME),
        ("Barmbeker Stra\u00dfe N Weidestra\u00dfe", "Weidestra\u00dfe", CROSSING),
        ("Vester Voldgade", "Vestervoldgade", SAME),
        ("U", "Mill Road", UNKNOWN),
        ("Mill Road", "Hills Road", OTHER),
        ("5 Avenue", "6 Avenue", OTHER),
        ("PM10711", "Avenida de la Paz", UNKNOWN),
        (None, "Mill Road", UNKNOWN),
    ],
)
def test_a_description_is_compared_with_a_name(described, road, verdict):
    assert list(compare_names(texts(described), texts(road))) == [verdict]


def test_the_town_at_the_start_of_every_description_names_no_road():
    described = texts("Lille Foch", "Lille Hugo", "Lille Zola", "Lille Curie", "Lille Curie")
    roads = texts("Rue Foch", "Rue Victor Hugo", "Rue Zola", "Rue Marie Curie", "Route de Lille")
    assert list(compare_names(described, roads)) == [SAME, SAME, SAME, SAME, OTHER]


def test_a_file_may_name_the_street_after_the_district():
    roads = texts("Ash Road", "Elm Road", "Oak Road", "Yew Road")
    assert set(compare_names("Newtown, " + roads, roads)) == {SAME}


def test_road_numbers_are_compared_however_they_are_written():
    pairs = [
        ("E6 Teisen", "E 6;Ring 3", SAME),
        ("Rv. 150 Ulven", "150", SAME),
        ("RD012", "D 12", SAME),
        ("E6 Teisen", "150", OTHER),
        ("D 12", "A 12", OTHER),
        ("Q77", "D 12", UNKNOWN),
        ("Ring PK 12", "12", UNKNOWN),
    ]
    name, ref, verdicts = zip(*pairs, strict=True)
    described, roads = pd.DataFrame({"name": name, "ref": None}), pd.DataFrame({"name": None, "ref": ref})
    assert tuple(compare_numbers(described, roads)) == verdicts


def test_directions_that_a_description_spells_out():
    described = texts(
        "A1 southbound", "Goya O-E", "Goya E-O", "Ring W-O", "Quai S>N", "E6 \u00d8stg\u00e5ende", "N Road"
    )
    np.testing.assert_array_equal(read_clues(described)["says_deg"], [180, 90, 270, 90, 0, 90, np.nan])
