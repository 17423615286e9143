"""One layer of a wall, as the user states it."""

from typing import Annotated, Any, Literal, Self

from pydantic import (
    BeforeValidator,
    Field,
    field_validator,
    model_validator,
)

from bw_stonewall.model.base import (
    Flag,
    Model,
    Name,
    Positive,
    Share,
    Whole,
    Years,
)
from bw_stonewall.model.carbonation import CoveredFactor, FaceExposure, Faces, Rate, Strength
from bw_stonewall.model.frozen import frozen
from bw_stonewall.model.leaves import keys_of, without_keys
from bw_stonewall.model.material import EndOfLife, Millimetres
from bw_stonewall.model.process import Leg


class LayerCarbonation(Model):
    """A layer's own carbonation settings, each in place of its material's."""

    faces: Faces | None = Field(default=None, description="How many of its faces carbonate.")
    rate_mm: Rate = None
    exposure: FaceExposure = None
    strength_mpa: Strength = None
    time_exponent: Annotated[Positive, Field(le=1)] | None = Field(
        default=None, description="The power of time in the depth of the front."
    )
    covered_factor: CoveredFactor = None


def _existing(value: Any) -> Any:
    if not isinstance(value, bool) and value != "removed":
        raise ValueError(f'must be true, false or "removed", not {value!r:.60}')
    return value


class Layer(Model):
    """One material in one m² of wall. What is left out comes from the material.

    A layer given by mass alone takes no room and adds no thermal resistance. With `within`, it
    sits inside the layer before it, as framing or joints do.
    """

    material: Name = Field(description="The id of a material of the study or the library.")
    thickness_mm: Millimetres | None = Field(default=None, description="Thickness, in mm.")
    mass_kg: Positive | None = Field(default=None, description="Mass, in kg per m² of wall.")
    fit: Flag = Field(
        default=False, description="Whether its thickness is chosen to reach the wall's u_value."
    )
    within: Flag = Field(default=False, description="Whether it sits inside the layer before it.")
    fraction: Annotated[Positive, Field(lt=1)] | None = Field(
        default=None, description="The share of its host's area that it fills, through its depth."
    )
    spacing_mm: Millimetres | None = Field(
        default=None, description="For steel studs: the distance between their centres, in mm."
    )
    gauge_mm: Millimetres | None = Field(
        default=None, description="For steel studs: the thickness of their sheet, in mm."
    )
    flange_mm: Millimetres | None = Field(
        default=None, description="For steel studs: the width of their flanges, by default 50 mm."
    )
    density_kg_m3: Positive | None = Field(default=None, description="Density, in kg/m³.")
    conductivity_w_mk: Positive | None = Field(
        default=None, description="Thermal conductivity, in W/mK."
    )
    resistance_m2k_w: Annotated[Positive, Field(le=100)] | None = Field(
        default=None, description="Thermal resistance in m²K/W, in place of the computed one."
    )
    existing: Annotated[Flag | Literal["removed"], BeforeValidator(_existing)] = Field(
        default=False, description='True if it is there already and kept, or "removed" in year 0.'
    )
    age_years: Annotated[Whole, Field(ge=0, le=5000)] | None = Field(
        default=None, description="The age of an existing layer in year 0."
    )
    service_life_years: Years | None = Field(
        default=None, description="Years until it is replaced."
    )
    transport: tuple[Leg, ...] | None = Field(
        default=None, description="Its journey to the site, in place of the material's whole A4."
    )
    wastage: Share | None = Field(
        default=None, description="Site waste, as a share of what is installed."
    )
    end_of_life: EndOfLife | None = Field(
        default=None, description="The share that goes each route. The shares sum to 1."
    )
    carbonation: LayerCarbonation | None = Field(
        default=None, description="Its own carbonation settings."
    )

    changes: tuple[dict[str, Any], ...] = Field(
        default=(),
        description="Written by `vary`: figures set in keys that otherwise follow the material.",
    )

    @property
    def takes_room(self) -> bool:
        return self.fit or self.thickness_mm is not None

    @property
    def is_steel_studs(self) -> bool:
        return self.gauge_mm is not None

    @property
    def is_removed(self) -> bool:
        return self.existing == "removed"

    def replace(self, **changes: Any) -> Self:
        """A validated copy with some fields changed.

        Parameters
        ----------
        **changes
            New values by field name, each in place of the whole field.

        Returns
        -------
        Layer
            The copy. The original is not changed.
        """
        if self.changes and "changes" not in changes:
            changes = changes | {"changes": without_keys(self.changes, changes)}
        return super().replace(**changes)

    @field_validator("changes")
    @classmethod
    def _frozen(cls, calls: tuple[dict[str, Any], ...]) -> Any:
        return frozen(calls)

    @model_validator(mode="after")
    def _framed(self) -> Self:
        of_studs = (self.spacing_mm, self.gauge_mm, self.flange_mm)
        if of_studs != (None, None, None):
            if self.spacing_mm is None or self.gauge_mm is None:
                raise ValueError(
                    "steel studs need both spacing_mm and gauge_mm. For timber, give a fraction"
                )
            if self.fraction is not None:
                raise ValueError("give either a fraction, or the spacing and gauge of steel studs")
        if (self.fraction is not None or self.is_steel_studs) and not self.within:
            raise ValueError("framing sits inside the layer before it, so add within = true")
        return self

    @model_validator(mode="after")
    def _aged(self) -> Self:
        if self.age_years is not None and not self.existing:
            raise ValueError("age_years is for a layer with existing = true")
        if self.existing and self.fit:
            raise ValueError("an existing layer has its size already, so it cannot have fit = true")
        return self

    @model_validator(mode="after")
    def _sized(self) -> Self:
        has_size = self.thickness_mm is not None or self.mass_kg is not None
        is_framing = self.fraction is not None or self.is_steel_studs
        has_resistance = self.resistance_m2k_w is not None
        if self.fit and has_size:
            raise ValueError("fit = true sizes the layer, so leave out thickness_mm and mass_kg")
        if self.fit and has_resistance:
            raise ValueError("fit = true finds the resistance, so give conductivity_w_mk instead")
        if self.within and self.takes_room:
            raise ValueError("within = true takes no room, so give a fraction or mass_kg alone")
        if self.within and has_resistance and not is_framing:
            raise ValueError("its resistance_m2k_w counts only with a fraction")
        if self.within and not (has_size or is_framing):
            raise ValueError("within = true needs a fraction or a mass_kg")
        if not (self.fit or has_size or is_framing or has_resistance):
            raise ValueError("needs thickness_mm, mass_kg or fit = true")
        for key in keys_of(self.changes):
            if getattr(self, key, None) is None:
                raise ValueError(f"changes names {key}, which the layer does not state")
        return self
