"""The [plan] table: a budget, and what each measure costs."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, NonNegativeFloat, PositiveFloat, model_validator

from roaddust.scenario.base import AnyCase, OneOrMore, Section
from roaddust.scenario.selection import NotEmpty


class Cost(Section):
    """The price of a measure on a street is the sum of these. A bare number is a price per km."""

    per_km: NonNegativeFloat = 0.0
    per_lane_km: NonNegativeFloat = 0.0
    per_street: NonNegativeFloat = 0.0

    @model_validator(mode="wrap")
    @classmethod
    def _from_number(cls, data: Any, validate: Any) -> Any:
        return validate(data if isinstance(data, dict | cls) else {"per_km": data})


class PlanSettings(Section):
    budget_km: PositiveFloat | None = None
    budget: PositiveFloat | None = None
    currency: str = ""
    costs: dict[str, Cost] = Field(default_factory=dict)
    measures: Annotated[tuple[str, ...], OneOrMore, NotEmpty] | None = None  # names in ranking.measures
    by: Annotated[Literal["mass", "exposure"], AnyCase] = "mass"
    within_ranges: bool = False

    @model_validator(mode="after")
    def _check_budget(self) -> Self:
        if self.budget and self.budget_km:
            raise ValueError("budget and budget_km are both given. Keep one")
        return self
