"""`--set KEY=VALUE`: change a scenario's keys for one command."""

import re
import tomllib
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from roaddust.errors import InputError

if TYPE_CHECKING:
    from roaddust.scenario import Scenario

Overrides = Annotated[
    list[str] | None,
    typer.Option(
        "--set",
        metavar="KEY=VALUE",
        help="Change a key of the scenario, as in model.coefficients=turin. May be repeated.",
    ),
]
_TEXT_KEYS = ("name", "path", "layer", "sheet", "station", "column")  # where 2024 is no number


def load_overridden(path: Path, overrides: list[str] | None) -> "Scenario":
    """Read a scenario file, and lay the command's keys over it."""
    from roaddust.scenario import load_scenario

    changes = {}
    for override in overrides or []:
        key, equals, text = override.partition("=")
        if not equals or not all(key.strip().split(".")):
            raise InputError(
                f"--set {override} is not KEY=VALUE.",
                "Write it as in --set model.coefficients=turin or --set grid.cell_m=50.",
            )
        # counts.2.path stands for counts[2].path, which some shells would expand.
        key, text = re.sub(r"\.(\d+)(?=\.|$)", r"[\1]", key.strip()), text.strip()
        is_word = key.rpartition(".")[2].lower() in _TEXT_KEYS and text[:1].isdecimal()
        changes[key] = text if is_word else _parse_value(text, override)
    return load_scenario(path).updated(changes)


def _parse_value(text: str, override: str) -> Any:
    """Read a value as TOML does, but let words stand without quotes. Nothing at all removes the key."""
    if text.lower() in ("true", "false"):
        return text.lower() == "true"
    try:
        return tomllib.loads(f"value = {text}")["value"]
    except (ValueError, RecursionError):
        if text.startswith("[") and text.endswith("]") and not set("[]{}") & set(text[1:-1]):
            return [_parse_value(item.strip(), override) for item in text[1:-1].split(",")]
        if text.startswith(("[", "{")):
            raise InputError(
                f"--set {override} has a list or a table that cannot be read.",
                """Write it as in TOML, inside quotes: --set 'output.areas={ path = "districts.gpkg" }'.""",
            ) from None
        return text or None
