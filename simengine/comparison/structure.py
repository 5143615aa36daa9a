"""The age and the length that each class stands for."""

from contextlib import suppress

import numpy as np

from simengine.comparison.cases import Case
from simengine.errors import InputError
from simengine.mixed.spec import Fishery
from simengine.request import Array, RunRequest


def class_positions(case: Case, scale: str, population: str | None) -> Array | None:
    """Where a stock's classes lie on the scale "class", "age" or "length". NaN where that is unknown."""
    by_stock = scales(case)
    stock = by_stock.get(population or "") or (next(iter(by_stock.values())) if len(by_stock) == 1 else {})
    if scale != "class" and not stock:
        raise InputError(f"These classes have no {scale}.")
    return stock.get(scale)


def scales(case: Case) -> dict[str, dict[str, Array]]:
    """By stock and scale, as in the run's first month."""
    return case.remembered("scales", lambda: _scales(case))


def _scales(case: Case) -> dict[str, dict[str, Array]]:
    document = case.document
    if isinstance(document, Fishery):
        from simengine.mixed.compiling import compiled

        world, found = compiled(document, RunRequest())[0], {}
        world.clock.go_to(0)
        for name, stock in world.stocks.items():
            count = stock.traits.classes
            found[name] = {"class": np.arange(count, dtype=float)}
            for scale in ("age", "length"):
                found[name][scale] = np.full(count, np.nan)
                with suppress(InputError):
                    found[name][scale] = np.array(getattr(stock.traits, scale)()[0], dtype=float)
        return found
    uppers = [getattr(each, "upper_length_cm", np.nan) for each in getattr(document, "classes", ())]
    if not uppers:
        return {}
    bounds = np.array([getattr(getattr(document, "growth", None), "recruit_length_cm", 0), *uppers])
    return {"": {"length": (bounds[:-1] + bounds[1:]) / 2, "age": np.full(len(uppers), np.nan)}}
