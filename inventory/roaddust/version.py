"""The release, and the version of the files that users store."""

__version__ = "0.2.0"
FORMAT_VERSION = 1
