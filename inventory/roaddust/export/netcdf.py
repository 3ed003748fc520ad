"""emissions.nc: hourly fluxes in CF NetCDF.

netCDF4 lays the file out. The hourly chunks are then compressed in threads and stored through h5py,
which gives an ordinary deflated file many times faster than the library's own single-threaded zlib.
"""

from pathlib import Path

import h5py
import netCDF4

from roaddust.analysis.findings import Findings
from roaddust.export.chunks import Chunking, compressed_chunks
from roaddust.export.dataset import DIMENSIONS, Flux, fluxes, global_attributes, statics


def write(findings: Findings, folder: Path) -> None:
    inputs, path = findings.inventory.inputs, folder / "emissions.nc"
    variables = fluxes(findings)
    chunking = Chunking.choose(inputs.period.hours, inputs.grid, findings.inventory.dust.cells)
    _lay_out(findings, variables, chunking, path)
    with h5py.File(path, "r+") as file:
        stores = {name: file[name].id for name in variables}
        for name, offset, data in compressed_chunks(variables, chunking):
            stores[name].write_direct_chunk(offset, data)


def _lay_out(findings: Findings, variables: dict[str, Flux], chunking: Chunking, path: Path) -> None:
    with netCDF4.Dataset(path, "w", format="NETCDF4") as file:
        file.setncatts(global_attributes(findings))
        for name, size in (*zip(DIMENSIONS, chunking.shape, strict=True), ("nv", 2)):
            file.createDimension(name, size)
        for name, (dimensions, values, attributes) in statics(findings).items():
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
