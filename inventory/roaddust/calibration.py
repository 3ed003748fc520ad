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
from roaddust.settings.document import read_toml
from roaddust.version import FORMAT_VERSION


def write_calibration(path: Path, model: LoadingModel, *, fit: Mapping[str, Any]) -> None:
    """Save a model as TOML. `fit` describes how it was made, for people to read."""
    document = {"format_version": FORMAT_VERSION, "loading": dataclasses.asdict(model), "fit": fit}
    path.write_text(tomli_w.dumps(document), encoding="utf-8")


def read_calibration(path: Path) -> LoadingModel:
    """Load the model that `roaddust calibrate` saved."""
    mend = "Give the file that `roaddust calibrate` writes, unedited."
    try:
        model = TypeAdapter(LoadingModel).validate_python(read_toml(path).get("loading"))
    except ValidationError as error:
        raise InputError(f"{path} has no complete [loading] table.", mend) from error
    square = [len(row) for row in model.covariance] == [4] * 4
    if (
        not square
        or not np.isfinite([*model.parameters, *np.ravel(model.covariance), model.residual_sd]).all()
    ):
        raise InputError(f"{path} needs four finite parameters and their 4 x 4 covariance.", mend)
    return model
