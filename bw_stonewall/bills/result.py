"""A bill's sampled total, and what each item adds to it."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Annotated, Any

import numpy as np
from pydantic import AfterValidator, Field

from bw_stonewall.arrays import Array
from bw_stonewall.bills.elements import ElementTotal
from bw_stonewall.bills.laws import Shape
from bw_stonewall.bills.ranking import Ranking
from bw_stonewall.errors import InputError
from bw_stonewall.model import Model
from bw_stonewall.model.base import Flag, Positive, Share, Whole
from bw_stonewall.model.conventions import Slag
from bw_stonewall.model.material import Cov

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

MAX_SAMPLES = 20_000_000
PERCENTILES = (2.5, 5, 25, 50, 75, 95, 97.5)
# A sum that is this small beside its terms is 0, but for rounding.
_CANCELLED = 1e-12


def _enough(samples: int) -> int:
    if not 2 <= samples <= MAX_SAMPLES:
        raise ValueError(f"must be from 2 to {MAX_SAMPLES:,}, not {samples:,}")
    return samples


def _unsigned(seed: int) -> int:
    if seed < 0:
        raise ValueError(f"must be at least 0, not {seed}")
    return seed


class Settings(Model):
    samples: Annotated[Whole, AfterValidator(_enough)] = Field(
        description="How many totals are drawn."
    )
    seed: Annotated[Whole, AfterValidator(_unsigned)] = Field(description="The seed of the draws.")
    distribution: Shape = Field(description="The shape of the spread of rows that name none.")
    share: Share = Field(description="The fraction of the bill that is drawn item by item.")
    together: Flag = Field(description="Whether items with one coefficient share one draw.")
    default_cov: Cov | None = Field(description="The CoV of the pool, and of items that have none.")
    floor_area_m2: Positive | None = Field(description="The floor area, for figures per m².")
    slag: Slag = Field(description="The slag convention for library materials.")


def _ratio(part: float, whole: float) -> float | None:
    return part / whole if whole else None


class BillResult:
    """The product-stage total of a bill, and its spread.

    Attributes
    ----------
    title
        The bill's name.
    samples
        The drawn totals, in kg CO2e.
    mean, std
        The mean and standard deviation of the samples, in kg CO2e.
    total, exact_std
        The same two figures without sampling error.
    stored_kg_co2
        Stored biogenic CO2, which is in none of the other figures.
    warnings
        What was assumed, left out or looks wrong.

    References
    ----------
    Marsh, Orr & Ibell (2021), Energy and Buildings 251, doi 10.1016/j.enbuild.2021.111340.
    """

    def __init__(
        self,
        title: str,
        settings: Settings,
        ranking: Ranking,
        deviations: Array,
        covariances: Array,
        stored_kg_co2: float,
        warnings: tuple[str, ...],
        elements: Sequence[ElementTotal] = (),
    ) -> None:
        self._elements = elements
        self._settings, self._ranking, self._covariances = settings, ranking, covariances
        self.title, self.stored_kg_co2, self.warnings = title, stored_kg_co2, warnings
        self.total = math.fsum(entry.kg_co2e for entry in ranking.entries)
        self.exact_std = math.sqrt(max(math.fsum(covariances), 0))
        # From the deviations, so that no spread gives the stated total to the last digit.
        self.mean = self.total + float(deviations.mean())
        self.std = float(deviations.std(ddof=1))
        self.samples = deviations + self.total
        self.samples.flags.writeable = False
        self._gross = math.fsum(abs(entry.kg_co2e) for entry in ranking.entries)

    @property
    def cov(self) -> float:
        """The standard deviation over the size of the mean.

        Returns
        -------
        float
            A fraction. It is NaN where credits cancel the burdens.
        """
        if not self.std:
            return 0.0
        cancelled = abs(self.total) <= _CANCELLED * self._gross or not self.mean
        return math.nan if cancelled else self.std / abs(self.mean)

    @cached_property
    def _percentiles(self) -> dict[str, float]:
        values = np.percentile(self.samples, PERCENTILES).tolist()
        return {f"{p:g}": value for p, value in zip(PERCENTILES, values, strict=True)}

    def _rows(self) -> list[dict[str, Any]]:
        rows, reached = [], 0.0
        for entry, covariance in zip(
            self._ranking.entries, self._covariances.tolist(), strict=True
        ):
            kg, coefficient = entry.kg_co2e, entry.coefficient
            # No product is bought at less than nothing, however wide its spread.
            cut = min(entry.cov, 1) if kg > 0 else entry.cov
            reached += abs(kg)
            # The CoV of a product of two independent factors.
            combined_cov = math.hypot(entry.cov, entry.quantity_cov, entry.cov * entry.quantity_cov)
            rows.append(
                {
                    "item": entry.name,
                    "kg_co2e": kg,
                    "share": _ratio(abs(kg), self._gross),
                    "cumulative_share": _ratio(reached, self._gross),
                    "cov": entry.cov,
                    "cov_from": entry.cov_from,
                    "std_kg_co2e": abs(kg) * combined_cov,
                    "variance_share": _ratio(covariance, self.exact_std**2) or 0.0,
                    "target_kg_co2e": kg - abs(kg) * cut,
                    "saving_kg_co2e": abs(kg) * cut,
                    "target_coefficient": coefficient
                    and coefficient * (1 - math.copysign(cut, kg)),
                    "draw_group": entry.group + 1,
                    "rows": len(entry.rows),
                    "quantity_cov": entry.quantity_cov,
                    "combined_cov": combined_cov,
                    "distribution": entry.distribution or self._settings.distribution,
                    "element": entry.rows[0].element if len(entry.rows) == 1 else None,
                }
            )
        return rows

    def table(self) -> "pd.DataFrame":
        """The selected items by rank, then the pooled rest.

        Returns
        -------
        pandas.DataFrame
            A row for each item, with its kg CO2e, CoV, share of the variance and target. A target
            is one standard deviation down. Shares and CoVs are fractions.
        """
        import pandas as pd

        optional = ("share", "cumulative_share", "target_coefficient")
        return pd.DataFrame(self._rows()).astype(dict.fromkeys(optional, float))

    def _element_rows(self) -> list[dict[str, Any]]:
        area_m2, rows = self._settings.floor_area_m2, []
        for element in self._elements:
            kg, std = element.kg_co2e, element.std_kg_co2e
            is_cancelled = abs(kg) <= _CANCELLED * element.gross_kg_co2e
            row = {
                "element": element.name,
                "kg_co2e": kg,
                "share": _ratio(element.gross_kg_co2e, self._gross),
                "std_kg_co2e": std,
                "cov": None if is_cancelled else std / abs(kg),
                "variance_share": _ratio(element.covariance, self.exact_std**2) or 0.0,
                "pooled_kg_co2e": element.pooled_kg_co2e,
                "stored_kg_co2": element.stored_kg_co2,
                "rows": element.rows,
            }
            if area_m2:
                row |= {"kg_co2e_per_m2": kg / area_m2, "std_kg_co2e_per_m2": std / area_m2}
            rows.append(row)
        return rows

    def elements(self) -> "pd.DataFrame":
        """The total and its spread by building element, without sampling error.

        Elements that share a draw group or the pool move together. So their variances do not add
        up to the total's, but their shares of the variance do add up to 1.

        Returns
        -------
        pandas.DataFrame
            A row for each element, in the bill's order. `kg_co2e` is its total, `std_kg_co2e` its
            standard deviation, and `pooled_kg_co2e` the part that lies in the pooled rest.
            `share`, `cov` and `variance_share` are fractions.

        Raises
        ------
        InputError
            If no row of the bill names an element.
        """
        import pandas as pd

        if not self._elements:
            raise InputError('the bill has no elements. Give it a column "element"')
        return pd.DataFrame(self._element_rows()).astype({"share": float, "cov": float})

    def _std_error(self) -> float:
        """From the fourth moment, as a skewed total's deviation is less sure than a normal's."""
        if not self.std:
            return 0.0
        count = len(self.samples)
        squares = np.square((self.samples - self.mean) / self.std)
        excess = float(np.square(squares).mean()) - (count - 3) / (count - 1)
        return self.std * math.sqrt(max(excess, 0) / count) / 2

    def _target(self, base_kg: float, saving_kg: float) -> dict[str, float | None]:
        share = None if math.isnan(self.cov) else _ratio(saving_kg, abs(base_kg))
        return {"kg_co2e": base_kg - saving_kg, "saving_kg_co2e": saving_kg, "saving_share": share}

    def plot(self) -> "Figure":
        """The distribution of the total, and the items that spread it most.

        Returns
        -------
        matplotlib.figure.Figure
            A histogram in kg CO2e, beside the items.
        """
        from bw_stonewall.plots import uncertainty as uncertainty_plots

        return uncertainty_plots.bill(self.samples, self.table())

    def _repr_html_(self) -> str:
        return str(self.table().to_html(index=False))

    def to_dict(self) -> dict[str, Any]:
        """Every figure and setting, ready for JSON.

        Returns
        -------
        dict
            Plain numbers, text and lists. Totals are in kg CO2e, and those under `per_m2` per m² of
            floor.
        """
        area_m2, rows = self._settings.floor_area_m2, self._rows()
        figures = {
            "mean": self.mean,
            "std": self.std,
            "minimum": float(self.samples.min()),
            "maximum": float(self.samples.max()),
            "stored_kg_co2": self.stored_kg_co2,
        }
        percentiles = dict(self._percentiles)
        per_m2: dict[str, Any] | None = None
        if area_m2:
            per_m2 = {key: value / area_m2 for key, value in figures.items()}
            per_m2["percentiles"] = {key: value / area_m2 for key, value in percentiles.items()}
        every_item_kg = math.fsum(row["saving_kg_co2e"] for row in rows)
        return {
            "title": self.title,
            **figures,
            "cov": None if math.isnan(self.cov) else self.cov,
            "percentiles": percentiles,
            "per_m2": per_m2,
            "total": self.total,
            "exact_std": self.exact_std,
            "sampling_error": {
                "mean": self.std / math.sqrt(len(self.samples)),
                "std": self._std_error(),
            },
            "targets": {
                "total": self._target(self.mean, self.std),
                "every_item": self._target(self.total, every_item_kg),
            },
            "selected_items": self._ranking.selected,
            "mean_cov": self._ranking.mean_cov,
            "settings": self._settings.model_dump(),
            "items": rows,
            "elements": self._element_rows(),
            "warnings": list(self.warnings),
        }

    def __repr__(self) -> str:
        return f"<BillResult: {self.mean:,.0f} ± {self.std:,.0f} kg CO2e, CoV {self.cov:.1%}>"
