"""The [uncertainty] table."""

from typing import Self

from pydantic import Field, model_validator

from roaddust.scenario.base import Section


class UncertaintySettings(Section):
    seed: int = Field(default=0, ge=0)
    draws: int = Field(default=1000, ge=100, le=20_000)
    # Shares of the variance of ln AADT; the rest belongs to each street alone. With neither given, modelled
    # traffic brings its own.
    traffic_network_share: float | None = Field(default=None, ge=0, le=1)
    traffic_class_share: float | None = Field(default=None, ge=0, le=1)
    # The mean relative spread of the loadings measured in Padoan et al. 2018, Table 1.
    measured_log_sd: float = Field(default=0.17, ge=0, le=2)

    @model_validator(mode="after")
    def _check_shares(self) -> Self:
        if sum(self.traffic_shares) > 1:
            raise ValueError("traffic_network_share and traffic_class_share add up to more than 1")
        return self

    @property
    def traffic_shares(self) -> tuple[float, float]:
        """The network's share and a class's, as given or else as assumed."""
        network, by_class = self.traffic_network_share, self.traffic_class_share
        return 0.15 if network is None else network, 0.10 if by_class is None else by_class
