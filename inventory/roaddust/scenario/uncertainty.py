"""The [uncertainty] table."""

from typing import Self

from pydantic import Field, model_validator

from roaddust.scenario.base import Section


class UncertaintySettings(Section):
    seed: int = Field(default=0, ge=0)
    draws: int = Field(default=1000, ge=100, le=20_000)
    # Assumptions. The shares are of the variance of ln AADT; the rest belongs to each street alone.
    traffic_network_share: float = Field(default=0.15, ge=0, le=1)
    traffic_class_share: float = Field(default=0.10, ge=0, le=1)
    # The mean relative spread of the loadings measured in Padoan et al. 2018, Table 1.
    measured_log_sd: float = Field(default=0.17, ge=0, le=2)

    @model_validator(mode="after")
    def _check_shares(self) -> Self:
        if self.traffic_network_share + self.traffic_class_share > 1:
            raise ValueError("traffic_network_share and traffic_class_share add up to more than 1")
        return self

    @property
    def keeps_shares(self) -> bool:
        """Whether both shares are as assumed, so that modelled traffic brings its own."""
        names = ("traffic_network_share", "traffic_class_share")
        return all(getattr(self, name) == type(self).model_fields[name].default for name in names)
