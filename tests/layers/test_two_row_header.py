import pytest

from roaddust.layers import read_features
from roaddust.notes import Notes
from roaddust.scenario.counts import CountsSettings

TABLE = (
    "lon,lat,Northbound,,Southbound,\n,,ADT,Trucks,ADT,Trucks\n2.1,41.4,4000,90,4100,95\n2.2,41.5,50,1,60,2\n"
)


@pytest.mark.parametrize(
    ("column", "first"),
    [("Southbound ADT", "4100"), ("Southbound", "4100"), ("column 4", "90")],
    ids=["joined", "as in release 0.1", "unnamed in release 0.1"],
)
def test_a_column_answers_to_either_name(tmp_path, column, first):
    (path := tmp_path / "counts.csv").write_text(TABLE)
    settings = CountsSettings(path=path, aadt=column)
    assert read_features(path, notes=Notes(), key="counts", **settings.reading)[column].iloc[0] == first
