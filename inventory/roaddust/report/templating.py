"""Fill the templates. Users' text is escaped in a page, and reaches its scripts as JSON."""

from functools import cache
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from roaddust.core import wording


def render(template: str, **values: Any) -> str:
    return _environment().get_template(template).render(**values)


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader(__package__),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    environment.globals["wording"] = wording
    environment.filters.update(
        mass=wording.mass, figure=wording.round_figure, percent=wording.percent, counted=wording.count
    )
    return environment
