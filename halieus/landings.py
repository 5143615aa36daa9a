"""The landings that a fishery was built from, beside those that it gives."""

import pandas as pd

from halieus.fishery import Fishery
from halieus.notices import warn
from simengine.conditioning.landings import observed_and_simulated
from simengine.errors import InputError
from simengine.mixed import spec


def compare_landings(fishery: Fishery) -> pd.DataFrame:
    """Year 1's `observed` and `simulated` landings in tonnes, by population, season and rectangle.

    Args:
        fishery: One that `build` made from a table of landings, changed since or not.

    Example:
        >>> import pandas as pd
        >>> table = pd.DataFrame({"age": [1, 2, 3], "N": [900, 500, 400], "F": [0.1, 0.3, 0.3], "M": 0.2,
        ...     "Mat": [0, 1, 1], "SWt": [0.2, 0.6, 1.5], "CWt": [0.3, 0.7, 1.5]})
        >>> landed = pd.DataFrame({"rectangle": ["36F2", "37F2"], "species": "dab", "tonnes": [60, 20]})
        >>> fishery = halieus.build({"dab": table}, 2024, landings=landed)
        >>> halieus.compare_landings(fishery)[["rectangle", "observed", "simulated"]].round(1).values.tolist()
        [['36F2', 60.0, 60.0], ['37F2', 20.0, 20.0]]
    """
    document = fishery.document if isinstance(fishery, Fishery) else None
    if not isinstance(document, spec.Fishery):
        raise InputError("'fishery' is a mixed fishery, as `halieus.build` gives one.")
    found = observed_and_simulated(document)
    for name in found["missing"]:
        warn(f"The fishery has observed landings of '{name}', but simulates no population of that name.")
    maps = found["maps"]
    by_season = {each["population"] for each in maps if (each["first_month"], each["last_month"]) != (1, 12)}
    rows = [
        (each["population"], each["first_month"], each["last_month"], *place)
        for each in maps
        if each["population"] not in by_season or (each["first_month"], each["last_month"]) != (1, 12)
        for place in zip(
            found["cells"], found["rectangles"], each["observed"], each["simulated"], strict=True
        )
    ]
    columns = ["population", "first_month", "last_month", "cell", "rectangle", "observed", "simulated"]
    return pd.DataFrame(rows, columns=columns)
