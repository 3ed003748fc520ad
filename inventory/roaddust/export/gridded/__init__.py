"""Hourly fluxes by the CF conventions: NetCDF, Zarr and xarray."""
