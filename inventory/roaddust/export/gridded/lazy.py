"""The inventory as an xarray Dataset that computes the hours that are read, and no others."""

from typing import Any

import numpy as np
import xarray as xr
from xarray.core import indexing

from roaddust.analysis.analyse import Analysis
from roaddust.core.periods import split_hours
from roaddust.export.gridded.dataset import DIMENSIONS, Flux, fluxes, global_attributes, statics, time_edges

_HOURS_AT_ONCE = 168


class _LazyFlux(xr.backends.BackendArray):
    def __init__(self, flux: Flux, shape: tuple[int, int, int]) -> None:
        self.flux, self.shape, self.dtype = flux, shape, np.dtype(np.float32)

    def __getitem__(self, key: indexing.ExplicitIndexer) -> Any:
        return indexing.explicit_indexing_adapter(key, self.shape, indexing.IndexingSupport.BASIC, self._read)

    def _read(self, key: tuple[int | slice, ...]) -> np.ndarray:
        chosen = [np.arange(size)[part] for size, part in zip(self.shape, key, strict=True)]
        hours, rows, columns = map(np.atleast_1d, chosen)
        wanted, cells = (rows[:, None] * self.shape[2] + columns).ravel(), self.flux.field.cells
        source = np.minimum(np.searchsorted(cells, wanted), len(cells) - 1)
        has_roads = cells[source] == wanted
        values = np.zeros((len(hours), len(wanted)), dtype=self.dtype)
        stride = (key[0].step or 1) if isinstance(key[0], slice) else 1
        for part in split_hours(len(hours), _HOURS_AT_ONCE):
            block = self.flux.values(slice(hours[part][0], hours[part][-1] + 1, stride))
            values[part, has_roads] = block[:, source[has_roads]]
        return values.reshape([len(part) for part in chosen if part.ndim])


def lazy_dataset(analysis: Analysis) -> xr.Dataset:
    """Return what `xarray.open_dataset` would give for emissions.nc."""
    inputs = analysis.inventory.inputs
    shape = (len(time_edges(analysis)) - 1, *inputs.grid.shape)
    variables = {name: xr.Variable(*static) for name, static in statics(analysis).items()}
    for name, flux in fluxes(analysis).items():
        variables[name] = xr.Variable(
            DIMENSIONS, indexing.LazilyIndexedArray(_LazyFlux(flux, shape)), flux.attributes
        )
    return xr.decode_cf(xr.Dataset(variables, attrs=global_attributes(analysis)))
