"""The file that holds a locally fitted loading model."""

import dataclasses
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import tomli_w
from pydantic import TypeAdapter, ValidationError

from roaddust.errors import InputError
from roaddust.models.loading import LoadingModel
from roaddust.notes import Notes
from roaddust.scenario.document import read_toml
from roaddust.version import FORMAT_VERSION

_HEADING = "# Made by `roaddust calibrate`. A scenario uses it with `calibration` under [model].\n"
_MEND = "Give the file that `roaddust calibrate` writes, unedited."


def check_replaceable(path: Path) -> None:
    """Refuse to write over anything but an earlier calibration, such as a scenario or the samples."""
    try:
        free = (
            not path.exists() or (path.is_file() and not path.stat().st_size) or "loading" in read_toml(path)
        )
    except InputError:
        free = False
    if not free:
        raise InputError(f"{path} exists, and is not a calibration.", "Give another file name with --out.")


def write_calibration(path: Path, model: LoadingModel, *, fit: Mapping[str, Any]) -> None:
    """Save a model as TOML. `fit` describes how it was made and how well it predicts."""
    document = {"format_version": FORMAT_VERSION, "loading": dataclasses.asdict(model), "fit": _known(fit)}
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(_HEADING + tomli_w.dumps(document), encoding="utf-8")


def read_calibration(path: Path, *, notes: Notes | None = None) -> LoadingModel:
    """Load the model that `roaddust calibrate` saved, and note it if that model predicted poorly."""
    document = read_toml(path)
    if document.get("format_version", FORMAT_VERSION) != FORMAT_VERSION:
        raise InputError(f"{path} was written by another version of roaddust.", "Calibrate again.")
    try:
        model = TypeAdapter(LoadingModel).validate_python(document.get("loading"))
    except ValidationError as error:
        raise InputError(f"{path} has no complete [loading] table.", _MEND) from error
    _check_model(model, path)
    fit = document.get("fit")
    if notes and isinstance(fit, dict) and fit.get("worse_than_published"):
        notes.warn(f"The calibration in {path.name} predicts its own samples worse than the published model.")
    return model


def _check_model(model: LoadingModel, path: Path) -> None:
    square = [len(row) for row in model.covariance] == [4] * 4
    if (
        not square
        or not np.isfinite([*model.parameters, *np.ravel(model.covariance), model.residual_sd]).all()
    ):
        raise InputError(f"{path} needs four finite parameters and their 4 x 4 covariance.", _MEND)
    covariance = np.array(model.covariance)
    variances = np.linalg.eigvalsh(covariance)
    if (
        not np.allclose(covariance, covariance.T)
        or variances[0] < -1e-9 * variances[-1]
        or model.residual_sd < 0
    ):
        raise InputError(f"{path} has a covariance or a residual_sd that no fit can give.", _MEND)


def _known(table: Mapping[str, Any]) -> dict[str, Any]:
    """TOML has no null, so what is unknown is left out."""
    return {k: _known(v) if isinstance(v, Mapping) else v for k, v in table.items() if v is not None}
