"""An uncertain input, in the fields of stats_arrays."""

import math
from typing import Any, Literal, NamedTuple, Self

from pydantic import Field, model_validator

from bw_stonewall.model.base import Flag, Model, NonNegative, Number
from bw_stonewall.model.material import Cov


class _Kind(NamedTuple):
    stats_arrays_id: int
    needed: set[str]
    optional: set[str]


# Brightway's exchanges carry a `loc` for the two uniform kinds too, which stats_arrays ignores.
_KINDS = {
    "lognormal": _Kind(2, {"loc", "scale"}, {"minimum", "maximum"}),
    "normal": _Kind(3, {"loc", "scale"}, {"minimum", "maximum"}),
    "uniform": _Kind(4, {"minimum", "maximum"}, {"loc"}),
    "triangular": _Kind(5, {"loc", "minimum", "maximum"}, set()),
    "discrete-uniform": _Kind(7, {"minimum", "maximum"}, {"loc"}),
    "weibull": _Kind(8, {"scale", "shape"}, {"loc", "minimum", "maximum"}),
    "gamma": _Kind(9, {"scale", "shape"}, {"loc", "minimum", "maximum"}),
}
_NAMES = {kind.stats_arrays_id: name for name, kind in _KINDS.items()}
_IDS_WITHOUT_SPREAD = (0, 1)
STATS_ARRAYS_IDS = (*_IDS_WITHOUT_SPREAD, *_NAMES)
_ID_KEYS = ("uncertainty_type", "uncertainty type")
_FIELDS = ("loc", "scale", "shape", "minimum", "maximum")

DistributionName = Literal[
    "lognormal", "normal", "uniform", "triangular", "discrete-uniform", "weibull", "gamma"
]


def _is_nan(value: object) -> bool:
    return isinstance(value, float) and math.isnan(value)


def _with_name_for_id(table: dict[str, Any], number: Any) -> dict[str, Any]:
    if isinstance(number, bool) or number not in (*_IDS_WITHOUT_SPREAD, *_NAMES):
        known = ", ".join(f"{id_} ({name})" for id_, name in _NAMES.items())
        raise ValueError(f"has uncertainty_type {number!r}. Choose from 0, 1, {known}")
    name = _NAMES.get(number)
    if table.get("distribution") not in (None, name):
        raise ValueError(
            f"is named {table['distribution']!r}, but uncertainty_type {number} is "
            f"{name or 'no spread'}. Keep one of them"
        )
    if name:
        return table | {"distribution": name}
    if table.get("cov") is not None or table.get("choices") is not None:
        raise ValueError(f"has a spread, but uncertainty_type {number} is none. Keep one of them")
    rest = {key: value for key, value in table.items() if key not in _FIELDS}
    return rest | ({"cov": 0} if table.get("loc") is None else {"choices": [table["loc"]]})


class Distribution(Model):
    """One of: `cov`, `choices`, or a named `distribution` with its stats_arrays fields."""

    cov: Cov | None = Field(
        default=None, description="A lognormal's CoV. Its mean is the stated figure."
    )
    choices: tuple[bool | int | float | str, ...] | None = Field(
        default=None, description="The values to draw from."
    )
    weights: tuple[NonNegative, ...] | None = Field(
        default=None, description="How likely each choice is, relative to the others."
    )
    distribution: DistributionName | None = Field(default=None, description="Its kind.")
    loc: Number | None = Field(
        default=None, description="The mean, mode or offset. For a lognormal, of the logarithm."
    )
    scale: NonNegative | None = Field(
        default=None, description="The deviation or scale. For a lognormal, of the logarithm."
    )
    shape: Number | None = Field(default=None, description="The shape of a Weibull or gamma.")
    minimum: Number | None = Field(default=None, description="The lowest value to draw.")
    maximum: Number | None = Field(default=None, description="The highest value to draw.")
    negative: Flag = Field(
        default=False, description="Turns the sign of a lognormal, Weibull or gamma."
    )

    @model_validator(mode="before")
    @classmethod
    def _from_stats_arrays(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            return data
        # stats_arrays fills the fields that a distribution does not use with NaN.
        table = {key: data[key] for key in data if not (key in _FIELDS and _is_nan(data[key]))}
        for key in _ID_KEYS:
            if key in table:
                number = table.pop(key)
                table = _with_name_for_id(table, number)
        return table

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if [self.cov, self.choices, self.distribution].count(None) != 2:
            raise ValueError("needs exactly one of cov, choices and distribution")
        if self.choices == ():
            raise ValueError("needs at least one choice")
        weights = self.weights
        if weights is not None and (len(weights) != len(self.choices or ()) or not sum(weights)):
            raise ValueError("needs one weight for each choice, and not all of them zero")
        kind = _KINDS.get(self.distribution or "", _Kind(0, set(), set()))
        given = {name for name in _FIELDS if getattr(self, name) is not None}
        if missing := kind.needed - given:
            raise ValueError(f"needs {' and '.join(sorted(missing))}")
        if spare := given - kind.needed - kind.optional:
            raise ValueError(f"has no use for {' and '.join(sorted(spare))}")
        self._check_ranges()
        return self

    def _check_ranges(self) -> None:
        low, high = self.minimum, self.maximum
        if low is not None and high is not None:
            if low > high:
                raise ValueError(f"has its minimum ({low:g}) above its maximum ({high:g})")
            if self.distribution == "triangular" and not low <= (self.loc or 0) <= high:
                raise ValueError("needs its mode (loc) between its minimum and maximum")
            if self.distribution == "discrete-uniform" and (low % 1 or high % 1):
                raise ValueError(
                    f"draws whole numbers, so its bounds must be whole, not {low:g} and {high:g}"
                )
        if self.shape is not None and (self.shape <= 0 or not self.scale):
            raise ValueError("needs a shape and a scale greater than 0")

    def stats_arrays_fields(self, stated: float = 1.0) -> dict[str, float]:
        """Its fields as an exchange has them, with a `cov` centred on `stated`."""
        if self.cov is not None:
            sigma = math.sqrt(math.log1p(self.cov**2))
            return {"uncertainty type": 2, "loc": math.log(stated) - sigma**2 / 2, "scale": sigma}
        assert self.distribution is not None, "choices have no such fields"
        fields = {name: getattr(self, name) for name in _FIELDS if getattr(self, name) is not None}
        if self.shape is not None:
            fields.setdefault("loc", 0.0)  # or Brightway takes the exchange's amount as the offset
        if self.negative:
            fields["negative"] = True
        return {"uncertainty type": _KINDS[self.distribution].stats_arrays_id, **fields}

    @property
    def constant(self) -> float | None:
        """The one value of a distribution with no spread, which stats_arrays would refuse."""
        if self.cov == 0:
            return 1.0
        if self.minimum is not None and self.minimum == self.maximum:
            return self.minimum
        if self.scale != 0 or self.loc is None:
            return None
        if self.distribution == "lognormal":
            return math.copysign(math.exp(min(self.loc, 700)), -1 if self.negative else 1)
        return self.loc
