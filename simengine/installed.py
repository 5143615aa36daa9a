"""Load the plug-ins that are installed beside Halieus. A document can name a plug-in, but never load one."""

import warnings
from functools import cache
from importlib.metadata import entry_points

ENTRY_POINTS = "halieus.plugins"


def is_of_a_plugin(name: object) -> bool:
    """A plug-in's kinds of measure and its models are named `plugin.name`, and Halieus's own have no dot."""
    return (
        isinstance(name, str)
        and len(name) <= 50
        and all(map(str.isidentifier, name.replace("-", "_").partition(".")[::2]))
    )


def not_installed(name: str, what: str) -> str:
    return (
        f"The {what} '{name}' comes from the plug-in '{name.partition('.')[0]}', which is not installed here."
    )


@cache
def load_plugins() -> None:
    """Import each entry point's module, which registers what it adds. One that fails counts as missing."""
    for entry_point in entry_points(group=ENTRY_POINTS):
        try:
            entry_point.load()
        except Exception as error:
            warnings.warn(f"The plug-in '{entry_point.name}' could not be loaded: {error!r}", stacklevel=2)
