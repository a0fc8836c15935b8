"""scikit-rf's networks, one for each angle or position, or one alone for its S11."""

import sys
from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np

from vantenna.core.errors import InputError
from vantenna.core.measurement import USUAL_REFERENCE_OHM
from vantenna.ingest.formats.names import Places, kind_of_place, places_in
from vantenna.ingest.formats.series import series_table
from vantenna.ingest.formats.touchstone import MOST_PORTS, sweep_table
from vantenna.ingest.hints import Hints
from vantenna.ingest.table import Table
from vantenna.ingest.titles import names_an_axis

SOURCE = "the networks"


@dataclass(frozen=True, eq=False)
class Networks:
    """Holds a dict or a list of networks together where those would mean something else."""

    given: Any


def are_networks(source: Any) -> bool:
    """Whether it is a `NetworkSet`, or a mapping or list with a `Network` in it."""
    if "skrf" not in sys.modules or isinstance(source, str):
        return False
    from skrf import Network
    from skrf.networkSet import NetworkSet

    items = source.values() if isinstance(source, Mapping) else source
    listing = isinstance(source, Mapping | list | tuple | NetworkSet)
    return isinstance(source, Network | Networks) or (
        listing and any(isinstance(x, Network) for x in items)
    )


def networks_table(source: Any, hints: Hints) -> Table:
    """One long table. The angles are a mapping's keys, the networks' `params`, or their names."""
    from skrf import Network

    source = source.given if isinstance(source, Networks) else source
    alone = isinstance(source, Network)
    if alone and hints.given.kind not in (None, "s11"):
        raise InputError("one Network is one angle. Give a dict of them by angle, or a NetworkSet.")
    networks = list(
        [source] if alone else source.values() if isinstance(source, Mapping) else source
    )
    if not all(isinstance(x, Network) and len(x.f) and x.nports <= MOST_PORTS for x in networks):
        raise InputError(f"{SOURCE} must each be a Network with data and at most 9 ports.")
    if alone:
        return _table(_at_fixed_reference(source), source.name or "")
    params = [network.params or {} for network in networks]
    keys: list[Any] = [network.name or "" for network in networks]
    title = f"{kind_of_place(None, hints).axis.title()} in the keys"
    if isinstance(source, Mapping):
        keys = list(source)
    elif varying := [key for key in params[0] if len({str(x.get(key)) for x in params}) > 1]:
        keys = ["_".join(f"{key}_{x.get(key)}" for key in varying) for x in params]
        if len(varying) == 1 and names_an_axis(str(varying[0])):
            keys, title = [x.get(varying[0]) for x in params], str(varying[0])
    names = list(map(str, keys))
    if all(isinstance(key, Real) and np.isfinite(float(key)) for key in keys):
        places = Places(np.array(keys, dtype=float), title, [""] * len(keys))
    else:
        places = places_in(names, names, SOURCE, hints)
    return series_table(list(map(_table, networks, names)), places, SOURCE, hints)


def _table(network: Any, name: str) -> Table:
    source = f"the network '{name}'" if name else "the network"
    return sweep_table(np.array(network.f, dtype=float), network.s, network.z0, source)


def _at_fixed_reference(network: Any) -> Any:
    """The network, renormalised if its reference is complex or changes with frequency."""
    if (network.z0 != network.z0[0].real).any():
        network = network.copy()
        network.renormalize(USUAL_REFERENCE_OHM)
    return network
