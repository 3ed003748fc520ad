"""The sources of an inventory, as official reporting names them."""

from typing import NamedTuple

from roaddust.emissions.inventory import Field, Inventory
from roaddust.models import unpaved, wear


class EmissionSource(NamedTuple):
    label: str
    nfr: str  # its code in the Nomenclature For Reporting of the UNECE Air Convention, if it has one
    reference: str


# Each has a column <name>_pm10_kg in the segments of a run that asks for it.
OTHER_SOURCES = {
    "tyre": EmissionSource("tyre wear", "1A3bvi", wear.EDITION),
    "brake": EmissionSource("brake wear", "1A3bvi", wear.EDITION),
    "road_wear": EmissionSource("road wear", "1A3bvii", wear.EDITION),
    "unpaved": EmissionSource("unpaved road dust", "", unpaved.EDITION),
}


def other_sources(inventory: Inventory) -> dict[str, Field]:
    """Return the run's sources besides the dust of paved roads."""
    return inventory.wear | ({"unpaved": inventory.unpaved} if inventory.unpaved else {})
