"""Take WRF-Chem's options from the run's namelist.input."""

from pathlib import Path
from typing import Any

from pydantic import ValidationError

from roaddust.errors import InputError
from roaddust.scenario.output.regional import WrfChem
from roaddust.tables import decode_text

_NAMELIST_KEYS = {
    "chem": {key: key for key in ("chem_opt", "emiss_opt", "emiss_inpt_opt", "kemit", "emi_inname")},
    "time_control": {"frames_per_auxinput5": "hours_per_file", "nocolons": "nocolons"},
}


def with_namelist(settings: WrfChem, *, domain: int) -> WrfChem:
    """Take the domain's options from the run's namelist.input. A key of the scenario must agree with it."""
    if (path := settings.namelist) is None:
        return settings
    groups, keys = _read_namelist(path), dict[str, Any]()

    def value(group: str, name: str) -> Any:
        found = groups.get(group, {}).get(name)
        if isinstance(found, list):
            return found[domain - 1] if domain <= len(found) else None
        return (
            found
            if domain == 1 or name in ("kemit", "emi_inname", "nocolons", "io_style_emissions")
            else None
        )

    for group, names in _NAMELIST_KEYS.items():
        keys |= {key: found for name, key in names.items() if (found := value(group, name)) is not None}
    if lacking := [
        key for key in ("chem_opt", "emiss_opt") if key not in keys.keys() | settings.model_fields_set
    ]:
        raise InputError(f"{path.name} has no {lacking[0]} for domain {domain}.", "Add it to &chem.")
    minutes = value("time_control", "auxinput5_interval_m") or value("time_control", "auxinput5_interval")
    if value("chem", "io_style_emissions") != 2 or minutes not in (None, 60):
        raise InputError(
            f"{path.name} does not read dated hourly emissions, so it would not see the rain's hours.",
            "Set io_style_emissions = 2 in &chem, and auxinput5_interval_m = 60 in &time_control.",
        )
    for key in keys.keys() & settings.model_fields_set:
        if keys[key] != getattr(settings, key):
            raise InputError(
                f"output.wrfchem.{key} is {getattr(settings, key)}, but {path.name} has {keys[key]}.",
                "Keep one of them.",
            )
    try:
        return WrfChem.model_validate(settings.model_dump(exclude_unset=True) | keys)
    except ValidationError as error:
        key = str(error.errors()[0]["loc"][0])
        raise InputError(
            f"{path.name} gives {key} = {keys[key]}, which cannot take road dust.",
            f"{error.errors()[0]['msg']}.",
        ) from None


def _read_namelist(path: Path) -> dict[str, Any]:
    import f90nml

    try:
        text = decode_text(path.read_bytes(), source=path.name)
        groups = f90nml.reads(text).todict()
    except (OSError, ValueError, AssertionError, StopIteration, IndexError, TypeError) as error:
        raise InputError(
            f"{path} cannot be read as a namelist: {error}.", "Give the run's namelist.input."
        ) from None
    return {name: group for name, group in groups.items() if isinstance(group, dict)}
