"""Small studies, CO2 by hand, and a strategy for any wall."""

import math

import pandas as pd
from hypothesis import strategies as st

import bw_stonewall as sw
from bw_stonewall.model.conventions import OPTIONS

# AGWP of CO2 by hand, from its four terms.
_CO2 = ((0.2240, 394.4), (0.2824, 36.54), (0.2763, 4.304))


def weight(year, horizon=100):
    """What a kg of CO2 in `year` counts at `horizon`."""
    return cumulative_fw(max(horizon - year, 0)) / cumulative_fw(horizon)


def forcing_fw(years):
    """The fW/m² of a kg of CO2, `years` after it was emitted. AR5, equation 8.SM.10."""
    return 1.7517 * (0.2173 + sum(a * math.exp(-years / tau) for a, tau in _CO2))


def cumulative_fw(years):
    """The integral of `forcing_fw`, in fW·yr/m². AR5, equation 8.SM.11."""
    fading = sum(a * tau * (1 - math.exp(-years / tau)) for a, tau in _CO2)
    return 1.7517 * (0.2173 * years + fading)


def warming_fk(years):
    """The fK of a kg of CO2, `years` after it was emitted. AR5, equation 8.SM.15."""
    total = 0
    for c, d in ((0.631, 8.4), (0.429, 409.5)):
        lag = math.exp(-years / d)
        total += 0.2173 * c * (1 - lag)
        total += sum(a * tau * c / (tau - d) * (math.exp(-years / tau) - lag) for a, tau in _CO2)
    return 1.7517 * total


def one_kg(material, layer=None, **study):
    """A study of one kg of a material of its own."""
    layers = [{"material": "m", "mass_kg": 1, **(layer or {})}]
    return {"materials": {"m": material}, "walls": [{"name": "w", "layers": layers}], **study}


def result(material, layer=None, **study):
    return sw.compare(one_kg(material, layer, **study), "direct")["w"]


def by_year(found, gas="co2", module=None):
    rows = found.inventory().query("gas == @gas")
    rows = rows[rows["module"] == module] if module else rows[rows["module"] != "D"]
    return rows.groupby("year")["kg"].sum().to_dict()


def assert_same_inventory(first, second):
    keys = ["year", "layer", "module", "gas"]
    a, b = (item.inventory().set_index(keys)["kg"] for item in (first, second))
    a, b = a.align(b, fill_value=0.0)
    pd.testing.assert_series_equal(a, b, rtol=1e-5, atol=1e-9 * abs(a).max())


_SOLID = sorted(id_ for id_, material in sw.library().items() if material.reference)
_ROUTES = ["incineration", "landfill", "compost", "recycling", "reuse"]
_layers = st.fixed_dictionaries(
    {"material": st.sampled_from(_SOLID), "thickness_mm": st.floats(1, 500)},
    optional={
        "service_life_years": st.integers(1, 150),
        "existing": st.sampled_from([False, True, "removed"]),
        "wastage": st.floats(0, 0.3).map(lambda share: round(share, 3)),
        "transport": st.just([{"mode": "ship", "km": 900}, {"mode": "truck", "km": 0}]),
        "end_of_life": st.permutations(_ROUTES).map(lambda r: {r[0]: 0.6, r[1]: 0.4}),
    },
)
any_wall = st.fixed_dictionaries(
    {
        "layers": st.lists(_layers, min_size=1, max_size=3),
        "lifespan_years": st.integers(1, 200),
        "conventions": st.fixed_dictionaries({k: st.sampled_from(v) for k, v in OPTIONS.items()}),
    }
)


def study_of(*walls):
    return {"walls": [{"name": f"w{n}", **wall} for n, wall in enumerate(walls)]}
