from helpers import CROSS, roads, run


def test_each_segment_has_the_error_of_its_traffic(tmp_path):
    layer = roads(
        CROSS,
        aadt=[8000, None, None, None],
        road_class=["primary", "primary", "tertiary", "farm track"],
        oneway=["no", "yes", "no", "no"],
    )
    assert list(run(tmp_path, layer).segments["aadt_log_sd"]) == [0.1, 0.75, 0.83, 1.18]
