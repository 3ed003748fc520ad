import numpy as np
import pytest

from helpers import CROSS, rain_file, roads, run

MIXED = {
    "aadt": [300, 8000, 9000, 0, 20_000, 6000, 7000, 7500],
    "mf10_mg_m2": [None, 3.0, *[None] * 6],
    "dist_m": [None, None, 40, *[None] * 5],
    "silt_g_m2": [*[None] * 4, 0.5, *[None] * 3],
    "heavy_share": [None, 0.2, *[None] * 6],
    "surface": [*["asphalt"] * 5, "gravel", "asphalt", "asphalt"],
    "tunnel": [*["no"] * 7, "yes"],
    "speed_kmh": 50,
}


@pytest.mark.parametrize("model", [{}, {"coefficients": {"a": 20, "b": 0.5}}, {"method": "constant"}])
def test_each_other_total_is_that_of_a_run_made_so(tmp_path, model):
    layer = roads([*CROSS, *(np.array(CROSS) * 0.7 + 2000)], **MIXED)
    weather = rain_file(tmp_path, [0] * 10 + [2] + [0] * 13)
    summary = run(tmp_path, layer, weather=weather, model=model).summary
    for key, names in {"coefficients": ("table1", "turin", "barcelona"), "method": ("mf10", "ap42")}.items():
        for name in names:
            other = run(tmp_path, weather=weather, model=model | {"method": "mf10", key: name})
            assert summary[f"pm10_kg_by_{key}"][name] == pytest.approx(other.summary["pm10_kg"], rel=1e-9)
