"""The base of every input model: immutable, strict, and with errors that people can read."""

import threading
from collections.abc import Mapping
from numbers import Real
from typing import Annotated, Any, Literal, Self, cast

import numpy as np
from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationError,
    ValidationInfo,
    field_validator,
)

from bw_stonewall.errors import InputError
from bw_stonewall.model.faults import describe_faults
from bw_stonewall.model.frozen import frozen
from bw_stonewall.model.quantities import in_unit_of
from bw_stonewall.model.samples import OneAtATimeError, arrays_in, has_samples, take

MAX_YEARS = 1000
# Far above any real figure, and low enough that no product of inputs overflows.
_HUGE = 1e12
_BUILDING = threading.RLock()


def _whole(value: object) -> int:
    if isinstance(value, bool) or not isinstance(value, Real) or value % 1 != 0:
        raise ValueError(f"must be a whole number, not {value!r}")
    return int(max(-_HUGE, min(cast(float, value), _HUGE)))


def _years(value: int) -> int:
    if not 1 <= value <= MAX_YEARS:
        raise ValueError(f"must be from 1 to {MAX_YEARS:,} years, not {value}")
    return value


def _name(value: str) -> str:
    if not value.strip():
        raise ValueError("must not be empty")
    if min(value.strip()) < " ":
        raise ValueError(f"must be one line without control characters, not {value!r}")
    return value.strip()


Number = Annotated[float, Field(strict=True, allow_inf_nan=False, ge=-_HUGE, le=_HUGE)]
Positive = Annotated[float, Field(strict=True, allow_inf_nan=False, gt=0, le=_HUGE)]
NonNegative = Annotated[float, Field(strict=True, allow_inf_nan=False, ge=0, le=_HUGE)]
Share = Annotated[float, Field(strict=True, allow_inf_nan=False, ge=0, le=1)]
Whole = Annotated[int, BeforeValidator(_whole)]
Years = Annotated[
    Whole, AfterValidator(_years), Field(json_schema_extra={"minimum": 1, "maximum": MAX_YEARS})
]
Flag = Annotated[bool, Field(strict=True)]
Name = Annotated[str, Field(max_length=200), AfterValidator(_name)]


def whole_years(value: object, name: str) -> int:
    """Check a function's argument as a `Years` field is checked."""
    try:
        return _years(_whole(value))
    except ValueError as error:
        raise InputError(f"{name} {error}") from None


class Model(BaseModel):
    """Raises InputError, with every fault at once, where pydantic would raise its own error."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    def __init__(self, /, **data: Any) -> None:
        try:
            super().__init__(**data)
        except ValidationError as error:
            raise InputError(describe_faults(type(self), data, error)) from None

    # Keeps pydantic from calling this for nested models, which would lose each fault's place.
    __init__.__pydantic_base_init__ = True  # type: ignore[attr-defined]

    @field_validator("*", mode="before")
    @classmethod
    def _with_units_converted(cls, value: Any, info: ValidationInfo) -> Any:
        if isinstance(value, list | tuple) and info.field_name == "horizons_years":
            return [in_unit_of("horizon_years", item) for item in value]
        return in_unit_of(info.field_name or "", value)

    def model_post_init(self, _: Any) -> None:
        _freeze_tables(self)

    def model_copy(self, *, update: Mapping[str, Any] | None = None, deep: bool = False) -> Self:
        copy = super().model_copy(update=update, deep=deep)
        _freeze_tables(copy)
        return copy

    @classmethod
    def model_rebuild(cls, **options: Any) -> bool | None:
        # Pydantic builds each model on first use, and two threads must not do that at once.
        with _BUILDING:
            return super().model_rebuild(**options)

    @classmethod
    def parse(cls, data: object) -> Self:
        """The model of a table. A number in it may be an array of samples."""
        try:
            return cls.model_validate(data)
        except ValidationError as error:
            if not has_samples(data):
                raise InputError(describe_faults(cls, data, error)) from None
        # Where the lowest and the highest sample are in range, so are all the others.
        extremes = {0}
        for samples in arrays_in(data):
            if samples.dtype == object:
                raise OneAtATimeError(samples)
            extremes |= {int(samples.argmin()), int(samples.argmax())}
        checked = [cls.parse(take(data, [row])) for row in sorted(extremes)]
        return cast(Self, _with_samples(checked[0], data))

    def replace(self, **changes: Any) -> Self:
        """A validated copy with some fields changed.

        Parameters
        ----------
        **changes
            New values by field name, in the form that a study file gives them.

        Returns
        -------
        Model
            The copy. The original is not changed.
        """
        return self.parse(given(self) | changes)


def _freeze_tables(model: Model) -> None:
    values = vars(model)
    for name, value in values.items():
        if type(value) is dict:
            values[name] = frozen(value)


def _with_samples(checked: Any, data: Any) -> Any:
    """`checked`, which was validated from one row of `data`, with the whole arrays put back."""
    if isinstance(data, np.ndarray):
        if isinstance(checked, int) and (data % 1).any():
            raise OneAtATimeError(data)  # so that the one which is not whole gets its message
        return data.astype(type(checked))
    if isinstance(data, Model):
        return data
    if not has_samples(data):
        return checked
    if isinstance(checked, tuple):
        return tuple(map(_with_samples, checked, data))
    parts = vars(checked) if isinstance(checked, Model) else checked
    filled = {key: _with_samples(parts[key], data[key]) for key in data if key in parts}
    return checked.model_copy(update=filled) if isinstance(checked, Model) else frozen(filled)


def given(model: Model | None) -> dict[str, Any]:
    """The fields of a model that were stated, and not left to their defaults."""
    if model is None:
        return {}
    return {key: value for key, value in vars(model).items() if key in model.model_fields_set}


def as_table(value: Any, with_defaults: bool = False) -> Any:
    """A model, or anything that holds models, as plain dicts and lists that can be changed."""
    if isinstance(value, Model):
        value = vars(value) if with_defaults else given(value)
    if isinstance(value, dict):
        return {key: as_table(item, with_defaults) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [as_table(item, with_defaults) for item in value]
    return value


class Source(Model):
    """Where a figure comes from."""

    cite: str = Field(default="", description="A key of the bibliography, or free text.")
    at: str = Field(default="", description="The table, section or page.")
    status: Literal["published", "derived", "calibrated", "assumed"] = Field(
        description="Whether the figure was printed there, computed, fitted or guessed."
    )
    note: str = Field(default="", description="How the figure was obtained.")

    def __str__(self) -> str:
        where = ", ".join(part for part in (self.cite, self.at) if part)
        return f"{where} ({self.status})" if where else self.status
