"""Without the model, or with the scenario's own figures, traffic is that of release 0.1."""

from helpers import CROSS, roads, run


def layer():
    return roads(
        CROSS,
        aadt=[47_000, None, None, None],
        lanes=None,
        road_class=["primary", "primary", "tertiary", "farm track"],
        oneway=["no", "yes", "no", "no"],
    )


def test_without_the_model_each_class_has_its_median_and_its_error(tmp_path):
    result = run(tmp_path, layer(), traffic={"estimate": False})
    assert result.segments["aadt"].tolist() == [47_000, 11_350, 6910, 1600]
    assert result.segments["aadt_log_sd"].tolist() == [0.1, 0.75, 0.83, 1.18]
    assert result.segments["lanes"].tolist() == [4, 2, 2, 2]
    assert "traffic_estimate" not in result.summary


def test_a_stated_class_is_not_modelled(tmp_path):
    segments = run(tmp_path, layer(), traffic={"default_aadt": {"Tertiary": 29_000}}).segments
    assert segments.loc[2, ["aadt", "aadt_log_sd", "aadt_source", "lanes"]].tolist() == [
        29_000,
        0.83,
        "default",
        2,
    ]
    assert segments["aadt"][1] != 11_350
