"""Memory follows the cells that have roads, or the run is refused."""

import tracemalloc

import pytest

from helpers import CROSS, LOCAL, roads, run
from roaddust import InputError
from roaddust.export import memory

HUGE = {"crs": LOCAL, "cell_m": 50, "bounds": [-175_000, -175_000, 175_000, 175_000]}  # 49 million cells


def test_a_huge_grid_is_cropped_to_its_roads(tmp_path):
    result = run(tmp_path, roads(CROSS), grid=HUGE)
    assert result.summary["grid"]["window_of"]["nx"] == 7000
    assert result.to_xarray()["pm10"].shape == (24, 19, 19)  # 800 m and a margin


def test_the_cells_of_far_roads_are_measured_without_those_between(tmp_path):
    corners = [[(x, x), (x + 40, x)] for x in (-174_995, 174_955)]
    inventory = run(tmp_path, roads(corners), grid=HUGE, output={"formats": []}).inventory
    tracemalloc.start()
    area_m2 = inventory.inputs.grid.area_of(inventory.dust.cells)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 1e6
    # Transverse Mercator enlarges areas by (x / R)^2.
    assert area_m2 == pytest.approx(2500 / (1 + (175 / 6375) ** 2), rel=1e-5)


def test_files_that_would_not_fit_in_memory_are_refused_before_any_is_begun(tmp_path, monkeypatch):
    assert memory.free_bytes() > 0
    monkeypatch.setattr(memory, "free_bytes", lambda: 2e9)
    result = run(tmp_path, roads(CROSS), grid=HUGE | {"crop": False})
    with pytest.raises(InputError, match=r"7,000 x 7,000 cells needs about .* GB of memory"):
        result.write(tmp_path / "out")
    assert not (tmp_path / "out").exists()
