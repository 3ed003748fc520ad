"""The [uncertainty] table."""

from pydantic import Field

from roaddust.settings.base import Section


class UncertaintySettings(Section):
    seed: int = Field(default=0, ge=0)
