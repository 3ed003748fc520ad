"""Road-dust emission inventories: from a road network to gridded hourly PM10."""

from roaddust.errors import InputError
from roaddust.version import __version__

__all__ = ["InputError", "__version__"]
