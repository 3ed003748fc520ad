"""emissions.zarr: the content of emissions.nc in a store that many machines can write at once."""

import warnings
from dataclasses import replace
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np

from roaddust.analysis.analyse import Analysis
from roaddust.errors import InputError
from roaddust.export.gridded.chunks import Chunking
from roaddust.export.gridded.dataset import DIMENSIONS, Flux, fluxes, global_attributes, statics, time_edges
from roaddust.export.jobs import Job, run_jobs
from roaddust.scenario import Scenario

_STORE = "emissions.zarr"
_STEPS_PER_CHUNK = 24


def check(scenario: Scenario) -> None:
    if find_spec("zarr") is None:
        raise InputError(
            "The zarr format needs the zarr package.", "Install roaddust with its `cluster` extra."
        )


def write(analysis: Analysis, folder: Path) -> None:
    inputs, variables = analysis.inventory.inputs, fluxes(analysis)
    chunking = Chunking.choose(len(time_edges(analysis)) - 1, inputs.grid, analysis.inventory.dust.cells)
    chunking = replace(chunking, chunk=(min(_STEPS_PER_CHUNK, chunking.shape[0]), *chunking.chunk[1:]))
    _lay_out(analysis, variables, chunking, folder / _STORE)
    jobs: list[Job] = [partial(_write_hours, variables, chunking, hours) for hours in chunking.blocks]
    run_jobs(jobs, folder)
    for leftover in list((folder / _STORE).rglob("*.partial")):  # from a worker that died
        leftover.unlink()


def _lay_out(analysis: Analysis, variables: dict[str, Flux], chunking: Chunking, path: Path) -> None:
    import zarr
    from zarr.codecs import BloscCodec

    def plain(attributes: dict[str, object]) -> dict[str, Any]:
        return {key: np.asarray(value).tolist() for key, value in attributes.items()}

    store = zarr.open_group(path, mode="w", zarr_format=3, attributes=plain(global_attributes(analysis)))
    for name, (dimensions, values, attributes) in statics(analysis).items():
        store.create_array(
            name, data=np.asarray(values), dimension_names=dimensions, attributes=plain(attributes)
        )
    for name, flux in variables.items():
        store.create_array(
            name,
            shape=chunking.shape,
            chunks=chunking.chunk,
            dtype="float32",
            fill_value=0,  # so a chunk without roads, or of a wet day, needs no file
            compressors=BloscCodec(cname="zstd", clevel=1, shuffle="shuffle"),
            dimension_names=DIMENSIONS,
            attributes=plain(flux.attributes),
        )
    with warnings.catch_warnings(action="ignore"):  # that this is not yet in the specification
        zarr.consolidate_metadata(path)


def _write_hours(variables: dict[str, Flux], chunking: Chunking, hours: slice, folder: Path) -> None:
    """Write one region. It is made of whole chunks, so no other job touches its files."""
    import zarr

    _, height, width = chunking.chunk
    for name, flux in variables.items():
        array, values = zarr.open_array(folder / _STORE / name, mode="r+"), flux.values(hours)
        for row, column in chunking.tiles:
            inside = chunking.fill(values, (row, column))[
                : len(values), : chunking.shape[1] - row, : chunking.shape[2] - column
            ]
            array[hours, row : row + height, column : column + width] = inside
