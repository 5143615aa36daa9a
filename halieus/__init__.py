"""Halieus as a library: load a fishery, change it, run it, and read the results.

>>> import halieus
>>> fishery = halieus.load("example:mixed-2005")
>>> result = fishery.run(scenario="zg3-4", years=2)
>>> result.table("biomass", by="year", where={"population": "pop1"}).columns.tolist()
['year', 'value']

docs/library.md is the guide. The science is in `simengine`.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from simengine import __version__ as __version__

if TYPE_CHECKING:
    from halieus.building import build as build
    from halieus.comparison import Comparison as Comparison
    from halieus.comparison import compare as compare
    from halieus.fishery import Fishery as Fishery
    from halieus.landings import compare_landings as compare_landings
    from halieus.loading import examples as examples
    from halieus.loading import load as load
    from halieus.notices import HalieusWarning as HalieusWarning
    from halieus.notices import ImplausibleWarning as ImplausibleWarning
    from halieus.outcome import Outcome as Outcome
    from halieus.papers import reproduce as reproduce
    from halieus.places import read_map as read_map
    from halieus.result import Result as Result
    from halieus.result import open_result as open_result
    from simengine.errors import InputError as InputError
    from simengine.plugins import register_measure as register_measure
    from simengine.plugins import register_model as register_model
    from simengine.plugins import register_table as register_table

# Each public name's module. It is imported when the name is first used, as NumPy and pandas take a while.
_HOMES = {
    "load": "halieus.loading",
    "build": "halieus.building",
    "examples": "halieus.loading",
    "open_result": "halieus.result",
    "compare_landings": "halieus.landings",
    "read_map": "halieus.places",
    "compare": "halieus.comparison",
    "reproduce": "halieus.papers",
    "register_measure": "simengine.plugins",
    "register_table": "simengine.plugins",
    "register_model": "simengine.plugins",
    "Fishery": "halieus.fishery",
    "Result": "halieus.result",
    "Comparison": "halieus.comparison",
    "Outcome": "halieus.outcome",
    "InputError": "simengine.errors",
    "HalieusWarning": "halieus.notices",
    "ImplausibleWarning": "halieus.notices",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        from simengine.errors import did_you_mean

        raise AttributeError(f"module 'halieus' has no attribute '{name}'.{did_you_mean(name, __all__)}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
