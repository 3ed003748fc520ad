"""Draft the [network] table: recognise the file of roads, and judge its columns."""

from roaddust.drafting.network.blocks import attach_blocks, has_rows_of_counts, is_scattered, network_blocks
from roaddust.drafting.network.recognise import recognise_network

__all__ = ["attach_blocks", "has_rows_of_counts", "is_scattered", "network_blocks", "recognise_network"]
