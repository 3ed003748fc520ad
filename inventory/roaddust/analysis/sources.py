"""The sources of an inventory, as official reporting names them."""

from typing import NamedTuple

from roaddust.emissions.inventory import Field, Inventory
from roaddust.models.wear import EDITION


class EmissionSource(NamedTuple):
    label: str
    nfr: str  # its code in the Nomenclature For Reporting of the UNECE Air Convention, if it has one
    reference: str


ROAD_DUST = EmissionSource("road dust", "", "Padoan et al. 2018")
# Each has a column <name>_pm10_kg in the segments of a run that asks for it.
OTHER_SOURCES = {
    "tyre": EmissionSource("tyre wear", "1A3bvi", EDITION),
    "brake": EmissionSource("brake wear", "1A3bvi", EDITION),
    "road_wear": EmissionSource("road wear", "1A3bvii", EDITION),
    "unpaved": EmissionSource("unpaved road dust", "", "US EPA AP-42, section 13.2.2"),
}


def other_sources(inventory: Inventory) -> dict[str, Field]:
    """Return the run's sources besides the dust of paved roads."""
    return inventory.wear
