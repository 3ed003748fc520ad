import pytest

from helpers import CROSS, roads, run

CONSTANTS = {"car": 20, "van": 80, "heavy": 400, "motorbike": 2}
MF10 = {"coefficients": "turin", "speed_range_kmh": [15, 80], "speed_exponent": 1, "default_cam_mm": 1.2}


def reported(folder, model, **columns):
    warnings = run(folder, roads(CROSS, **columns), model=model).summary["warnings"]
    return {text.split()[0].removeprefix("model.") for text in warnings if "does not change" in text}


def test_keys_of_another_method_or_source_are_reported(tmp_path):
    others = {"weight_tons": 3, "constant_mg_vkt": CONSTANTS, "heavy_axles": 4, "heavy_load": 1}
    assert reported(tmp_path, others) == set(others)
    assert reported(tmp_path, MF10 | {"method": "ap42", "weight_tons": 3}) == set(MF10)
    assert reported(tmp_path, {"sources": "brake", "heavy_axles": 4, "heavy_load": 1}) == {"heavy_axles"}


def test_textures_that_no_road_takes_are_reported(tmp_path):
    model = MF10 | {"surface_cam_mm": {"SMA": 1.3, "concrete": 0.7}}
    found = reported(tmp_path, model, mtd_mm=None, surface="sma")
    assert found == {"default_cam_mm", "surface_cam_mm.concrete"}


@pytest.mark.parametrize(
    ("model", "words"),
    [({"unpaved": {"moisture_percent": 1}}, "does nothing"), ({"sources": "tyre"}, "count wear twice")],
)
def test_sources_warn_of_no_roads_and_of_wear_counted_twice(tmp_path, model, words):
    assert words in " ".join(run(tmp_path, roads(CROSS), model=model).summary["warnings"])
