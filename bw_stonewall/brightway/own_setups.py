"""The calculation setups that we write. One that the user has changed is theirs from then on."""

from collections.abc import Iterable, Sequence

import bw2data as bd

from bw_stonewall.brightway import impact
from bw_stonewall.brightway.gases import Method
from bw_stonewall.brightway.records import TAG, Key, Record


def _mark(setup: Record) -> str:
    return repr({key: setup.get(key) for key in ("inv", "ia")})


def is_users(name: str) -> bool:
    """Whether there is a setup of this name that is not as we wrote it."""
    setup = bd.calculation_setups.get(name)
    return setup is not None and setup.get(TAG) != _mark(setup)


def release_edited() -> None:
    """Take our mark off each setup that the user changed, so that its nodes count as in use."""
    for name, setup in list(bd.calculation_setups.items()):
        if TAG in setup and is_users(name):
            bd.calculation_setups[name] = {key: setup[key] for key in setup if key != TAG}


def methods_at(climate: str, horizons_years: Sequence[int]) -> list[Method]:
    """The dated methods at these horizons, and then the static one."""
    dated = [
        impact.dated_method(climate, metric, years)
        for metric in impact.METRICS
        for years in horizons_years
    ]
    return [*dated, impact.static_method(climate)]


def write(name: str, keys: Iterable[Key], methods: Iterable[Method]) -> None:
    """A setup with one unit of each of these nodes."""
    setup: Record = {
        "inv": [{key: 1.0} for key in dict.fromkeys(keys)],
        "ia": list(dict.fromkeys(methods)),
    }
    bd.calculation_setups[name] = setup | {TAG: _mark(setup)}
