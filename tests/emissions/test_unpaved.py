import pytest

from helpers import rain_file, roads, run
from roaddust.errors import InputError
from roaddust.models.unpaved import unpaved_ef_g_vkt

LINES = [[(0, y), (1000, y)] for y in (0, 500, 1000)]
DRY = {"moisture_percent": 0.5}


def town(**columns):
    """A paved road, a counted track and an uncounted one, each 1 km long."""
    own = {"surface": ["asphalt", "gravel", "dirt"], "aadt": [8000, 100, None], "speed_kmh": 30}
    return roads(LINES, **own | columns)


def test_the_equation_by_hand():
    assert unpaved_ef_g_vkt(3.9, 30, 0.5) == pytest.approx(129.9, abs=0.05)
    assert unpaved_ef_g_vkt(24, 48.28032, 16, size="pm25") == pytest.approx(281.9 * (0.18 - 0.00036))


def test_unpaved_dust_stays_out_of_the_paved_total_and_needs_given_traffic(tmp_path):
    without, result = run(tmp_path, town()), run(tmp_path, model={"unpaved": DRY})
    assert "[model.unpaved] adds them" in " ".join(without.summary["warnings"])
    assert result.summary["pm10_kg"] == without.summary["pm10_kg"]
    assert list(result.segments["unpaved_pm10_kg"]) == pytest.approx([0, 12.99, 0], abs=0.005)
    assert result.summary["unpaved_pm10_kg"] == pytest.approx(12.99, abs=0.005)
    assert "1.00 km of unpaved road has no traffic of its own" in " ".join(result.summary["warnings"])
    assert result.inventory.unpaved.cell_kg().sum() == pytest.approx(12.99, abs=0.005)
    assert result.inventory.unpaved.pm25_fraction == pytest.approx(0.1, abs=0.001)


def test_an_accepted_figure_serves_the_uncounted_tracks_and_a_rainy_day_emits_nothing(tmp_path):
    result = run(
        tmp_path,
        town(),
        model={"unpaved": DRY | {"assumed_aadt": 10}},
        period={"end": "2023-06-04"},
        weather=rain_file(tmp_path, [0] * 44 + [0.2, 0.1] + [0] * 25 + [0.2]),
    )
    assert list(result.segments["unpaved_pm10_kg"]) == pytest.approx([0, 25.98, 2.598], abs=0.01)
    assert "assumed to carry 10 vehicles a day" in " ".join(result.summary["warnings"])


def test_speed_is_held_within_the_tests_behind_the_equation(tmp_path):
    result = run(tmp_path, town(speed_kmh=[30, 5, 30]), model={"unpaved": DRY})
    by_hand = 281.9 * (1.8 * 3.9 / 12 * (10 / 30) ** 0.5 - 0.00047) * 100 / 1000
    assert result.summary["unpaved_pm10_kg"] == pytest.approx(by_hand)
    assert "16-89 km/h on 1 unpaved segment." in " ".join(result.summary["remarks"])


@pytest.mark.parametrize(
    ("model", "words"),
    [
        ({"unpaved": {}}, "moisture_percent"),
        ({"unpaved": DRY | {"silt_percent": 0.039}}, "silt_percent"),
        ({"sources": ["unpaved"]}, "a table of their own"),
    ],
)
def test_no_moisture_is_guessed_and_a_fraction_is_not_taken_for_a_percentage(tmp_path, model, words):
    with pytest.raises(InputError, match=words):
        run(tmp_path, town(), model=model)
