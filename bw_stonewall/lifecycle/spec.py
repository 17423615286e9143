"""All that the schedule may read of a layer."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from bw_stonewall.arrays import Values
from bw_stonewall.lifecycle.catalogue import Linked
from bw_stonewall.lifecycle.futures import Outlook
from bw_stonewall.model import Activity, Conventions, Material, Process


@dataclass(frozen=True)
class Face:
    """Its front is `rate_mm` deep after a year, and takes up `degree` of the capacity."""

    rate_mm: Values
    degree: Values


@dataclass(frozen=True)
class Front:
    """Carbonation enters a slab from two faces. The layer is `thickness_mm` of it, from `start_mm`.

    Each front is `rate_mm * years ** time_exponent` deep.
    """

    outer: Face
    inner: Face
    slab_mm: Values
    start_mm: Values
    thickness_mm: Values
    time_exponent: Values


@dataclass(frozen=True)
class Timing:
    """All that decides in which years things happen to a layer."""

    lifespan_years: Values
    # None for a layer that lasts as long as the wall.
    service_life_years: Values | None = None
    maintenance_interval_years: Values | None = None
    front: Front | None = None
    # The age in year 0 of a layer that is there already, and None for a new one.
    age_years: Values | None = None
    # Whether the last replacement counts only for the share of its life that is used.
    is_prorated: bool = False

    @property
    def has_replacements(self) -> bool:
        """Whether any sample has one."""
        if self.service_life_years is None:
            return False
        age_years = 0 if self.age_years is None else self.age_years
        return bool(np.any(self.service_life_years - age_years < self.lifespan_years))


@dataclass(frozen=True)
class LayerSpec:
    """One kg of a layer in its wall.

    The schedule gets nothing else, so layers with equal specs have equal results per kg, and a
    change that leaves the spec and the mass alone cannot reach the layer. Any number in it may
    be an array of samples; without those it is hashable.
    """

    material_id: str
    # With the layer's own keys, such as its transport, in place of the material's.
    material: Material
    timing: Timing
    conventions: Conventions
    # The processes and the linked activities that the material names.
    processes: Mapping[str, Process]
    links: Mapping[Activity, Linked]
    # The layer's thickness, where the material's emissions per kg depend on it.
    law_thickness_mm: Values | None = None
    # False where the layer's own transport takes the place of the A4 that the material declares.
    keeps_declared_a4: bool = True
    # The density at which a linked activity's m³ become kg, whatever the layer's own is.
    linked_density_kg_m3: Values | None = None
    # True for an existing layer that is stripped out in year 0.
    is_removed: bool = False
    outlook: Outlook | None = None
    # The IPCC report by whose GWP100 all gases become CO2, or None to keep them apart.
    as_co2e_by: str | None = None

    @property
    def counted_timing(self) -> Timing:
        """Its timing under its replacement convention."""
        if self.timing.has_replacements and self.conventions.replacement == "prorated":
            return replace(self.timing, is_prorated=True)
        return self.timing
