"""emissions.nc: mean fluxes in CF NetCDF.

netCDF4 lays the file out. The fluxes' chunks are then compressed in threads and stored through h5py,
which gives an ordinary deflated file many times faster than the library's own single-threaded zlib.
"""

from pathlib import Path

import h5py
import netCDF4

from roaddust.analysis.analyse import Analysis
from roaddust.export.gridded.chunks import Chunking, compressed_chunks
from roaddust.export.gridded.dataset import DIMENSIONS, Flux, fluxes, global_attributes, statics, time_edges


def write(analysis: Analysis, folder: Path) -> None:
    inputs, path = analysis.inventory.inputs, folder / "emissions.nc"
    variables = fluxes(analysis)
    chunking = Chunking.choose(len(time_edges(analysis)) - 1, inputs.grid, analysis.inventory.dust.cells)
    _lay_out(analysis, variables, chunking, path)
    with h5py.File(path, "r+") as file:
        stores = {name: file[name].id for name in variables}
        for name, offset, data in compressed_chunks(variables, chunking):
            stores[name].write_direct_chunk(offset, data)


def _lay_out(analysis: Analysis, variables: dict[str, Flux], chunking: Chunking, path: Path) -> None:
    with netCDF4.Dataset(path, "w", format="NETCDF4") as file:
        file.setncatts(global_attributes(analysis))
        for name, size in (*zip(DIMENSIONS, chunking.shape, strict=True), ("nv", 2)):
            file.createDimension(name, size)
        for name, (dimensions, values, attributes) in statics(analysis).items():
            variable = file.createVariable(name, values.dtype, dimensions)
            variable.setncatts(attributes)
            variable[...] = values
        for name, flux in variables.items():
            variable = file.createVariable(
                name,
                "<f4",
                DIMENSIONS,
                zlib=True,
                complevel=1,
                shuffle=True,
                chunksizes=chunking.chunk,
                endian="little",
            )
            variable.setncatts(flux.attributes)
