"""Each kind of measure or behaviour, in a file of its own."""

from importlib import import_module
from pkgutil import iter_modules

# Importing a file registers its rule.
for _module in iter_modules(__path__):
    import_module(f"{__name__}.{_module.name}")
