"""Report the keys of [model] that are set but leave the inventory as it is."""

from collections.abc import Iterator

import pandas as pd

from roaddust.network.segments import DEFAULT
from roaddust.notes import Notes
from roaddust.scenario.model import ModelSettings

_METHOD_OF = {
    "coefficients": "mf10",
    "calibration": "mf10",
    "speed_range_kmh": "mf10",
    "speed_exponent": "mf10",
    "default_cam_mm": "mf10",
    "surface_cam_mm": "mf10",
    "weight_tons": "ap42",
    "constant_mg_vkt": "constant",
}


def note_unused_keys(model: ModelSettings, segments: pd.DataFrame, notes: Notes) -> None:
    """Warn of each such key, given modelled segments."""
    defaults = ModelSettings()
    for key, reason in _keys_without_effect(model, segments):
        name = key.partition(".")[0]
        if getattr(model, name) != getattr(defaults, name):
            notes.warn(f"model.{key} does not change the inventory: {reason}.")


def _keys_without_effect(model: ModelSettings, segments: pd.DataFrame) -> Iterator[tuple[str, str]]:
    for key, method in _METHOD_OF.items():
        if method != model.method:
            yield key, f'it belongs to method = "{method}", and the method is "{model.method}"'
    if "tyre" not in model.sources:
        yield "heavy_axles", 'it acts on tyre wear, and model.sources lacks "tyre"'
        if "brake" not in model.sources:
            yield "heavy_load", 'it acts on wear, and model.sources has neither "tyre" nor "brake"'
    if model.method == "mf10":
        if model.speed_exponent == 0:
            yield "speed_range_kmh", "speed_exponent = 0 switches the speed factor off"
        yield from _loading_keys_without_effect(model, segments)


def _loading_keys_without_effect(model: ModelSettings, segments: pd.DataFrame) -> Iterator[tuple[str, str]]:
    predicted, texture = segments["mf10_source"] == "model", segments["cam_source"]
    if not predicted.any():
        yield "calibration", "every road has a measured loading"
    if not (predicted & (texture == DEFAULT)).any():
        yield "default_cam_mm", "every road has its own texture, surface or loading"
    for surface in model.surface_cam_mm:
        paved_with_it = segments["surface"].isin([surface.lower()]) & texture.isin(["surface", "measure"])
        if not (predicted & paved_with_it).any():
            yield f"surface_cam_mm.{surface}", "no road takes its texture from that surface"
