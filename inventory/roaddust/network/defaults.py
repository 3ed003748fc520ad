"""Lanes, speed and texture for the segments that lack them."""

from roaddust.errors import InputError, suggest
from roaddust.models.speed import mean_speed_from_limit
from roaddust.models.texture import CAM_MM_BY_SURFACE, mtd_from_mpd
from roaddust.network.classes import by_direction, class_values
from roaddust.network.network import Network
from roaddust.network.segments import DEFAULT, fill_input, with_columns
from roaddust.scenario.model import ModelSettings


def fill_defaults(network: Network, model: ModelSettings) -> Network:
    """Give each input the first of its stand-ins that the segment has. Traffic must be known."""
    segments = network.segments
    for name, source, values in (
        ("lanes", DEFAULT, by_direction(segments, "lanes")),
        ("speed_kmh", "limit", mean_speed_from_limit(segments["speed_limit_kmh"])),
        ("speed_kmh", DEFAULT, mean_speed_from_limit(class_values(segments["road_class"], "limit_kmh"))),
        ("cam_mm", "mtd", segments["mtd_mm"]),
        ("cam_mm", "mpd", mtd_from_mpd(segments["mpd_mm"])),
        (
            "cam_mm",
            "surface",
            segments["surface"].astype("category").map(surface_textures(model)).astype(float),
        ),
        ("cam_mm", DEFAULT, model.default_cam_mm),
    ):
        segments = fill_input(segments, name, values, source=source)
    if segments["mf10_mg_m2"].notna().any():  # a measure moves it from here by the model, whose error counts
        per_lane = segments["aadt"] / segments["lanes"]
        segments = with_columns(segments, _sampled_cam_mm=segments["cam_mm"], _sampled_per_lane=per_lane)
    return network.with_segments(segments)


def surface_textures(model: ModelSettings) -> dict[str, float]:
    """Return CAM in mm by pavement type, with the scenario's own figures."""
    for surface in model.surface_cam_mm:
        if surface.lower() not in CAM_MM_BY_SURFACE:
            raise InputError(
                f"model.surface_cam_mm names the surface '{surface}'.", suggest(surface, CAM_MM_BY_SURFACE)
            )
    return CAM_MM_BY_SURFACE | {surface.lower(): cam for surface, cam in model.surface_cam_mm.items()}
