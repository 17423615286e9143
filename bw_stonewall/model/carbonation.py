"""How a material takes CO2 back from the air."""

from typing import Annotated, Any, Literal, Self, get_args

from pydantic import (
    BeforeValidator,
    Field,
    model_validator,
)

from bw_stonewall.model.base import (
    Model,
    NonNegative,
    Positive,
    Share,
    Whole,
)

Faces = Annotated[Whole, Field(ge=0, le=2)]
Exposure = Literal["rain", "sheltered", "indoor", "indoor-covered", "ground"]


def _exposures(value: Any) -> Any:
    """One message for both forms, where each would give its own."""
    names = value if isinstance(value, list | tuple) and len(value) == 2 else [value]
    if not all(isinstance(name, str) and name in get_args(Exposure) for name in names):
        known = ", ".join(get_args(Exposure))
        raise ValueError(f"must be one of {known}, or [outer face, inner face], not {value!r:.60}")
    return value


Exposures = Annotated[Exposure | tuple[Exposure, Exposure], BeforeValidator(_exposures)]

# The settings that a material states, and that a layer may state in its place.
Rate = Annotated[
    NonNegative | None, Field(description="The depth of the front after one year, in mm.")
]
FaceExposure = Annotated[
    Exposures | None, Field(description="Of both faces, or of the outer and the inner one.")
]
Strength = Annotated[
    Annotated[Positive, Field(le=200)] | None,
    Field(description="Its cylinder strength in MPa, which chooses the rates."),
]
CoveredFactor = Annotated[
    Share | None, Field(description="The factor on the rate at a face that another layer covers.")
]


class Carbonation(Model):
    """A front that is `rate_mm * years ** time_exponent` deep, from each of `faces`.

    Without a `rate_mm`, or with an `exposure`, each face has the rate of its exposure.
    """

    capacity_kg: Annotated[NonNegative, Field(le=1.1)] = Field(
        description="The most CO2 that it takes up, in kg per kg. Pure MgO takes 1.09."
    )
    rate_mm: Rate = None
    exposure: FaceExposure = None
    strength_mpa: Strength = None
    slag_share: Share = Field(default=0.0, description="The share of slag in its binder.")
    degree: Annotated[Positive, Field(le=1)] = Field(
        default=1.0, description="The degree of carbonation at which capacity_kg is stated."
    )
    crushing_share: Share = Field(
        description="The share of its remaining capacity that crushing takes up."
    )
    faces: Faces = Field(default=2, description="How many of its faces carbonate.")
    time_exponent: Annotated[Positive, Field(le=1)] = Field(
        default=0.5, description="The power of time in the depth of the front."
    )
    covered_factor: CoveredFactor = None

    @property
    def is_by_exposure(self) -> bool:
        return self.exposure is not None or self.rate_mm is None

    @model_validator(mode="after")
    def _has_a_rate(self) -> Self:
        if self.rate_mm is None and self.strength_mpa is None and self.exposure is None:
            raise ValueError("needs rate_mm, or strength_mpa to take the rates of its exposure")
        return self
